const js = require("@eslint/js");
const globals = require("globals");
const typescript = require("typescript-eslint");

const LAYERS = ["model", "canary-script", "status-lambda", "frontend", "lib", "cli"];

/** Holds a part of the tree to the import table in docs/architecture.md. */
function layer(files, allowed, { typesOnly = [] } = {}) {
  const patterns = LAYERS.filter((name) => !allowed.includes(name)).map((name) => ({
    regex: `^(\\.\\.?/)+${name}(/|$)`,
    allowTypeImports: typesOnly.includes(name),
    message: "See the import table in docs/architecture.md.",
  }));
  return { files: [files], rules: { "@typescript-eslint/no-restricted-imports": ["error", { patterns }] } };
}

module.exports = typescript.config(
  { ignores: ["dist", "cdktf.out", ".perch", "__tests__/fixtures"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: "error",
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
  layer("status-lambda/**", ["status-lambda", "model"]),
  layer("frontend/**", ["frontend"], { typesOnly: ["model"] }),
  layer("lib/**", ["lib", "model"]),
  layer("main.ts", ["lib", "model"]),
);
