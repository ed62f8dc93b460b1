// Finds scripted canaries and reads their canary.yml files.
import { existsSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { mapStrings, unique } from "../collections";
import { glob } from "../glob";
import type { Settings } from "../schema/config";
import { intervalOf, scriptedCanarySchema, type ScriptedCanaryFile } from "../schema/scripted-canary";
import { parseAt } from "./parse";
import { collecting, Place } from "./problems";
import { labelOf } from "./read-file";
import { readYaml } from "./yaml";

const CODE_EXTENSIONS = [".ts", ".mts", ".cts", ".js", ".mjs", ".cjs", ".py"];
const DEFAULT_PYTHON_RUNTIME = "syn-python-selenium-14.0";

export interface ScriptedCanary extends Omit<ScriptedCanaryFile, "name" | "runtime" | "timeout" | "code"> {
  name: string;
  runtime: string;
  timeoutSeconds: number;
  /** False for one that runs only when started. */
  scheduled: boolean;
  /** Null for a cron schedule. */
  intervalSeconds: number | null;
  code: { folder: string; entry: string; exportName: string; exclude: string[] };
}

function filesFor(entry: string, baseDir: string, configFile: string): string[] {
  const path = resolve(baseDir, entry);
  return (existsSync(path) ? [path] : glob(entry, baseDir, { onlyFiles: false })).flatMap((found) =>
    statSync(found).isDirectory() ? glob(`**/${configFile}`, found) : found,
  );
}

function interpolate<T>(place: Place, value: T): T {
  return mapStrings(value, (text, path) =>
    text.replace(/\$\$|\$\{(\w+)\}|\$([a-zA-Z_]\w*)/g, (whole, braced?: string, bare?: string) => {
      const name = braced ?? bare;
      if (name === undefined) return "$";
      const found = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
      if (found === undefined)
        place.report(`${whole} is not set. Export it, put it in .env, or write $$ for a dollar sign.`, path);
      return found ?? "";
    }),
  );
}

function defaultName(path: string): string {
  const stem = basename(path, extname(path));
  const name = ["canary", "index"].includes(stem) ? basename(dirname(path)) : stem;
  return name
    .toLowerCase()
    .replace(/[^0-9a-z_-]+/g, "-")
    .slice(0, 48);
}

function findCode(
  place: Place,
  path: string,
  { code, runtime }: ScriptedCanaryFile,
): ScriptedCanary["code"] | undefined {
  const folder = resolve(dirname(path), code.src);
  const stem = code.handler.slice(0, code.handler.lastIndexOf("."));
  const extensions = CODE_EXTENSIONS.filter(
    (extension) => !runtime || runtime.includes("python") === (extension === ".py"),
  );
  const candidates = extensions.map((extension) => join(folder, stem + extension));
  const entry = candidates.includes(path) ? path : candidates.find((candidate) => existsSync(candidate));
  if (entry) return { folder, entry, exportName: code.handler.slice(stem.length + 1), exclude: code.exclude };
  place.refuse(
    ["code", "handler"],
    code.handler,
    `${labelOf(folder)} has no ${stem} file ending in ${extensions.join(", ")}`,
  );
  return undefined;
}

function readScript(place: Place, path: string, settings: Settings): ScriptedCanary | undefined {
  const written = CODE_EXTENSIONS.includes(extname(path))
    ? {
        code: { handler: `${basename(path, extname(path))}.handler`, exclude: "**" },
        schedule: { expression: `rate(${settings.canary_interval_minutes} minutes)` },
      }
    : interpolate(place, readYaml(path) ?? {});
  const file = parseAt(place, scriptedCanarySchema, written);
  const code = file && findCode(place, path, file);
  if (!file || !code) return undefined;

  const { timeout, name = defaultName(path), ...rest } = file;
  const python = code.entry.endsWith(".py");
  if (python && file.tracing) place.refuse(["tracing"], true, "Synthetics cannot trace a Python canary. Remove it");
  if (name === (settings.canary.name ?? settings.project_name))
    place.refuse(["name"], name, "the monitors' own canary has that name. Choose another");
  const intervalSeconds = intervalOf(file.schedule.expression) ?? null;
  return {
    ...rest,
    name,
    runtime: file.runtime ?? (python ? DEFAULT_PYTHON_RUNTIME : settings.canary.runtime_version),
    // The format gives a least memory and a longest timeout, and its usual 1000 and 840 are not always legal as they are.
    memory: Math.max(960, Math.ceil(file.memory / 64) * 64),
    timeoutSeconds: Math.min(timeout, intervalSeconds || timeout),
    scheduled: intervalSeconds !== 0,
    intervalSeconds,
    code,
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
        `no ${settings.script_config_file} or script is there. Give a path from the config's folder`,
      );
    return files;
  });
  return unique(paths).flatMap((path) => {
    const own = new Place(place.problems, labelOf(path));
    const script = collecting(place.problems, () => readScript(own, path, settings));
    return script ? { place: own, script } : [];
  });
}
