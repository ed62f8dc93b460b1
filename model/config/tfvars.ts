import { mapStrings, isRecord, type Path } from "../collections";
import { messageOf } from "../errors";
import { ConfigError, Place, quote } from "./problems";
import { labelOf, refuseDeepNesting } from "./read-file";

// hcl2json writes a literal `${` as `$${`, and anything that it cannot evaluate as `${...}` or `%{...}`.
const TEMPLATE_MARK = /\$\$\{|%%\{|[$%]\{/g;

function syntaxProblems(label: string, error: unknown): string[] {
  const diagnostics = messageOf(error)
    .replace(/^parse config: \[|\]$/g, "")
    .split(/ ?\bfile:(?=\d+,[\d,-]+: )/)
    .filter(Boolean);
  const problems = new Map<string, string>();
  for (const diagnostic of diagnostics) {
    const [, line = "", text = diagnostic] = /^(\d+),[\d,-]+: (.*)$/s.exec(diagnostic) ?? [];
    const hint = /interpolation/i.test(text) ? " To pass ${...} on to Perch, write $${...}." : "";
    // The first fault on a line explains the rest.
    if (!problems.has(line))
      problems.set(
        line,
        `${label}: ${line && `line ${line}: `}${text.replace(/\s+/g, " ").replace(/\bfile:/g, "line ")}${hint}`,
      );
  }
  return [...problems.values()];
}

function expressionProblem(expression: string): string {
  const call = /^\$\{(\w+)\(/.exec(expression)?.[1];
  if (call) return `it calls ${call}(), and a tfvars file cannot call functions. Write the value out.`;
  if (expression.startsWith("%")) return `${quote(expression)} is a template directive. Write %%{ for a literal %{.`;
  if (/^\$\{[\w.-]+\}/.test(expression) && !/^\$\{\d/.test(expression)) {
    const name = expression.slice(2, expression.indexOf("}"));
    return `Terraform takes ${name} for a variable, which a tfvars file cannot use. Put text in quotes, and write $\${${name}} for a variable of Perch's.`;
  }
  return `${quote(expression)} is an expression, and Perch reads plain values only. Write the result, or $\${ for a literal \${.`;
}

function unescapeTemplate(text: string, place: Place, path: Path): string {
  return text.replace(TEMPLATE_MARK, (mark, offset: number) => {
    if (mark.length === 2) place.report(expressionProblem(text.slice(offset)), path);
    return mark.slice(-2);
  });
}

function unescapeKeys(value: unknown, place: Place): unknown {
  if (Array.isArray(value)) return value.map((item) => unescapeKeys(item, place));
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [unescapeTemplate(key, place, [key]), unescapeKeys(item, place)]),
  );
}

/** The values that Terraform would read from a file in its native syntax. */
export async function parseTfvars(path: string, text: string): Promise<Record<string, unknown>> {
  refuseDeepNesting(path, text);
  const place = new Place([], labelOf(path));
  const { parse } = await import("@cdktf/hcl2json");
  const parsed = await parse("file", text).catch((error: unknown) => {
    throw new ConfigError(syntaxProblems(place.file, error));
  });
  // hcl2json turns a block into a list of objects, where Terraform refuses it.
  for (const key of Object.keys(parsed)) {
    if (/^\w+$/.test(key) && Array.isArray(parsed[key]) && !new RegExp(`\\b${key}\\s*=`).test(text)) {
      place.report(`${key} is written as a block. Put an equals sign after it: ${key} = { ... }.`);
    }
  }
  const values = unescapeKeys(
    mapStrings(parsed, (value, at) => unescapeTemplate(value, place, at)),
    place,
  );
  if (place.problems.length > 0) throw new ConfigError(place.problems);
  return values as Record<string, unknown>;
}
