import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

/** The folder that holds Perch's sources, whether this code runs from them or from dist/. */
export function packageRoot(): string {
  let folder = __dirname;
  while (!existsSync(join(folder, "canary-script", "run-canary.ts"))) {
    if (dirname(folder) === folder) throw new Error("Perch's sources are missing. Install cdktf-perch again.");
    folder = dirname(folder);
  }
  return folder;
}
