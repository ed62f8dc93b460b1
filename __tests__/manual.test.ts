import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { globSync } from "tinyglobby";
import * as z from "zod";
import { planRuns } from "../model/planning/run-plan";
import { loadConfig } from "../model/config/load";
import { configSchema } from "../model/schema/config";
import { scriptedCanarySchema } from "../model/schema/scripted-canary";
import { keysPage } from "../scripts/key-tables";
import { tempFolder } from "./support/files";
import { ROOT } from "./support/tools";

const read = (path) => readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
const PAGES = globSync(["README.md", "CONTRIBUTING.md", "docs/**/*.md"], { cwd: ROOT });
const isGuide = (path) => path.startsWith("docs/guides/");
const blocksIn = (path, language) =>
  [...read(path).matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, "gs"))].map(([, text]) => text);

async function load(files) {
  const { config } = await loadConfig(undefined, tempFolder(files));
  expect(config.monitors).not.toEqual([]);
  expect(() => planRuns(config)).not.toThrow();
}

test.each(PAGES.filter((path) => !isGuide(path)).flatMap((path) => blocksIn(path, "hcl").map((text) => [path, text])))(
  "an example in %s loads",
  (_path, text) => load({ "terraform.tfvars": text }),
);

test.each(PAGES.filter(isGuide))("the files of %s load together", (path) => {
  const files = blocksIn(path, "hcl").map((text) => [/^# (\S+)\n/.exec(text)?.[1] ?? "terraform.tfvars", text]);
  return load(Object.fromEntries([...files, ...blocksIn(path, "json").map((text) => ["outputs.json", text])]));
});

test("docs/keys.md is up to date; `npm run schema` writes it", () => expect(read("docs/keys.md")).toBe(keysPage()));

test("the manual names every key and every choice", () => {
  const words = new Set();
  const schemas = [configSchema, scriptedCanarySchema].map((schema) =>
    z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }),
  );
  JSON.stringify(schemas, (key, value) => {
    const named = key === "properties" ? Object.keys(value) : key === "enum" || key === "const" ? [value].flat() : [];
    for (const word of named) words.add(word);
    return value;
  });
  expect(words).toContain("REGEX_MATCH");
  const text = read("docs/keys.md") + read("docs/monitors.md");
  const named = new Set(
    text.match(/`[^`\n]+`/g).flatMap((code) => [code.slice(1, -1), ...code.slice(1, -1).split(".")]),
  );
  expect([...words].filter((word) => !named.has(String(word)))).toEqual([]);
});

test("every link leads to a file and a heading", () => {
  const anchorsIn = (path) =>
    read(path)
      .match(/^#+ .*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
  const broken = PAGES.flatMap((path) =>
    [...read(path).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(path), file) : path;
      return existsSync(join(ROOT, target)) && (!anchor || anchorsIn(target).includes(anchor)) ? [] : path + link;
    }),
  );
  expect(broken).toEqual([]);
});
