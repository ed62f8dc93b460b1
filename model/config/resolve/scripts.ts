// Finds scripted canaries and reads their canary.yml files.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve, sep } from "node:path";
import { baseCanaryName } from "../../aws/names";
import type { Settings } from "../../schema/config";
import { intervalOf, scriptedCanarySchema, shortestGapOf, type ScriptedCanaryFile } from "../../schema/scripted-canary";
import { isRecord, unique, type Path } from "../../util/collections";
import { glob } from "../../util/glob";
import { parseAt } from "../diagnostics/parse";
import { collecting, Place } from "../diagnostics/problems";
import { labelOf, readText } from "../files/read-file";
import { parseYaml, yamlFile } from "../files/yaml";

const CODE_EXTENSIONS = [".ts", ".mts", ".cts", ".js", ".mjs", ".cjs", ".py"];
const DEFAULT_PYTHON_RUNTIME = "syn-python-selenium-14.0";

// YAML refuses the braces of `[${A}, ${B}]`, so private-use characters replace them while it is parsed.
const [OPEN, CLOSE] = ["\uE000", "\uE001"];
const REFERENCE = new RegExp(`\\$\\$|\\$${OPEN}(\\w+)${CLOSE}|\\$([a-zA-Z_]\\w*)`, "g");

export interface ScriptedCanary extends Omit<ScriptedCanaryFile, "name" | "runtime" | "timeout" | "code"> {
  name: string;
  /** Its canary.yml, or the script itself when it has none. */
  file: string;
  runtime: string;
  timeoutSeconds: number;
  /** False for one that runs only when started. */
  scheduled: boolean;
  /** Null for a cron schedule. */
  intervalSeconds: number | null;
  code: {
    folder: string;
    entry: string;
    exportName: string;
    exclude: string[];
    /** The folder with the package.json of its own that it is built with, if it has one. */
    npmFolder: string | undefined;
  };
}

/** It runs only when started, or for a limited time, so finding it stopped is no fault. */
export const stopsByItself = ({ scheduled, schedule }: ScriptedCanary): boolean => !scheduled || schedule.duration > 0;

const isCode = (path: string): boolean => CODE_EXTENSIONS.includes(extname(path));
const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

function filesFor(entry: string, baseDir: string, configFile: string): string[] {
  const configsIn = (folder: string): string[] => glob(`**/${configFile}`, folder);
  const path = resolve(baseDir, entry);
  if (existsSync(path)) return isFolder(path) ? configsIn(path) : [path];

  // A wide glob also matches notes, data, and the code that belongs to a canary.yml.
  const found = glob(entry, baseDir, { onlyFiles: false });
  const files = found.filter((match) => !isFolder(match));
  const named = new Set(unique(files.map(dirname)).flatMap((folder) => glob(configFile, folder)));
  const configs = [
    ...found.filter(isFolder).flatMap(configsIn),
    ...files.filter((file) => named.has(file) || /\.(ya?ml|json)$/.test(entry)),
  ];
  const owned = (file: string): boolean => configs.some((config) => file.startsWith(dirname(config) + sep));
  return [...configs, ...files.filter((file) => isCode(file) && !/\.d\.[cm]?ts$/.test(file) && !owned(file))];
}

function interpolate(place: Place, value: unknown, path: Path = []): unknown {
  const fill = (text: string): string =>
    text.replace(REFERENCE, (_, braced?: string, bare?: string) => {
      const name = braced ?? bare;
      if (name === undefined) return "$";
      const found = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
      if (found === undefined)
        place.report(`$${name} is not set. Export it, put it in .env, or write $$ for a dollar sign.`, path);
      return found ?? "";
    });
  const braces = (text: string): string => text.replaceAll(OPEN, "{").replaceAll(CLOSE, "}");
  if (typeof value === "string") return braces(fill(value));
  if (Array.isArray(value)) return value.map((item, index) => interpolate(place, item, [...path, index]));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value);
  return Object.fromEntries(
    entries.map(([key, item]) => [braces(fill(key)), interpolate(place, item, [...path, braces(key)])]),
  );
}

const readCanaryText = (path: string): string => readText(path).replace(/\$\{(\w+)\}/g, `$$${OPEN}$1${CLOSE}`);

/** Where problems with a script are reported: in its canary.yml, or in the script itself when it has none. */
export function scriptPlace(problems: string[], path: string): Place {
  return new Place(problems, isCode(path) ? labelOf(path) : yamlFile(path, () => readCanaryText(path)));
}

function readCanaryFile(place: Place, path: string): ScriptedCanaryFile | undefined {
  const text = readCanaryText(path);
  const before = place.problems.length;
  const written = interpolate(place, parseYaml(path, text, { asTyped: true }) ?? {});
  // After an unset variable, schema errors would only repeat that problem.
  return place.problems.length > before ? undefined : parseAt(place, scriptedCanarySchema, written);
}

