import { closeSync, existsSync, openSync, readSync, statSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { fail, readText } from "../../model/config/files/read-file";
import { declaresMonitors } from "../../model/config/files/single-canary";
import { unique } from "../../model/util/collections";

export interface SourceFile {
  path: string;
  text: string;
}

const START_BYTES = 512;

function filesIn(folder: string): string[] {
  const whole = ["kuma.db", ".upptimerc.yml"].map((name) => join(folder, name)).find((path) => existsSync(path));
  if (whole) return [whole];
  const terraform = join(folder, "variables.tf");
  if (existsSync(terraform) && declaresMonitors(readText(terraform).text)) return [terraform];
  // Hidden folders are skipped: a mounted ConfigMap has a second copy of each file in one.
  const yaml = globSync("**/*.{yaml,yml}", { cwd: folder, ignore: "**/node_modules" }).sort();
  if (yaml.length === 0)
    fail(
      folder,
      "this folder has no kuma.db, .upptimerc.yml, variables.tf with monitors, or YAML files. Name the file to import.",
    );
  return yaml.map((name) => join(folder, name));
}

/** The given files, and those of each given folder that hold a config. */
export function filesAt(paths: readonly string[]): string[] {
  return unique(paths.flatMap((path) => (existsSync(path) && statSync(path).isDirectory() ? filesIn(path) : path)));
}

/** The first bytes of a file, or none when it cannot be read. Reading its text then reports why. */
export function startOf(path: string): Buffer {
  const start = Buffer.alloc(START_BYTES);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    return start.subarray(0, readSync(descriptor, start, 0, START_BYTES, 0));
  } catch {
    return Buffer.alloc(0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
