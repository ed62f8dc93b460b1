import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { COMMANDS } from "../../cli/commands";
import { loadConfig } from "../../model/config/load";
import { website } from "../support/config";
import { readTree, tempFolder } from "../support/files";
import { operatedAccount } from "../support/operated-account";
import { PERCH, perch, run } from "../support/processes";
import { httpServer } from "../support/servers";
import { describeWith, ROOT } from "../support/tools";

const LIST_PACKAGES = String.raw`process.on("exit", () => {
  const names = Object.keys(require.cache).map((path) => /node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1]);
  console.error(JSON.stringify([...new Set(names.filter(Boolean))]));
});`;

/** Also gives the large packages that the command loaded. */
async function loading(words, files = {}, env = {}) {
  const cwd = tempFolder({ "list.js": LIST_PACKAGES, ...files });
  // The built file, since bin/perch.js in a checkout may load esbuild to build it.
  const main = join(PERCH, "../../dist/cli/main.js");
  const { code, stdout, stderr } = await run(process.execPath, ["--require", "./list.js", main, ...words], {
    cwd,
    env,
  });
  const packages = JSON.parse(stderr.trimEnd().split("\n").at(-1));
  return {
    code,
    stdout,
    heavy: packages.filter((name) => /^(@aws-sdk\/client-|@?cdktf|constructs|esbuild|yaml)/.test(name)),
  };
}

describe("help and loading", () => {
  test("--help lists every command", async () => {
    const { code, stdout, heavy } = await loading(["--help"]);
    expect([code, heavy]).toEqual([0, []]);
    expect(stdout.match(/(?<=^ {2})[\w-]+/gm)).toEqual(Object.keys(COMMANDS));
  });

  test("the manual lists every command", () => {
    const firstCells = readFileSync(join(ROOT, "docs/commands.md"), "utf8")
      .match(/^\| `[^|]*/gm)
      .join();
    expect(firstCells.match(/(?<=[ ]`)[\w-]+/g).sort()).toEqual(Object.keys(COMMANDS).sort());
  });

  test.each(Object.keys(COMMANDS))("%s --help needs no config, and neither the SDK nor CDKTF", async (name) => {
    const { code, stdout, heavy } = await loading([name, "--help"]);
    expect([code, stdout]).toEqual([0, expect.stringContaining(`Usage: perch ${name} [options]`)]);
    expect(heavy.filter((loaded) => /aws-sdk|cdktf/.test(loaded))).toEqual([]);
  });

  test("check loads none of the large packages, and results only Synthetics", async () => {
    const [{ url }, account] = [await httpServer(), await operatedAccount()];
    account.canaries["us-east-1/perch"] = {};
    const files = { "terraform.tfvars.json": { aws_region: "us-east-1", monitors: [{ name: "home", url }] } };
    expect(await loading(["check"], files)).toMatchObject({ code: 0, heavy: [] });
    expect(await loading(["results"], files, account.env)).toMatchObject({
      code: 0,
      heavy: ["@aws-sdk/client-synthetics"],
    });
  });
});

describe("init", () => {
  test("asks nothing without a terminal, and writes a project that works", async () => {
    const [{ url }, cwd] = [await httpServer(), tempFolder()];
    const { code, stdout } = await perch(["init", "new/site", "--url", url], { cwd });
    expect([code, stdout.includes("?"), stdout.includes("out of git")]).toEqual([0, false, false]);
    expect(Object.keys(readTree(join(cwd, "new/site"))).sort()).toEqual([
      ".gitignore",
      "cdktf.json",
      "terraform.tfvars",
    ]);
    expect((await perch(["check"], { cwd: join(cwd, "new/site") })).code).toBe(0);
  });

  test("overwrites nothing, adds no second config, and says what an existing .gitignore lacks", async () => {
    const files = { "mine.auto.tfvars": "# mine", "cdktf.json": "mine", ".gitignore": "node_modules\n" };
    const cwd = tempFolder(files);
    const { code, stdout } = await perch(["init"], { cwd });
    expect([code, readTree(cwd)]).toEqual([0, files]);
    expect(stdout).toMatch(/out of git: cdktf\.out\/ .*\*\.tfstate/);
  });

  test.each([
    [[], { canary_interval_minutes: 30, runner: "synthetics" }],
    [["--interval", "15"], { canary_interval_minutes: 15, runner: "synthetics" }],
    [["--interval", "1"], { canary_interval_minutes: 1, runner: "lambda" }],
  ])("with %j it confirms failures, and picks the runner that suits the interval", async (words, expected) => {
    const cwd = tempFolder();
    await perch(["init", ...words], { cwd });
    expect((await loadConfig(undefined, cwd)).config).toMatchObject({ ...expected, confirm_after_seconds: 15 });
  });

  test("writes nothing when an answer is unusable", async () => {
    const cwd = tempFolder();
    const { code, stderr } = await perch(["init", "--email", "nobody"], { cwd });
    expect([code, stderr, readTree(cwd)]).toEqual([2, expect.stringContaining("alert_email"), {}]);
  });

  describeWith(["python3"], "on a terminal", () => {
    const ANSWER = `import os, pty, sys
pid, fd = pty.fork()
if pid == 0: os.execv(sys.argv[1], sys.argv[1:])
for prompt, answer in [(b"URL", b"shop.example.com"), (b"region", b""), (b"Email", b"you@example.com"), (b"Interval", b"1")]:
    seen = b""
    while prompt not in seen: seen += os.read(fd, 1000)
    os.write(fd, answer + b"\\r")
print(seen.decode())
os.waitpid(pid, 0)`;

    test("it asks", async () => {
      const cwd = tempFolder();
      const { stdout } = await run("python3", ["-c", ANSWER, process.execPath, PERCH, "init"], { cwd });
      expect(stdout).toMatch(
        /Every 30 minutes, .* 32 minutes, about \$1\.\d\d a month[^]*1 minute, .* 3 minutes, about \$[01]\./,
      );
      expect(readTree(cwd)["terraform.tfvars"]).toMatch(
        /"us-east-1"[^]*"you@example.com"[^]*runner = "lambda"[^]*"https:\/\/shop.example.com"/,
      );
    });
  });
});

