import { join } from "node:path";
import { website } from "../support/config";
import { tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { awsError, canaryRun, operatedAccount } from "../support/operated-account";
import { PERCH, perch, run } from "../support/processes";
import { freePort } from "../support/servers";
import { describeWith } from "../support/tools";

const LATEST = Date.parse("2026-06-01T12:00:00Z");
const RUNS = Array.from({ length: 520 }, (_, index) =>
  canaryRun(
    `run-${index}`,
    LATEST - index * 60_000,
    index ? {} : { State: "FAILED", StateReason: "home\n\x1b[2Jdown" },
  ),
);
const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };

let account;
beforeEach(async () => {
  account = await operatedAccount();
  for (const region of ["us-east-1", "eu-west-1", "us-west-2"]) account.canaries[`${region}/perch`] = { runs: RUNS };
});

const project = (values = {}, files = {}) =>
  tempFolder({ "terraform.tfvars.json": { monitors: [website("home")], ...values }, ...files });
const results = (words, cwd = project(), env = {}) =>
  // The SDK keeps the profiles that it has read for as long as the process lives.
  (env.AWS_CONFIG_FILE ? perch : perchInProcess)(["results", ...words], { cwd, env: { ...account.env, ...env } });

test("--last prints one row, with nothing from the reason that a terminal would act on", async () => {
  expect(await results(["--last"])).toEqual({
    code: 0,
    stderr: "",
    stdout:
      "CANARY  REGION     STATUS  STARTED                 TOOK  REASON\n" +
      "perch   us-east-1  FAILED  2026-06-01T12:00:00Z  12.5 s  home [2Jdown\n",
  });
  expect(account.calls).toHaveLength(1);
});

test("follows pages as far as the limit, and says when the default one cut the list", async () => {
  const { stdout, stderr } = await results(["--json"]);
  expect(JSON.parse(stdout).runs.map(({ id }) => id)).toEqual(RUNS.slice(0, 500).map(({ Id }) => Id));
  expect(stderr).toContain("Give --limit");
  const all = await results(["--json", "--limit", "1000"]);
  expect([JSON.parse(all.stdout).runs.length, all.stderr]).toEqual([520, ""]);
});

test("a canary with no runs is no fault", async () => {
  account.canaries["us-east-1/perch"].runs = [];
  expect(await results([])).toEqual({ code: 0, stdout: "", stderr: "perch (us-east-1) has no runs yet.\n" });
});

test("shows the regions that answer when one does not", async () => {
  const { code, stdout } = await results(["--last", "--json"], project({ regions: ["ap-south-1", "eu-west-1"] }));
  expect([code, JSON.parse(stdout)]).toMatchObject([
    1,
    { runs: [{ canary: "perch", region: "eu-west-1", status: "FAILED" }], failures: [{ region: "ap-south-1" }] },
  ]);
});

describe("the region and the profile", () => {
  const files = {
    config: "[profile ops]\nregion = us-west-2\n",
    credentials: "[ops]\naws_access_key_id = of-ops\naws_secret_access_key = made-up\n",
  };
  const usual = { AWS_REGION: "eu-west-1" };

  test.each([
    ["nothing", {}, {}, [], {}, "us-east-1 made-up"],
    ["AWS_REGION", {}, {}, [], usual, "eu-west-1 made-up"],
    ["aws_region over AWS_REGION", { aws_region: "us-west-2" }, {}, [], usual, "us-west-2 made-up"],
    ["--region over aws_region", { aws_region: "us-west-2" }, {}, ["--region=eu-west-1"], {}, "eu-west-1 made-up"],
    ["where a deploy from here went", {}, { "terraform.perch.tfstate": "{}" }, [], usual, "us-east-1 made-up"],
    ["--profile over keys in the environment", {}, {}, ["--profile", "ops"], {}, "us-west-2 of-ops"],
    [".env", {}, { ".env": "AWS_PROFILE=ops" }, [], NO_KEYS, "us-west-2 of-ops"],
    ["the shell over .env", {}, { ".env": "AWS_REGION=us-west-2" }, [], usual, "eu-west-1 made-up"],
    [
      ".env.<CANARY_ENV> in place of .env",
      {},
      { ".env": "AWS_PROFILE=ops", ".env.STAGE": "AWS_REGION=eu-west-1" },
      [],
      { CANARY_ENV: "STAGE" },
      "eu-west-1 made-up",
    ],
  ])("come from %s", async (_title, values, more, words, env, expected) => {
    const cwd = project(values, { ...files, ...more });
    const paths = { AWS_CONFIG_FILE: join(cwd, "config"), AWS_SHARED_CREDENTIALS_FILE: join(cwd, "credentials") };
    expect(await results(["--last", ...words], cwd, { ...paths, ...env })).toMatchObject({ code: 0, stderr: "" });
    expect(account.calls.map(({ region, key }) => `${region} ${key}`)).toEqual([expected]);
  });
});

describe("one helpful line", () => {
  const expectLine = ({ code, stdout, stderr }, text) =>
    expect([code, (stdout + stderr).trimEnd().split("\n")]).toEqual([1, [expect.stringContaining(text)]]);

  test.each(["start", "stop", "results", "logs", "doctor", "rebuild"])("from %s with no credentials", async (name) => {
    const env = { ...account.env, ...NO_KEYS, AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: undefined };
    const cwd = project({ regions: ["us-east-1", "eu-west-1"] });
    expectLine(await perch([name], { cwd, env }), "No AWS credentials were found.");
  });

  test.each([
    [awsError(403, "ExpiredTokenException"), "Sign in again"],
    [awsError(403, "AccessDeniedException"), "lacks the permission synthetics:GetCanaryRuns"],
    [awsError(404, "ResourceNotFoundException"), "Deploy it first"],
    [awsError(400, "ValidationException", "Two\nlines"), "failed for the canary perch in us-east-1: Two lines"],
  ])("for %j", async (error, text) => {
    account.answers.GetCanaryRuns = () => error;
    expectLine(await results([]), text);
  });

  test("for a profile that does not exist", async () => {
    expectLine(await results(["--profile", "nope"]), 'for the profile "nope"');
  });

  test("when AWS cannot be reached", async () => {
    const env = { AWS_ENDPOINT_URL_SYNTHETICS: `http://127.0.0.1:${await freePort()}` };
    const outcome = await perch(["results"], { cwd: project(), env: { ...account.env, ...env } });
    expectLine(outcome, "could not be reached for synthetics:GetCanaryRuns (ECONNREFUSED)");
  });
});

describeWith(["python3"], "on a terminal", () => {
  test("there is colour unless NO_COLOR is set", async () => {
    const words = ["-c", "import pty, sys; pty.spawn(sys.argv[1:])", process.execPath, PERCH, "results", "--last"];
    const shown = async (NO_COLOR) =>
      (await run("python3", words, { cwd: project(), env: { ...account.env, TERM: "xterm", NO_COLOR } })).stdout;
    expect(await shown(undefined)).toContain("\x1b[31mFAILED");
    expect(await shown("1")).toMatch(/^[^\p{Cc}]*\r\n[^\p{Cc}]*FAILED[^\p{Cc}]*\r\n$/u);
  });
});
