// Builds dist/: the command line, the library and, with --types, the library's declarations.
const { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");

const root = join(__dirname, "..");
const SOURCE_FOLDERS = [
  "model",
  "canary-script",
  "status-lambda",
  "api-lambda",
  "mail-lambda",
  "agent",
  "importers",
  "lib",
  "cli",
];

// Nearly every command needs these, and one bundled file loads faster than their many small ones.
const BUNDLED = ["zod", "luxon", "fastest-levenshtein", "jsonc-parser"];

function bundle(entry, output) {
  const external = Object.keys(require("../package.json").dependencies).filter((name) => !BUNDLED.includes(name));
  const { outputFiles } = require("esbuild").buildSync({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    platform: "node",
    target: "node20",
    mainFields: ["module", "main"],
    supported: { "dynamic-import": false },
    external,
    // Less to read at every start. Names are kept, so that a stack trace still makes sense.
    minifyWhitespace: true,
    lineLimit: 200,
    write: false,
  });
  // Renamed into place, so that a command starting meanwhile never loads half a file.
  const path = join(root, output);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, outputFiles[0].contents);
  renameSync(`${path}.${process.pid}`, path);
}

function build() {
  bundle("lib/index.ts", "dist/index.js");
  bundle("cli/main.ts", "dist/cli/main.js");
}

function changedSince(path, time) {
  if (statSync(path).mtimeMs > time) return true;
  return !path.endsWith(".ts") && entriesOf(path).some((entry) => changedSince(join(path, entry), time));
}

function entriesOf(folder) {
  const entries = readdirSync(folder, { withFileTypes: true });
  return entries.filter((entry) => entry.isDirectory() || entry.name.endsWith(".ts")).map((entry) => entry.name);
}

function buildIfStale() {
  const builtAt = statSync(join(root, "dist/cli/main.js"), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (SOURCE_FOLDERS.some((folder) => changedSince(join(root, folder), builtAt))) build();
}

function emitTypes() {
  rmSync(join(root, "dist/types"), { recursive: true, force: true });
  const tsc = require.resolve("typescript/bin/tsc");
  const options = { cwd: root, stdio: "inherit" };
  require("node:child_process").execFileSync(process.execPath, [tsc, "-p", "tsconfig.types.json"], options);
}

module.exports = { buildIfStale };
if (require.main === module) {
  require("./install-missing.js").installMissing();
  build();
  if (process.argv.includes("--types")) emitTypes();
}