describe("driving Terraform", () => {
  /** A program called tofu that notes how it was called, and has this state. */
  async function withTofu(words, { values = {}, state = "echo", files = {} } = {}) {
    const cwd = tempFolder({
      "terraform.tfvars.json": { monitors: [website("home")], ...values },
      "bin/tofu": `#!/bin/sh\necho "$AWS_PROFILE:$*" >> "$CALLS"\nif [ "$1" = state ]; then ${state}; fi\n`,
      calls: "",
      ...files,
    });
    chmodSync(join(cwd, "bin/tofu"), 0o755);
    const env = { PATH: join(cwd, "bin"), CALLS: join(cwd, "calls"), NO_COLOR: "1", TERRAFORM_BINARY_NAME: undefined };
    const result = await perch(words, { cwd, env });
    return {
      ...result,
      calls: readTree(cwd)
        .calls.split("\n")
        .filter((call) => /apply|destroy/.test(call)),
    };
  }
  const holding = (...attributes) => {
    const resources = [
      {
        mode: "managed",
        type: "aws_synthetics_canary",
        name: "one",
        instances: attributes.map((each) => ({ attributes: each })),
      },
    ];
    return `echo '${JSON.stringify({ resources }, null, 2)}'`;
  };

  test("synth needs neither terraform nor tofu", async () => {
    const cwd = tempFolder({ "terraform.tfvars.json": { monitors: [website("home")] } });
    const env = { PATH: cwd, TERRAFORM_BINARY_NAME: undefined };
    expect(await perch(["synth"], { cwd, env })).toEqual({
      code: 0,
      stdout: expect.stringContaining("Wrote cdktf.out/stacks/perch\n"),
      stderr: "",
    });
    expect((await perch(["diff"], { cwd, env })).stderr).toContain("Neither terraform nor tofu is on the PATH");
  });

  test("finds tofu, hands on flags and the profile, and says when a deploy has left a canary stopped", async () => {
    const canary = { region: "us-east-1", start_canary: true };
    const state = holding(
      { ...canary, name: "perch", status: "STOPPED" },
      { ...canary, name: "fine", status: "RUNNING" },
    );
    expect(
      await withTofu(["deploy", "--auto-approve", "--profile", "ops", "--", "-lock=false"], { state }),
    ).toMatchObject({
      code: 0,
      calls: ["ops:apply -no-color -auto-approve -input=false -lock=false"],
      stderr: expect.stringMatching(
        /^perch \(us-east-1\) is STOPPED.* Run "perch start perch"\.\n.*"perch deploy -- -replace=aws_synthetics_canary\.one" instead\.\n$/,
      ),
    });
  });

  test.each([
    [["deploy"], "Add --auto-approve"],
    [["destroy"], "Add --auto-approve"],
    [["deploy", "-auto-approve"], 'no option -auto-approve. Did you mean "--auto-approve"?'],
    [["destroy", "--auto-approve", "canaries/login"], "works on the whole stack"],
  ])("%j is refused", async (words, message) => {
    expect(await withTofu(words)).toMatchObject({ code: 2, calls: [], stderr: expect.stringContaining(message) });
  });

  test("with protect_history, destroy does not take an unreadable state for an empty one, or widen a target", async () => {
    const values = { protect_history: true };
    const unread = await withTofu(["destroy", "--auto-approve"], { values, state: "echo denied >&2; exit 1" });
    expect(unread).toMatchObject({
      code: 1,
      stdout: expect.not.stringContaining("kept"),
      stderr: expect.stringContaining("denied"),
    });
    const aimed = await withTofu(["destroy", "--auto-approve", "--", "-target=a.b"], { values, state: holding({}) });
    expect(aimed.calls).toEqual([expect.stringMatching(/:destroy -no-color -auto-approve -input=false -target=a\.b$/)]);
  });

  test("reads a state that is printed on one line, and refuses one that is cut short", async () => {
    const state = `echo 'Warning: {x}'; ${holding({}).replaceAll("\n", "")}`;
    const values = { protect_history: true, state_backend: { bucket: "states", key: "perch" } };
    const files = { "terraform.perch.tfstate": { resources: [{ instances: [{}] }] } };
    expect(await withTofu(["destroy", "--auto-approve"], { values, state, files })).toMatchObject({
      code: 0,
      calls: [expect.stringContaining("-target=aws_synthetics_canary.one")],
    });
    expect(await withTofu(["destroy", "--auto-approve"], { values, state: `echo '{"resources":[{}'` })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("printed a state that is not JSON"),
    });
  });

  test("will not start an empty state in S3 beside a local one that holds a deployment", async () => {
    const values = { state_backend: { bucket: "states", key: "perch" } };
    const files = { "terraform.perch.tfstate": { resources: [{ instances: [{}] }] } };
    expect(await withTofu(["deploy", "--auto-approve"], { values, files })).toMatchObject({
      code: 2,
      calls: [],
      stderr: expect.stringContaining("aws s3 cp terraform.perch.tfstate s3://states/perch"),
    });
  });
});
