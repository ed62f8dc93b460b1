import { join } from "node:path";
import { withFingerprintedHandler } from "../../lib/code/canary-handler";
import { tempFolder } from "../support/files";

const CODE = { "index.js": "exports.handler = () => 'ran';", "plan.json": "{}" };
const named = (files, runtime = "17.0", handler = "index.handler") =>
  withFingerprintedHandler({ files: new Map(Object.entries(files)), handler }, runtime);

test("the handler changes with any file's content or name and with the runtime, but not with the files' order", () => {
  const variants = [
    named(CODE),
    named({ ...CODE, "plan.json": "[]" }),
    named({ "index.js": CODE["index.js"], "other.json": "{}" }),
    named(CODE, "18.0"),
  ];
  expect(new Set(variants.map(({ handler }) => handler)).size).toBe(4);
  expect(named(Object.fromEntries(Object.entries(CODE).reverse())).handler).toBe(variants[0].handler);
});

test.each(["nodejs/node_modules/", ""])("it leads to the code in the folder %j", (folder) => {
  const { files, handler } = named({ [`${folder}index.js`]: CODE["index.js"] });
  const [module, exportName] = handler.split(".");
  expect(require(join(tempFolder(Object.fromEntries(files)), folder, module))[exportName]()).toBe("ran");
});

test("a Python script keeps its folder and its function, and can still be imported under its own name", () => {
  const source = "def journey(event, context): pass";
  const { files, handler } = named({ "python/flows/main.py": source }, "6.0", "flows/main.journey");
  expect(handler).toMatch(/^flows\/main_[0-9a-f]{12}\.journey$/);
  expect(Object.fromEntries(files)).toEqual({
    "python/flows/main.py": source,
    [`python/${handler.replace("journey", "py")}`]: source,
  });
});
