// What a command is, and how its arguments are read.
import { parseArgs } from "node:util";
import { suggestion } from "../model/config/diagnostics/suggestions";
import { UserError } from "../model/util/errors";
import { table } from "./terminal";

/** The command was understood and did not work. It exits with 1, where bad config or usage exits with 2. */
export class CommandFailure extends UserError {}

export interface Option {
  /** What to call its value in the help. Without one it is a switch. */
  value?: string;
  /** It can be given several times, and is read as a list. */
  multiple?: true;
  help: string;
}

type ValueOf<Given> = Given extends { multiple: true } ? string[] : Given extends { value: string } ? string : boolean;
export type Flags<Options> = { [Name in keyof Options]?: ValueOf<Options[Name]> };

export interface Command<Options extends Record<string, Option> = Record<string, Option>> {
  /** As the usage line shows them. Left out when the command takes no operands. */
  operands?: string;
  about?: string;
  options: Options;
  /** Resolves to the exit code, or nothing for 0. */
  run(flags: Flags<Options>, operands: string[]): Promise<number | void>;
}

export function defineCommand<Options extends Record<string, Option>>(command: Command<Options>): Command {
  return command as Command;
}

export const CONFIG_OPTION = {
  config: { value: "FILE", help: "A tfvars, JSON or blueprint file, in place of this folder's tfvars files." },
};
export const JSON_OPTION = { json: { help: "Print JSON." } };

export function helpFor(name: string, summary: string, { operands, about, options }: Command): string {
  const rows = Object.entries(options).map(([flag, { value, help }]) => [
    `  --${flag}${value ? ` ${value}` : ""}`,
    help,
  ]);
  const usage = `Usage: perch ${name} [options]${operands ? ` ${operands}` : ""}`;
  return [summary, usage, about, table([...rows, ["  --help", "Show this."]])].filter(Boolean).join("\n\n");
}

export function parseArguments(
  name: string,
  command: Command,
  words: string[],
): "help" | { flags: Flags<Command["options"]>; operands: string[] } {
  const refuse = (problem: string): never => {
    throw new UserError(`perch ${name}: ${problem} See "perch ${name} --help".`);
  };
  const options = Object.fromEntries(
    Object.entries(command.options).map(([flag, { value, multiple = false }]) => [
      flag,
      { type: value ? "string" : "boolean", multiple } as const,
    ]),
  );
  const { values, positionals, tokens } = parseArgs({ args: words, options, strict: false, tokens: true });
  if (values.help || tokens.some(({ kind, index }) => kind === "option" && words[index] === "-h")) return "help";
  const flags = Object.keys(options).map((flag) => `--${flag}`);
  for (const token of tokens.filter((candidate) => candidate.kind === "option")) {
    const option = Object.hasOwn(command.options, token.name) ? command.options[token.name] : undefined;
    // parseArgs takes "-auto-approve" for a run of one-letter options.
    const typed = words[token.index]?.split("=")[0] ?? token.rawName;
    if (!option) refuse(`there is no option ${typed}.${suggestion(typed, flags)}`);
    else if (option.value && (!token.value || token.value.startsWith("--")))
      refuse(`${token.rawName} needs a value: ${token.rawName} ${option.value}.`);
    else if (!option.value && token.value !== undefined) refuse(`${token.rawName} takes no value.`);
  }
  if (!command.operands && positionals.length > 0) refuse(`it takes no "${positionals[0]}".`);
  return { flags: values as Flags<Command["options"]>, operands: positionals };
}

export function numberFlag(flag: string, typed: string | undefined, min: number, max: number): number | undefined {
  if (typed === undefined) return undefined;
  if (/^\d+$/.test(typed) && Number(typed) >= min && Number(typed) <= max) return Number(typed);
  throw new UserError(`--${flag} is "${typed}"; use a whole number from ${min} to ${max}.`);
}

interface Named {
  name: string;
  display_name?: string;
  displayName?: string;
}

/** The items with these names, or all of them when no name is given. A display name will do, if only one item has it. */
export function pickByName<T extends Named>(
  items: readonly T[],
  names: readonly string[],
  noun: string,
  source: string,
): T[] {
  const known = new Set(items.map(({ name }) => name));
  const displayNameOf = (item: T): string => item.display_name ?? item.displayName ?? item.name;
  const plain = (text: string): string => text.normalize().trim().toLowerCase();
  const choices = known.size > 0 && known.size <= 10 ? ` It has ${[...known].join(", ")}.` : "";
  const problems: string[] = [];
  const picked = names.map((typed) => {
    if (known.has(typed)) return typed;
    const matches = items.filter((item) => plain(displayNameOf(item)) === plain(typed)).map(({ name }) => name);
    if (matches.length > 1)
      problems.push(`"${typed}" is the display name of ${matches.join(", ")}. Give one of those.`);
    if (matches.length === 0) {
      const hint = suggestion(typed, [...known, ...items.map(displayNameOf)]) || choices;
      problems.push(`${source} has no ${noun} "${typed}".${hint}`);
    }
    return matches[0];
  });
  if (problems.length > 0) throw new UserError(problems.join("\n"));
  return items.filter(({ name }) => names.length === 0 || picked.includes(name));
}
