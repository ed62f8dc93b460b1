#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { join } = require("node:path");

// A checkout runs its current sources. The published package has no scripts folder and comes built.
if (existsSync(join(__dirname, "../scripts/build.js"))) {
  require("../scripts/install-missing.js").installMissing();
  require("../scripts/build.js").buildIfStale();
}
require("../dist/cli/main.js");
