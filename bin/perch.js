#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { join } = require("node:path");

// A checkout runs its current sources. The published package has no scripts folder and comes built.
if (existsSync(join(__dirname, "../scripts/build.js"))) {
  require("../scripts/install-missing.js").installMissing();
  require("../scripts/build.js").buildIfStale();
} else if (!existsSync(join(__dirname, "../dist/cli/main.js"))) {
  console.error(
    "Perch was installed from git with scripts turned off, so it is not built. Install it again without --ignore-scripts, or from a tarball.",
  );
  process.exit(2);
}
require("../dist/cli/main.js");
