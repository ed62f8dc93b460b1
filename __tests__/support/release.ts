// Past releases, taken from this repository's history.
import { execFileSync, spawnSync } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "./files";
import { describeWith, ROOT } from "./tools";

/** The last release that wrote version 1 of each format. */
const VERSION_1 = "6960c32";
export const LATEST_RELEASE = "9543f3d";

export function describeWithRelease(tools, title, suite, commit = VERSION_1) {
  if (spawnSync("git", ["cat-file", "-e", commit], { cwd: ROOT }).status === 0)
    describeWith(["tar", ...tools], title, suite);
  else describe.skip(`${title} [skipped: git or the commit ${commit} not found]`, suite);
}

/** A folder with the release's sources, which use this checkout's packages. One that only a release needs is a devDependency. */
export function checkOutRelease(commit = VERSION_1) {
  const folder = tempFolder();
  const input = execFileSync("git", ["archive", commit], { cwd: ROOT, maxBuffer: 2 ** 26 });
  execFileSync("tar", ["-x"], { cwd: folder, input });
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  // Its installer would empty this checkout's packages through that link.
  writeFileSync(join(folder, "scripts/install-missing.js"), "exports.installMissing = () => {};\n");
  return folder;
}
