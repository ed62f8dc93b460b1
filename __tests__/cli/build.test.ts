import { readFileSync } from "node:fs";
import { join } from "node:path";
import { website } from "../support/config";
import { readTree, tempFolder } from "../support/files";
import { perch, run } from "../support/processes";
import { describeWith, ROOT } from "../support/tools";

// Everything is installed from folders.
const OFFLINE = {
  npm_config_offline: "true",
  npm_config_audit: "false",
  npm_config_update_notifier: "false",
  PIP_NO_INDEX: "1",
};
const HANDLER = "exports.handler = async () => {};";

function project(files, values = {}) {
  const cwd = tempFolder({ "terraform.tfvars.json": { scripts: "canaries", ...values }, ...files });
  const built = (name) => join(cwd, ".perch/build/canaries", name);
  return {
    cwd,
    built,
    perch: (...words) => perch(words, { cwd, env: OFFLINE }),
    filesOf: (name) => Object.keys(readTree(built(name))).sort(),
    async call(name, path = "nodejs/node_modules/index.js") {
      const { stdout, stderr } = await run(process.execPath, [
        join(ROOT, "__tests__/support/run-script.js"),
        join(built(name), path),
      ]);
      return stdout ? JSON.parse(stdout) : stderr;
    },
  };
}

test("installs and bundles npm dependencies, and leaves out the runtime's modules", async () => {
  const { perch, call, filesOf } = project(
    {
      "packages/greet/package.json": { name: "greet", version: "1.0.0" },
      "packages/greet/index.js": "exports.greet = (name) => `hello ${name}`;",
      "canaries/typed/canary.yml": "code: { src: src, handler: flows/main.journey }",
      "canaries/typed/package.json": { type: "module", dependencies: { greet: "file:../../packages/greet" } },
      "canaries/typed/src/flows/user.txt": "ada",
      "canaries/typed/src/flows/main.ts": `
        import { readFileSync } from "node:fs";
        import { SSM } from "@aws-sdk/client-ssm";
        import synthetics from "@aws/synthetics-puppeteer";
        import { greet } from "greet";
        export async function journey(): Promise<string[]> {
          await synthetics.executeStep("open", async () => {});
          return [greet(readFileSync(new URL("user.txt", import.meta.url), "utf8")), SSM];
        }`,
      "canaries/package.json": { dependencies: { greet: "file:../packages/greet" } },
      "canaries/plain/canary.yml": "",
      "canaries/plain/data.json": { user: "bo" },
      "canaries/plain/helper.js": 'module.exports = require("greet");',
      "canaries/plain/for-the-page.js": "window.x = 1",
      "canaries/plain/index.js": `
        const log = require("SyntheticsLogger");
        exports.handler = async () => {
          await require("Synthetics").executeStep("old names", async () => log.info("hi"));
          return [require("./helper").greet(require("./data.json").user), require("fs").readdirSync(__dirname).length];
        };`,
    },
    { monitors: [website("home")] },
  );
  expect((await perch("synth")).stderr).toMatch(
    /helper\.js: line 1: canary "plain": Could not resolve "greet".*perch build/,
  );

  const { code, stdout, stderr } = await perch("build");
  expect([code, stderr]).toEqual([0, ""]);
  expect(stdout.match(/(?<=build\/)\S+/g)).toEqual([
    "canaries/perch",
    "canaries/plain",
    "canaries/typed",
    "perch-status",
    "page",
  ]);
  expect(await call("typed")).toEqual({ value: ["hello ada", "the runtime's"], steps: ["open"] });
  expect(await call("plain")).toEqual({ value: ["hello bo", 3], steps: ["old names"] });
  expect(filesOf("typed")).toEqual(["nodejs/node_modules/flows/user.txt", "nodejs/node_modules/index.js"]);

  const one = await perch("build", "--output", "canaries/typed");
  expect(one.stdout).toMatch(/^canaries\/typed: npm ci\n\S+typed +\d+ KB\n$/);
  expect(one.stderr).toMatch(/added \d+ package/);
  expect((await perch("synth")).code).toBe(0);
});

