import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { atEnd } from "./cleanup";

/** Anything but text or bytes is written as JSON. */
export function writeTree(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(
      join(folder, path),
      typeof content === "string" || ArrayBuffer.isView(content) ? content : JSON.stringify(content, null, 2),
    );
  }
  return folder;
}

export function tempFolder(files = {}) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "perch-test-")));
  atEnd(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return writeTree(folder, files);
}

/** Text by relative path. */
export function readTree(folder) {
  const paths = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [relative(folder, path), readFileSync(path, "utf8")]));
}

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));
