// Reads the files that `include` names.
import { statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import { CONFIG_KEYS } from "../../schema/config";
import { isRecord, unique } from "../../util/collections";
import { glob } from "../../util/glob";
import { collecting, Place, quote } from "../diagnostics/problems";
import { suggestion } from "../diagnostics/suggestions";
import { labelOf, readJsonFile, readText, type ParsedFile } from "../files/read-file";
import { checkHclLimits, parseHclSync, tfvarsFile } from "../files/tfvars";
import { parseYaml, yamlFile } from "../files/yaml";
import { IGNORED_KEYS, type Part } from "./settings";

const INCLUDABLE_KEYS = ["monitors", "templates", "notifications", "maintenance", "announcements"];
const READABLE = /\.(tfvars|json|ya?ml)$/i;
const READ_BY_TERRAFORM = /^(terraform|.*\.auto)\.tfvars(\.json)?$/;

export const isIncludable = (key: string): boolean => INCLUDABLE_KEYS.includes(key);

export interface Included {
  paths: string[];
  parts: Part[];
  warnings: string[];
}

/** `ownPaths` are the files that are already loaded, which a wide pattern matches too. */
function findFiles(place: Place, entry: string, index: number, baseDir: string, ownPaths: readonly string[]): string[] {
  const refuse = (rule: string): string[] => (place.refuse(["include", index], entry, rule), []);
  const path = resolve(baseDir, entry);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory())
    return refuse(`that is a folder. Name its files, as in "${entry.replace(/\/?$/, "/")}*.tfvars"`);
  const found = stats ? [path] : glob(entry, baseDir).filter((match) => READABLE.test(match));
  const isAutomatic = (file: string): boolean => dirname(file) === baseDir && READ_BY_TERRAFORM.test(basename(file));
  const automatic = found.find((file) => ownPaths.includes(file) && isAutomatic(file) && file.includes(".auto."));
  if (automatic && labelOf(automatic) !== place.file.label)
    return refuse(
      `Terraform reads ${labelOf(automatic)} by itself, and lets it replace whole keys. Take .auto out of its name`,
    );
  const others = found.filter((file) => !ownPaths.includes(file));
  // Going on without them would remove their monitors.
  return others.length > 0
    ? others
    : refuse("no other tfvars, JSON or YAML file is there. Give a path from the config's folder");
}

function readAll(problems: string[], paths: readonly string[]): ParsedFile[] {
  const texts = paths.flatMap((path) => collecting(problems, () => ({ path, text: readText(path) })) ?? []);
  const hcl = texts
    .filter(({ path }) => !/\.(json|ya?ml)$/i.test(path))
    // A heredoc's text must not depend on the editor that saved the file.
    .map(({ path, text }) => ({ path, text: text.replaceAll("\r\n", "\n") }))
    .filter((source) => collecting(problems, () => (checkHclLimits(source), true)));
  const outcomes = parseHclSync(hcl);
  const parse = (path: string, text: string): ParsedFile | undefined => {
    if (/\.json$/i.test(path)) return readJsonFile(path, text);
    if (/\.ya?ml$/i.test(path)) return { file: yamlFile(path, () => text), values: parseYaml(path, text) ?? {} };
    const index = hcl.findIndex((source) => source.path === path);
    return hcl[index] && outcomes[index] && tfvarsFile(hcl[index], outcomes[index]);
  };
  return texts.flatMap(({ path, text }) => collecting(problems, () => parse(path, text)) ?? []);
}

function partOf(place: Place, values: unknown): Part[] {
  if (!isRecord(values)) {
    place.report('it must hold an object with a "monitors" list.');
    return [];
  }
  for (const key of Object.keys(values).filter((given) => !isIncludable(given) && !IGNORED_KEYS.includes(given))) {
    const allowed = ` An included file holds ${INCLUDABLE_KEYS.join(", ")}.`;
    const message = CONFIG_KEYS.includes(key)
      ? `${key} is for the whole stack, so move it to the main config.${allowed}`
      : `unknown key ${quote(key)}.${suggestion(key, INCLUDABLE_KEYS) || allowed}`;
    place.reportKey(message, [key]);
  }
  return [{ values, placeOf: () => place }];
}

/** In the order of the entries, and by name within a pattern. A file that two entries match is read once. */
export function readIncludes(
  place: Place,
  entries: readonly string[],
  baseDir: string,
  ownPaths: readonly string[],
): Included {
  const paths = unique(entries.flatMap((entry, index) => findFiles(place, entry, index, baseDir, ownPaths)));
  const files = readAll(place.problems, paths);
  return {
    paths,
    parts: files.flatMap(({ file, values }) => partOf(new Place(place.problems, file), values)),
    warnings: files.flatMap(({ file, values, warnings = [] }) =>
      // A script that fails to write its file often leaves it empty.
      isRecord(values) && Object.keys(values).length === 0
        ? `${file.label}: it is included, and holds nothing.`
        : warnings,
    ),
  };
}
