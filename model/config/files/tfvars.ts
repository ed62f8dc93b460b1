import { execFileSync } from "node:child_process";
import { LIMITS } from "../../limits";
import { isRecord, unique, type Path } from "../../util/collections";
import { messageOf } from "../../util/errors";
import { truncate } from "../../util/text";
import { sourceFile } from "../diagnostics/lines";
import { ConfigError, Place, quote, tooManyMonitors } from "../diagnostics/problems";
import { unreadable } from "../diagnostics/unreadable";
import { calculate } from "./arithmetic";
import { nestsTooDeep, TOO_DEEP } from "./depth-limit";
import { hclLines, outlineOf } from "./hcl-outline";
import { fail, labelOf, type ParsedFile } from "./read-file";

// hcl2json writes a literal `${` as `$${`, and anything that it cannot evaluate as `${...}` or `%{...}`.
const TEMPLATE_MARK = /\$\$\{|%%\{|[$%]\{/g;

const HINTS: [RegExp, string][] = [
  [/interpolation/i, " To pass ${...} on to Perch, write $${...}."],
  [/template (control|directive)/i, " For a literal %{, write %%{."],
  [/escape sequence/i, " Write a backslash as \\\\, in a regex too."],
  [/character is not used/i, " It may be one that cannot be seen, such as a no-break space. Type the line again."],
];

function syntaxProblems(label: string, error: string, source: string): string[] {
  if (/call stack/.test(error)) return [`${label}: an expression in it is too long. Write its result.`];
  const diagnostics = error
    .replace(/^parse config: \[|\]$/g, "")
    .split(/ ?\bfile:(?=\d+,[\d,-]+: )/)
    .filter(Boolean);
  const lines = source.split("\n");
  const problems = new Map<string, string>();
  for (const diagnostic of diagnostics) {
    const [, line = "", text = diagnostic] = /^(\d+),[\d,-]+: (.*)$/s.exec(diagnostic) ?? [];
    const hint = /<<-?[\w-]+[ \t]+$/.test(lines[Number(line) - 1] ?? "")
      ? " Remove the spaces after the heredoc's marker."
      : (HINTS.find(([cause]) => cause.test(text))?.[1] ?? "");
    // Later errors on a line follow from its first, so only that one is shown.
    if (!problems.has(line))
      problems.set(
        line,
        `${label}: ${line && `line ${line}: `}${text.replace(/\s+/g, " ").replace(/\bfile:/g, "line ")}${hint}`,
      );
  }
  return [...problems.values()];
}

function expressionProblem(expression: string): string {
  const call = /^\$\{([\w:]+)\(/.exec(expression)?.[1];
  if (call) return `it calls ${call}(), and a tfvars file cannot call functions. Write the value out.`;
  if (expression.startsWith("%")) return `${quote(expression)} is a template directive. Write %%{ for a literal %{.`;
  const name = /^\$\{([a-zA-Z_][\w.-]{0,99})\}/.exec(expression)?.[1];
  if (name && /^(true|false|null)$/i.test(name)) return `Terraform does not know ${name}. Write ${name.toLowerCase()}.`;
  if (name) {
    return `Terraform takes ${name} for a variable, which a tfvars file cannot use. Put text in quotes, and write $\${${name}} for a variable of Perch's.`;
  }
  return `${quote(expression)} is an expression, and Perch works out only exact arithmetic. Write the result, or $\${ for a literal \${.`;
}

/** Undoes hcl2json's escaping. `problem` is set when the string holds an expression. */
function unescape(template: string): { text: string; problem?: string } {
  let problem: string | undefined;
  const text = template.replace(TEMPLATE_MARK, (mark, offset: number) => {
    if (mark.length === 2) problem ??= expressionProblem(template.slice(offset));
    return mark.slice(-2);
  });
  return { text, problem };
}

type Values = Record<string, unknown>;

function evaluate(place: Place, value: unknown, path: Path = []): unknown {
  if (typeof value === "string") {
    const { text, problem } = unescape(value);
    if (!problem) return text;
    return calculate(/^\$\{(.*)\}$/s.exec(value)?.[1] ?? "") ?? unreadable(problem);
  }
  if (Array.isArray(value)) return value.map((item, index) => evaluate(place, item, [...path, index]));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => {
    const { text, problem } = unescape(key);
    if (problem)
      throw new ConfigError([
        `${place.heading(path)}: the key ${quote(key)} is an expression. Write it out, in quotes.`,
      ]);
    return [text, evaluate(place, item, [...path, text])];
  });
  return Object.fromEntries(entries);
}

export interface HclText {
  path: string;
  text: string;
}

/** What hcl2json made of a text. */
type Outcome = { parsed: Values } | { error: string };

/** Throws for a text that should not reach the parser. */
export function checkHclLimits({ path, text }: HclText): void {
  // Terraform reads a CR-only file as one line, so a comment at the top would hide everything else.
  if (text.trim().includes("\r") && !text.trim().includes("\n"))
    fail(path, "its lines end in CR alone, which Terraform cannot read. Save it with LF or CRLF.");
  const { depth, monitors } = outlineOf(text);
  if (depth > LIMITS.configDepth) fail(path, TOO_DEEP);
  if (monitors > LIMITS.monitors) throw tooManyMonitors(labelOf(path), monitors);
}

async function parseHcl(source: HclText): Promise<Outcome> {
  checkHclLimits(source);
  const { parse } = await import("@cdktf/hcl2json");
  return parse("file", source.text).then(
    (parsed) => ({ parsed }),
    (error: unknown) => ({ error: messageOf(error) }),
  );
}

const PARSE_EACH = `
  const { parse } = require(process.argv[1]);
  require("node:stream/consumers").json(process.stdin)
    .then((texts) => Promise.all(texts.map((text) =>
      parse("file", text).then((parsed) => ({ parsed }), (error) => ({ error: error.message })))))
    .then((outcomes) => process.stdout.write(JSON.stringify(outcomes)));`;

/** For a caller that cannot wait, such as a construct. hcl2json is asynchronous, so it runs in a process of its own. */
export function parseHclSync(sources: readonly HclText[]): Outcome[] {
  if (sources.length === 0) return [];
  const input = JSON.stringify(sources.map(({ text }) => text));
  const words = ["--input-type=commonjs", "--eval", PARSE_EACH, require.resolve("@cdktf/hcl2json")];
  return JSON.parse(
    execFileSync(process.execPath, words, { input, encoding: "utf8", maxBuffer: Infinity }),
  ) as Outcome[];
}

function parsedIn({ path, text }: HclText, outcome: Outcome): Values {
  if ("error" in outcome) throw new ConfigError(syntaxProblems(labelOf(path), outcome.error, text));
  return nestsTooDeep(outcome.parsed) ? fail(path, TOO_DEEP) : outcome.parsed;
}

/** The values that Terraform would read from a file in its native syntax. An invalid value becomes `unreadable`. */
export function tfvarsFile(source: HclText, outcome: Outcome): ParsedFile<Values> {
  const parsed = parsedIn(source, outcome);
  const { lines, repeatedKeys } = hclLines(source.text);
  const file = sourceFile(labelOf(source.path), () => lines);
  const place = new Place([], file);
  for (const key of unique(outlineOf(source.text).blocks))
    place.reportKey(`${truncate(key, 100)} is written as a block. Put an equals sign after it.`, [key]);
  if (place.problems.length > 0) throw new ConfigError(place.problems);
  const warnings = repeatedKeys.map(
    ({ key, line, earlierLine }) =>
      `${file.label}: line ${line}: the key ${quote(key)} is given twice, so the earlier value, on line ${earlierLine}, is dropped. Remove one.`,
  );
  return { file, values: evaluate(place, parsed) as Values, warnings };
}

export async function readTfvarsFile(path: string, text: string): Promise<ParsedFile<Values>> {
  return tfvarsFile({ path, text }, await parseHcl({ path, text }));
}

export async function parseTfvars(path: string, text: string): Promise<Values> {
  return (await readTfvarsFile(path, text)).values;
}

/** The `default` of each variable that a .tf file declares. An invalid value becomes `unreadable`. */
export async function parseVariableDefaults(path: string, text: string): Promise<Values> {
  const { variable } = parsedIn({ path, text }, await parseHcl({ path, text }));
  const defaults = Object.entries(isRecord(variable) ? variable : {}).map(([name, blocks]) => {
    const [block] = [blocks].flat();
    return [name, isRecord(block) ? block.default : undefined];
  });
  return evaluate(new Place([], labelOf(path)), Object.fromEntries(defaults)) as Values;
}
