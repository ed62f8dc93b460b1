import { isUtf8 } from "node:buffer";
import { readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { isRecord } from "../util/collections";
import type { Config } from "./config";
import type { SourceFile } from "./diagnostics/lines";
import { ConfigError, Place } from "./diagnostics/problems";
import { isBlueprint } from "./files/blueprint";
import { fail, labelOf, readBytes, readJsonFile, readText, type ParsedFile } from "./files/read-file";
import { pointToImport } from "./files/single-canary";
import { parseTfvars, readTfvarsFile } from "./files/tfvars";
import { isIncludable } from "./resolve/includes";
import { validateConfig } from "./validate";

export interface LoadedConfig {
  config: Config;
  /** The folder that the config's paths start from. */
  baseDir: string;
  /** Names the stack and its state: "perch" for a folder's own tfvars files, and "perch-staging" for staging.tfvars. */
  environment: string;
  /** Where Terraform's state is, unless state_backend is set. */
  stateFile: string;
  /** Each file's values just as Terraform reads them. */
  terraformValues: Record<string, unknown>[];
}

/** The files that Terraform would load from a folder, in its order: a later one overrides a key of an earlier one. */
export function findConfigFiles(folder: string): string[] {
  const names = readdirSync(folder).sort();
  const standard = ["terraform.tfvars", "terraform.tfvars.json"].filter((name) => names.includes(name));
  return [...standard, ...names.filter((name) => /\.auto\.tfvars(\.json)?$/.test(name))].map((name) =>
    join(folder, name),
  );
}

/** Whether there is anything for `loadConfig` to load: a named file, or tfvars files in the current folder. */
export function hasConfig(file: string | undefined): boolean {
  return file !== undefined || findConfigFiles(process.cwd()).length > 0;
}

interface Values extends ParsedFile {
  asTerraformReads: unknown;
}

async function readValues(path: string): Promise<Values> {
  if (/\.(ya?ml|db|tf)$/i.test(path))
    fail(path, `Perch reads tfvars and JSON. To convert another tool's config, run: perch import ${labelOf(path)}`);
  const bytes = readBytes(path);
  const text = readText(path, bytes);
  const looksLikeJson = /^\s*[{[]/.test(text);
  if (looksLikeJson && path.endsWith(".tfvars"))
    fail(path, `it holds JSON, which Terraform reads only from a .json file. Rename it to ${basename(path)}.json.`);
  const json = /\.json$/i.test(path) || looksLikeJson ? readJsonFile(path, text) : undefined;
  if (isRecord(json?.values) && "monitorList" in json.values)
    fail(path, `it is a backup of Uptime Kuma. To convert it, run: perch import ${labelOf(path)}`);
  if (!isUtf8(bytes) && !isBlueprint(json?.values))
    fail(path, "it is saved as UTF-16, which Terraform cannot read. Save it as UTF-8.");
  if (json) return { ...json, asTerraformReads: json.values };

  // Terraform keeps the CRs of a heredoc. A request's body must not depend on the editor that saved the file.
  const parsed = await readTfvarsFile(path, text.replaceAll("\r\n", "\n"));
  return { ...parsed, asTerraformReads: /<<.*\r\n/.test(text) ? await parseTfvars(path, text) : parsed.values };
}

/** Reads every file, so that the errors of all files are reported together. */
async function readAll(paths: readonly string[]): Promise<(Values & { path: string })[]> {
  const read = [];
  const errors: ConfigError[] = [];
  for (const path of paths) {
    try {
      read.push({ path, ...(await readValues(path)) });
    } catch (error) {
      if (!(error instanceof ConfigError)) throw error;
      errors.push(error);
    }
  }
  if (errors.length > 0) throw new ConfigError(errors.flatMap(({ problems }) => problems));
  return read;
}

/** Overriding a single value is what a later file is for. Replacing a list or a map loses entries that nobody chose to. */
function replacementWarning(key: string, earlier: unknown, from: SourceFile, by: SourceFile): string[] {
  if (typeof earlier !== "object" || Object.keys(earlier ?? {}).length === 0) return [];
  const [before, after] = [from, by].map((file) => new Place([], file).heading([key]));
  const fix = isIncludable(key) ? "To add to it, give this file another name and list it in include" : "Keep one";
  return [`${after}: ${key} replaces the whole of ${key} in ${before}. ${fix}.`];
}

function environmentOf(file = "terraform"): string {
  const stem = basename(file).replace(/(\.tfvars)?(\.json)?$/, "");
  return stem === "terraform" ? "perch" : `perch-${stem.replace(/[^\w-]/g, "-")}`;
}

/** Loads the named file, or else the folder's tfvars files. Throws a ConfigError that lists every problem. */
export async function loadConfig(file?: string, folder = process.cwd()): Promise<LoadedConfig> {
  const paths = file === undefined ? findConfigFiles(folder) : [resolve(folder, file)];
  const [first] = paths;
  if (first === undefined) {
    pointToImport(folder);
    throw new ConfigError([
      "There is no terraform.tfvars here. Copy terraform.tfvars.example to it, run `perch init`, or name a file with --config.",
    ]);
  }
  const baseDir = dirname(first);
  const environment = environmentOf(file);
  const stateFile = join(baseDir, `terraform.${environment}.tfstate`);
  const merged = new Map<string, unknown>();
  const files = new Map<string, SourceFile>();
  const loadWarnings: string[] = [];
  const terraformValues: Record<string, unknown>[] = [];
  const loaded = (config: Config): LoadedConfig => ({ config, baseDir, environment, stateFile, terraformValues });
  for (const { path, file: source, values, warnings = [], asTerraformReads } of await readAll(paths)) {
    if (file !== undefined && isBlueprint(values))
      return loaded(validateConfig({}, { source: source.label, baseDir, blueprintFile: source }, values));
    if (!isRecord(values) || !isRecord(asTerraformReads)) fail(path, 'it must hold an object with a "monitors" list.');
    terraformValues.push(asTerraformReads);
    for (const warning of warnings) loadWarnings.push(warning);
    for (const [key, value] of Object.entries(values)) {
      const earlier = files.get(key);
      if (earlier && key !== "//") loadWarnings.push(...replacementWarning(key, merged.get(key), earlier, source));
      merged.set(key, value);
      files.set(key, source);
    }
  }
  if (!["monitors", "include", "blueprints", "scripts"].some((key) => merged.has(key))) pointToImport(baseDir);
  const origin = { source: files.get("monitors")?.label ?? labelOf(first), baseDir, files, paths, loadWarnings };
  return loaded(validateConfig(Object.fromEntries(merged), origin));
}
