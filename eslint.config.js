const js = require("@eslint/js");
const globals = require("globals");
const typescript = require("typescript-eslint");
const noImportCycles = require("./scripts/eslint/no-import-cycles.js");

const LAYERS = [
  "model",
  "canary-script",
  "status-lambda",
  "api-lambda",
  "mail-lambda",
  "agent",
  "importers",
  "frontend",
  "lib",
  "cli",
];

const OUTSIDE_THE_PRODUCT = ["bench", "scripts", "__tests__", "examples"];

/** The files of model/ that the page may bundle: they are small, and need neither Node nor a package. */
const BROWSER_SAFE = [
  "formats/links",
  "formats/message",
  "formats/status-words",
  "languages/words",
  "util/collections",
  "util/text",
  "util/time",
];

/** The folders of canary-script/, from the ground up. Each may import only those before it. */
const ROOMS = ["attempt", "net", "assertions", "http", "push", "checks", "scheduler", "reporting"];

/** Holds a part of the tree to the import table in docs/architecture.md. */
function layer(files, allowed, { modelFiles, above = [] } = {}) {
  const message = "See the import table in docs/architecture.md.";
  const banned = [...LAYERS.filter((name) => !allowed.includes(name)), ...OUTSIDE_THE_PRODUCT, ...above];
  // A selector cannot hold a slash, so it is written by its code.
  const pathInto = (name) => `(\\.\\.\\x2f${name}(\\x2f|$)|^\\.\\x2f${name}\\x2f)`;
  const patterns = banned.map((name) =>
    name === "model" && modelFiles
      ? { regex: `\\.\\./model/(?!(${modelFiles.join("|")})$)`, allowTypeImports: true, message }
      : { regex: pathInto(name), message },
  );
  const selector = `:matches(ImportExpression, TSImportType) Literal[value=/${banned.map(pathInto).join("|")}/]`;
  const rules = {
    "@typescript-eslint/no-restricted-imports": ["error", { patterns, paths: [{ name: "cdktf-perch", message }] }],
    "no-restricted-syntax": ["error", { selector, message }],
  };
  return { files: [files], rules };
}

module.exports = typescript.config(
  { ignores: ["dist", "cdktf.out", ".perch", "__tests__/fixtures"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    plugins: { perch: { rules: { "no-import-cycles": noImportCycles } } },
    rules: {
      "perch/no-import-cycles": "error",
      eqeqeq: "error",
      "no-restricted-properties": ["error", { object: "URL", property: "canParse", message: "Use model/util/url.ts." }],
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
    },
  },
  {
    files: ["**/*.ts"],
    ignores: ["__tests__/**"],
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  { files: ["**/*.js", "__tests__/**"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  { files: ["__tests__/**"], languageOptions: { globals: { ...globals.jest, ...globals.browser } } },
  layer("model/**", ["model"]),
  layer("canary-script/**", ["canary-script", "model"]),
  ROOMS.map((room, index) =>
    layer(`canary-script/${room}/**`, ["canary-script", "model"], { above: ROOMS.slice(index + 1) }),
  ),
  layer("status-lambda/**", ["status-lambda", "model"]),
  layer("api-lambda/**", ["api-lambda", "model"]),
  layer("agent/**", ["agent", "canary-script", "model"]),
  layer("mail-lambda/**", ["mail-lambda", "model"]),
  layer("importers/**", ["importers", "model"]),
  layer("frontend/**", ["frontend"], { modelFiles: BROWSER_SAFE }),
  layer("lib/**", ["lib", "model"]),
  layer("cli/**", LAYERS),
  layer("main.ts", ["lib", "model"]),
);
