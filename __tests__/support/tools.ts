import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export const ROOT = join(__dirname, "../..");

export function findTool(name) {
  const folders = [...process.env.PATH.split(delimiter), "/usr/sbin"];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** A suite that runs when these programs are on the PATH, and otherwise says which is missing. */
export function describeWith(tools, title, suite) {
  const missing = tools.filter((tool) => !findTool(tool));
  if (missing.length === 0) describe(title, suite);
  else describe.skip(`${title} [skipped: ${missing.join(" and ")} not found]`, suite);
}
