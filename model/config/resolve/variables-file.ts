// Reads variables from what `terraform output -json` prints, or from a plain JSON object.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { escapeReferences } from "../../monitors/references";
import { isRecord, mapStrings } from "../../util/collections";
import { collecting, Place } from "../diagnostics/problems";
import { fail, readJsonFile } from "../files/read-file";
import type { Unusable, Variables } from "./variables";

type Variable = [name: string, value: string | Unusable];

const isOutput = (entry: unknown): entry is { sensitive?: unknown; value?: unknown } =>
  isRecord(entry) && (typeof entry.sensitive === "boolean" || ("type" in entry && "value" in entry));

/** The value under its name, and each part of a list or a map under a dotted one, as in `urls.orders`. */
function variablesIn(name: string, value: unknown, file: string, sensitive: boolean): Variable[] {
  const parts = typeof value === "object" && value !== null ? Object.entries(value) : [];
  const inside = parts.flatMap(([key, part]) => variablesIn(`${name}.${key}`, part, file, sensitive));
  if (sensitive) {
    const problem =
      `is sensitive in ${file}, and a variable ends up in the deployed code as plain text. ` +
      "Keep the value in Secrets Manager or SSM, and write ${AWS_SECRET:name} or ${AWS_SSM:name}.";
    return [[name, { problem }], ...inside];
  }
  if (value === null || value === undefined) return [[name, { problem: `has no value in ${file}.` }]];
  if (typeof value !== "object") return [[name, String(value)]];
  const example = inside[0] ? `Name one part, as in \${${inside[0][0]}}, or give` : "Give";
  const problem = `is ${Array.isArray(value) ? "a list" : "a map"} in ${file}. ${example} it to for_each.`;
  return [[name, { problem, collection: value }], ...inside];
}

function readFile(path: string): { variables: Variable[]; headingOf: (name: string) => string } {
  const { file, values } = readJsonFile(path);
  if (!isRecord(values)) fail(path, 'it must hold an object, as "terraform output -json" prints with no output named.');
  // An output is data, so a ${ in it stays as it is.
  const variables = Object.entries(mapStrings(values, escapeReferences)).flatMap(([name, entry]) =>
    isOutput(entry)
      ? variablesIn(name, entry.value, file.label, entry.sensitive === true)
      : variablesIn(name, entry, file.label, false),
  );
  return { variables, headingOf: (name) => new Place([], file).heading(name.split(".")) };
}

/** Adds the files' variables to the config's own. Of two with one name, the config's wins, and then the later file's. */
export function withVariablesFiles(
  place: Place,
  entries: readonly string[],
  baseDir: string,
  own: Variables,
): { variables: Variables; warnings: string[] } {
  const files = entries.map((entry, index) => {
    const path = resolve(baseDir, entry);
    if (existsSync(path)) return collecting(place.problems, () => readFile(path));
    const rule = `there is no such file. Write it with: terraform output -json > ${entry}`;
    place.refuse(entries.length > 1 ? ["variables_file", index] : ["variables_file"], entry, rule);
    return undefined;
  });
  const read = files.filter((file) => file !== undefined);
  const warnings: string[] = [];
  if (!own || read.length < files.length) return { variables: undefined, warnings };

  const variables = new Map(own);
  for (const file of read.reverse()) {
    for (const [name, value] of file.variables) {
      const winner = own.has(name) ? "variables" : "a later variables_file";
      if (!variables.has(name)) variables.set(name, value);
      else if (!name.includes("."))
        warnings.push(`${file.headingOf(name)}: ${name} is also in ${winner}, so this value is not used.`);
    }
  }
  return { variables, warnings };
}
