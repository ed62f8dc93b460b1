import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";

export const ROOT = join(__dirname, "../..");

/** A path among the programs that .ci/install-tools takes from conda-forge. */
export const installed = (path) => join(tmpdir(), "perch-tools", path);

/** `name` may be an absolute path. */
export function findTool(name) {
  const folders = [...process.env.PATH.split(delimiter), "/usr/sbin"];
  return folders.map((folder) => resolve(folder, name)).find((path) => existsSync(path));
}

/** A suite that runs when these programs are found, and otherwise says which is missing. */
export function describeWith(tools, title, suite) {
  const missing = tools.filter((tool) => !findTool(tool));
  if (missing.length === 0) describe(title, suite);
  else describe.skip(`${title} [skipped: ${missing.join(" and ")} not found]`, suite);
}
