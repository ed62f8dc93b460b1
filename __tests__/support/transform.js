const { createHash } = require("node:crypto");
const { transformSync, version } = require("esbuild");

module.exports = {
  getCacheKey: (source, path) => createHash("sha256").update([version, path, source].join()).digest("hex"),
  process: (source, sourcefile) =>
    transformSync(source, {
      loader: "ts",
      format: "cjs",
      target: "node20",
      sourcemap: "inline",
      sourcefile,
      supported: { "dynamic-import": false },
    }),
};