test("a zip holds no excluded, hidden or Terraform file, and is the same wherever it is built", async () => {
  const files = {
    "canaries/a/test.yml": "name: a\ncode:\n  exclude: [notes, ./drafts/, 'tests/**', '**/*.md']",
    "canaries/a/index.js": HANDLER,
    ...Object.fromEntries(
      ["notes/a.txt", "drafts/a.txt", "tests/a.js", "kept/a.md", "kept/a.txt", ".env", ".git/config", "x.tfstate"].map(
        (path) => [`canaries/a/${path}`, ""],
      ),
    ),
  };
  const [here, there] = [0, 1].map(() => project(files, { script_config_file: "test.yml" }));
  for (const { perch } of [here, there]) await perch("build", "a");
  expect(here.filesOf("a")).toEqual(["nodejs/node_modules/index.js", "nodejs/node_modules/kept/a.txt"]);
  expect(readTree(here.built("a"))).toEqual(readTree(there.built("a")));
});

test("a Playwright script sits at the top of its zip with its settings, and a lone script brings nothing", async () => {
  const { perch, call, filesOf } = project(
    {
      "canaries/play/canary.yml": "runtime: syn-nodejs-playwright-5.0",
      "canaries/play/synthetics.json": {},
      "canaries/play/index.mjs": `import { synthetics } from "@aws/synthetics-playwright";
        export const handler = () => synthetics.executeStep("play", async () => {});`,
      "lone.js": HANDLER,
    },
    { scripts: ["canaries", "lone.js"] },
  );
  await perch("build", "play", "lone");
  expect([filesOf("play"), filesOf("lone")]).toEqual([
    ["index.js", "synthetics.json"],
    ["nodejs/node_modules/index.js"],
  ]);
  expect(await call("play", "index.js")).toEqual({ steps: ["play"] });
});

test.each([
  [{ "index.ts": "export const handler = (;" }, 2, 'canaries/a/index.ts: line 1: canary "a": Unexpected ";"'],
  [{ "index.ts": "const handler = 1; export default handler;" }, 2, "No matching export"],
  [{ "index.js": "exports.main = () => {};" }, 2, 'it has no function "handler"'],
  [{ "index.py": "def main(): pass" }, 2, 'it has no function "handler"'],
  [{ "index.js": HANDLER, "package.json": "{" }, 1, "its dependencies could not be installed"],
])("%j is refused with no stack trace", async (files, code, message) => {
  const inFolder = Object.entries({ "canary.yml": "", ...files }).map(([name, text]) => [`canaries/a/${name}`, text]);
  const result = await project(Object.fromEntries(inFolder)).perch("build");
  expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});

describeWith(["python3", "pip"], "a Python canary", () => {
  test("is zipped as it is, with its requirements, even from the project's own folder", async () => {
    const script =
      "import greet\nfrom lib import user\ndef handler(event, context):\n    return greet.hello(user.NAME)\n";
    const { cwd, perch, built, filesOf } = project(
      {
        "canary.yml": "name: py\ncode: { handler: script.handler, exclude: [wheel, '*.whl', requirements.txt] }",
        "script.py": script,
        "lib/user.py": "NAME = 'ada'",
        "lib/__pycache__/user.pyc": "",
        "requirements.txt": "./greet-1.0-py3-none-any.whl",
        "wheel/greet/__init__.py": "def hello(name): return 'hello ' + name",
        "wheel/greet/.libs/native.so": "",
        "wheel/greet-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: greet\nVersion: 1.0\n",
        "wheel/greet-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
        "wheel/greet-1.0.dist-info/RECORD": "",
      },
      { scripts: "canary.yml" },
    );
    const wheel = ["../greet-1.0-py3-none-any.whl", "greet", "greet-1.0.dist-info"];
    await run("python3", ["-m", "zipfile", "-c", ...wheel], { cwd: join(cwd, "wheel") });
    expect(await perch("synth")).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("until you run `perch build`"),
    });

    expect(await perch("build", "py")).toMatchObject({ code: 0, stderr: "" });
    expect(filesOf("py").filter((path) => !path.includes("dist-info"))).toEqual(
      ["greet/.libs/native.so", "greet/__init__.py", "lib/user.py", "script.py"].map((path) => `python/${path}`),
    );
    expect(readFileSync(join(built("py"), "python/script.py"), "utf8")).toBe(script);
    const called = await run("python3", ["-c", "import script; print(script.handler(0, 0))"], {
      cwd: join(built("py"), "python"),
    });
    expect(called.stdout).toBe("hello ada\n");
  });
});
