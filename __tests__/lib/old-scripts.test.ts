// Scripts written for the runtimes of some years ago, as aws-canary's examples are.
import { tempFolder } from "../support/files";
import { perch } from "../support/processes";

const HANDLER = "exports.handler = async () => {};";
const canary = (name, yaml, files) =>
  Object.fromEntries(
    Object.entries({ "canary.yml": yaml, ...files }).map(([file, text]) => [`c/${name}/${file}`, text]),
  );
const synth = (...canaries) =>
  perch(["synth"], { cwd: tempFolder(Object.assign({ "terraform.tfvars.json": { scripts: "c" } }, ...canaries)) });

const WAITS = canary("waits", "", {
  "index.js": 'exports.handler = () => require("./steps").open();',
  "steps.js": "exports.open = async (page) => {\n  await page.waitForSelector('a');\n  await page.waitFor(100);\n};",
});
const WAIT_ADVICE = /c\/waits\/steps.js: line 3: canary "waits": syn-nodejs-puppeteer-17.0 has no page.waitFor\. Use/;

test("synth says what is wrong with every script at once", async () => {
  const { code, stdout, stderr } = await synth(
    canary("py", "runtime: syn-python-selenium-1.0", { "index.py": "def handler(): pass" }),
    canary("old", "runtime: syn-nodejs-puppeteer-7.0", { "index.js": `require("aws-sdk");${HANDLER}` }),
    canary("sdk", "", { "index.js": `require("aws-sdk/clients/ssm");${HANDLER}` }),
    canary("current", "runtime: syn-nodejs-puppeteer-10.0", { "index.js": HANDLER }),
    canary("browserless", "runtime: syn-nodejs-3.0", { "index.js": HANDLER }),
    WAITS,
  );
  expect([code, stdout]).toEqual([2, expect.stringMatching(WAIT_ADVICE)]);
  expect(stderr.trim().split("\n").sort()).toEqual([
    expect.stringMatching(/^c\/old\/canary.yml: line 1: runtime is "syn-nodejs-puppeteer-7.0"; AWS has retired it/),
    expect.stringMatching(/^c\/old\/index.js: line 1: .*version 2 of the AWS SDK/),
    expect.stringMatching(/^c\/py\/canary.yml: line 1: runtime is "syn-python-selenium-1.0"; AWS has retired it/),
    expect.stringMatching(/^c\/sdk\/index.js: line 1: .*version 2 of the AWS SDK/),
  ]);
});

test("a call that Puppeteer has dropped stops nothing", async () => {
  const { code, stdout } = await synth(WAITS);
  expect([code, stdout.match(/has no page/g).length, stdout]).toEqual([0, 1, expect.stringMatching(WAIT_ADVICE)]);
});