/** A script with no canary.yml runs as often as the monitors do, and its zip holds no neighbouring files. */
function describeLoneScript(path: string, settings: Settings): ScriptedCanaryFile {
  const file = scriptedCanarySchema.parse({
    schedule: { expression: `rate(${settings.canary_interval_minutes} minutes)` },
  });
  return { ...file, code: { ...file.code, handler: `${basename(path, extname(path))}.handler`, exclude: ["**"] } };
}

function defaultName(path: string): string {
  const stem = basename(path, extname(path));
  const name = ["canary", "index"].includes(stem) ? basename(dirname(path)) : stem;
  return name
    .toLowerCase()
    .replace(/[^0-9a-z_-]+/g, "-")
    .slice(0, 48);
}

/** The nearest folder with a package.json. The project's own does not count: its packages are not the script's. */
function findNpmFolder(folder: string, file: string, baseDir: string): string | undefined {
  if (folder === baseDir || folder === process.cwd()) return undefined;
  if (existsSync(join(folder, "package.json"))) return folder;
  const hasParentInScope = [baseDir, dirname(file)].some((limit) => folder.startsWith(limit + sep));
  return hasParentInScope ? findNpmFolder(dirname(folder), file, baseDir) : undefined;
}

function findEntry(
  place: Place,
  path: string,
  folder: string,
  { code, runtime }: ScriptedCanaryFile,
): string | undefined {
  if (isCode(path)) return path;
  if (!isFolder(folder)) {
    place.refuse(["code", "src"], code.src, "there is no such folder. Give its path from this file's folder");
    return undefined;
  }
  const stem = code.handler.slice(0, code.handler.lastIndexOf("."));
  const extensions = CODE_EXTENSIONS.filter(
    (extension) => !runtime || runtime.includes("python") === (extension === ".py"),
  );
  const entry = extensions.map((extension) => join(folder, stem + extension)).find((file) => existsSync(file));
  const rule = `${labelOf(folder)} has no ${stem} file ending in ${extensions.join(", ")}`;
  if (!entry) place.refuse(["code", "handler"], code.handler, rule);
  return entry;
}

function checkName(place: Place, name: string, settings: Settings): void {
  const own = baseCanaryName(settings);
  if (name === own) place.refuse(["name"], name, "the monitors' own canary has that name. Choose another");
  if (name.startsWith(`${own}-`) && /^([2-9]|[1-9]\d|1\d\d|200)$/.test(name.slice(own.length + 1)))
    place.refuse(["name"], name, "the monitors take that name when they need more canaries. Choose another");
}

function readScript(place: Place, path: string, settings: Settings, baseDir: string): ScriptedCanary | undefined {
  const file = isCode(path) ? describeLoneScript(path, settings) : readCanaryFile(place, path);
  if (!file) return undefined;
  const { timeout, name = defaultName(path), code, ...rest } = file;
  const folder = resolve(dirname(path), code.src);
  const entry = findEntry(place, path, folder, file);
  if (!entry) return undefined;

  const python = entry.endsWith(".py");
  const runtime = file.runtime ?? (python ? DEFAULT_PYTHON_RUNTIME : settings.canary.runtime_version);
  if (file.tracing && !runtime.includes("puppeteer")) {
    const kind = python ? "a Python canary" : `the runtime ${runtime}`;
    place.refuse(["tracing"], true, `Synthetics cannot trace ${kind}. Remove it`);
  }
  if (python && !/^[\w-]+\.py$/.test(basename(entry)))
    place.report(`Python cannot import ${basename(entry)}. Name it with letters, digits, - and _.`);
  checkName(place, name, settings);
  const intervalSeconds = intervalOf(file.schedule.expression) ?? null;
  return {
    ...rest,
    name,
    file: path,
    runtime,
    // canary.yml often says 1000 MB and 840 s, which Synthetics may reject, so round memory up and cap the timeout.
    memory: Math.max(960, Math.ceil(file.memory / 64) * 64),
    timeoutSeconds: Math.min(timeout, shortestGapOf(file.schedule.expression)),
    scheduled: intervalSeconds !== 0,
    intervalSeconds,
    code: {
      folder,
      entry,
      exportName: code.handler.slice(code.handler.lastIndexOf(".") + 1),
      exclude: [...code.exclude, `**/${settings.script_config_file}`],
      npmFolder: python ? undefined : findNpmFolder(dirname(entry), path, baseDir),
    },
  };
}

export function findScripts(
  place: Place,
  settings: Settings,
  baseDir: string,
): { place: Place; script: ScriptedCanary }[] {
  const paths = settings.scripts.flatMap((entry, index) => {
    const files = filesFor(entry, baseDir, settings.script_config_file);
    if (files.length === 0)
      place.refuse(
        ["scripts", index],
        entry,
        isFolder(resolve(baseDir, entry))
          ? `that folder has no ${settings.script_config_file}. Add one, or name the scripts, as in "${join(entry, "*.ts")}"`
          : `no ${settings.script_config_file} or script is there. Give a path from the config's folder`,
      );
    return files;
  });
  return unique(paths).flatMap((path) => {
    const own = scriptPlace(place.problems, path);
    const script = collecting(place.problems, () => readScript(own, path, settings, baseDir));
    return script ? { place: own, script } : [];
  });
}
