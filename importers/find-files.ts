import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { fail, readText } from "../model/config/files/read-file";
import { declaresMonitors } from "../model/config/files/single-canary";
import { unique } from "../model/util/collections";

export interface SourceFile {
  path: string;
  text: string;
}

function filesIn(folder: string): string[] {
  const whole = ["kuma.db", ".upptimerc.yml"].map((name) => join(folder, name)).find((path) => existsSync(path));
  if (whole) return [whole];
  const terraform = join(folder, "variables.tf");
  if (existsSync(terraform) && declaresMonitors(readText(terraform))) return [terraform];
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
