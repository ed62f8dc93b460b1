// Lets `npm start`, `npm test`, `npm pack` and `npx perch` work in a fresh clone.
const { existsSync } = require("node:fs");
const { join } = require("node:path");

const root = join(__dirname, "..");

function installMissing() {
  const { dependencies, devDependencies } = require("../package.json");
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.every((name) => existsSync(join(root, "node_modules", name)))) return;

  console.error("Installing dependencies. This happens once and takes a minute or two.");
  // npm's output goes to stderr, because stdout may be `perch check --json`.
  const options = { cwd: root, stdio: ["ignore", 2, 2], shell: true };
  // An outer npm hands its own flags down in the environment, and these three would send the packages elsewhere.
  const line = "npm ci --include=dev --no-dry-run --no-global --prefix .";
  const { status } = require("node:child_process").spawnSync(line, options);
  if (status !== 0) process.exit(status ?? 1);
}

module.exports = { installMissing };
if (require.main === module) installMissing();
