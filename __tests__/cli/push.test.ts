// Push monitors under perch dev, with the clients that jobs really use.
import { join } from "node:path";
import { JOBS } from "../../model/push/jobs";
import { pingsOf } from "../../model/push/pings";
import { dev } from "../support/dev";
import { readJson, readTree, tempFolder, writeTree } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { job } from "../support/jobs";
import { eventually, perch, run } from "../support/processes";
import { httpServer } from "../support/servers";
import { describeWith } from "../support/tools";

jest.setTimeout(240_000);

const NO_PROXY = { NO_PROXY: "*", no_proxy: "*" };
const SECRETS = { PERCH_SECRET_OWN: "token-from-kuma" };

let cwd, running, monitors;
const command = (...words) =>
  perchInProcess([...words, "--data", join(cwd, ".perch/dev")], { cwd: tempFolder(), env: SECRETS });
const json = async (...words) => JSON.parse((await command(...words, "--json")).stdout);
const becomes = (name, state) => eventually(async () => (await running.states())[name] === state);

beforeAll(async () => {
  const site = { name: "site", url: (await httpServer()).url, after: "own" };
  monitors = [job("backup"), job("borg"), job("moving"), job("own", { token: "${AWS_SSM:own}" }), site];
  cwd = tempFolder({ "terraform.tfvars.json": { monitors } });
  running = await dev(cwd, [], SECRETS);
});

describeWith(["curl", "sh"], "with curl", () => {
  test("the printed line takes a job from unknown to up, and an exit status to down, with its log kept private", async () => {
    await becomes("site", "operational");
    expect((await running.states()).backup).toBe("unknown");
    const [url, , , line] = (await command("push-url", "backup")).stdout.split("\n");
    expect(line).toMatch(/^curl .*--retry 5 /);
    expect((await command("push-url", "backup", "--quiet")).stdout).toBe(`${url}\n`);
    expect((await run("sh", ["-c", line], { env: NO_PROXY })).code).toBe(0);
    await becomes("backup", "operational");

    await run("curl", ["-fsS", "--data-binary", "\x1b[2Jno space on /srv/private\nsecond line", `${url}/2`], {
      env: NO_PROXY,
    });
    await becomes("backup", "outage");
    await eventually(() => running.output.stdout.includes("Would mail: [perch] backup is down"));
    const { stdout } = await command("status", "backup");
    expect(stdout).toMatch(/exit status 2\n.*no space on \/srv\/private\n.*second line/);
    expect(stdout).not.toContain("\x1b");
    const shown = JSON.stringify([readTree(join(cwd, ".perch/dev/site")), running.output]);
    for (const secret of ["/srv/private", url.split("/").at(-1)]) expect(shown).not.toContain(secret);

    expect((await run("curl", ["-fsSI", url], { env: NO_PROXY })).code).toBe(0);
    await becomes("backup", "operational");
  });

  test("a token of one's own works on Kuma's path, and a dependant follows the job", async () => {
    const { kuma_url } = await json("push-url", "own");
    expect(kuma_url).toBe(`${running.url}/api/push/token-from-kuma`);
    const { stdout } = await run("curl", ["-fsS", `${kuma_url}?status=down&msg=bad&ping=`], { env: NO_PROXY });
    expect(JSON.parse(stdout)).toEqual({ ok: true });
    await becomes("site", "outage");
    expect(await command("push-url", "own", "--replace")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("AWS_SSM:own"),
    });
  });
});

describeWith(["borgmatic", "borg"], "with borgmatic", () => {
  test("its Healthchecks hook reports a failed backup with its log, and then a good one", async () => {
    const folder = tempFolder({ "source/file.txt": "data" });
    const env = { ...NO_PROXY, HOME: folder, BORG_UNKNOWN_UNENCRYPTED_REPO_ACCESS_IS_OK: "yes" };
    const repository = join(folder, "repository");
    const location = { source_directories: [join(folder, "source")], repositories: [repository] };
    const hooks = { healthchecks: { ping_url: (await json("push-url", "borg")).url } };
    writeTree(folder, { "config.yaml": { location, hooks } });
    const backUp = () => run("borgmatic", ["--config", join(folder, "config.yaml"), "create"], { env });

    expect((await backUp()).code).not.toBe(0);
    await becomes("borg", "outage");
    await run("borg", ["init", "--encryption", "none", repository], { env });
    expect((await backUp()).code).toBe(0);
    await becomes("borg", "operational");
    expect((await json("status", "borg")).monitors[0].pings.latest).toMatchObject([
      { kind: "success", durationMs: expect.any(Number) },
      { kind: "failure", message: expect.stringContaining("non-zero exit status 2") },
    ]);
  });
});

test("a path with no /ping reaches the job, and other paths are still the page's", async () => {
  const { url } = await json("push-url", "backup");
  const statusOf = async (address, headers = {}) => (await fetch(address, { headers })).status;
  expect(await (await fetch(url.replace("/ping", ""))).text()).toBe("OK");
  expect(await statusOf(url, { "User-Agent": "Slackbot-LinkExpanding 1.0" })).toBe(403);
  const missing = await fetch(`${running.url}/missing`);
  expect([missing.status, missing.headers.get("content-type")]).toEqual([404, expect.stringContaining("text/html")]);
});

test("one job's corrupt pings hide no monitor from perch status, and the next ping mends them", async () => {
  const history = join(cwd, ".perch/dev/history");
  const stored = readJson(history, JOBS.key).jobs.find(({ name }) => name === "backup");
  writeTree(history, { [pingsOf(stored).key]: "{" });
  const warningsOf = async () => (await json("status")).monitors.find(({ name }) => name === "backup").warnings;
  const warning = expect.stringContaining("is corrupt. The job's next ping replaces it.");
  expect(await warningsOf()).toContainEqual(warning);
  await fetch(`${running.url}/ping/${stored.tokens[0]}`);
  expect(await warningsOf()).not.toContainEqual(warning);
});

test("a token survives a rename, can be replaced, and stops with its monitor", async () => {
  const { url } = await json("push-url", "moving");
  const reconfigure = (last) =>
    writeTree(cwd, {
      "terraform.tfvars.json": { monitors: [...monitors.filter(({ name }) => name !== "moving"), ...last] },
    });
  await fetch(url);
  reconfigure([job("moved", { previous_names: "moving" })]);
  await eventually(() => running.output.stdout.includes("Reloaded"));
  await becomes("moved", "operational");
  expect((await json("push-url", "moved")).url).toBe(url);

  const replaced = await json("push-url", "moved", "--replace");
  expect([(await fetch(url)).status, (await fetch(replaced.url)).status]).toEqual([404, 200]);
  reconfigure([]);
  await eventually(async () => (await fetch(replaced.url)).status === 404);
});

test.each([
  [["push-url"], "takes the name of one push monitor"],
  [["push-url", "site"], '"site" is not a push monitor'],
  [["push-url", "bakup"], 'Did you mean "backup"?'],
])("%j is refused", async (words, message) => {
  expect(await command(...words)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
});

test("perch check leaves push monitors out, and checks their dependants", async () => {
  const { code, stdout, stderr } = await perch(["check", "--json"], { cwd });
  expect([code, JSON.parse(stdout).results]).toMatchObject([0, [{ name: "site", status: "up" }]]);
  expect(stderr).toContain("Push monitors are left out");
  expect(await perch(["check", "backup"], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("perch status backup"),
  });
});

test("a private page's password is not asked of a job", async () => {
  const status_page = { password_hash: `sha256:${"0".repeat(64)}` };
  const folder = tempFolder({
    "terraform.tfvars.json": { status_page, monitors: [job("own", { token: "${AWS_SSM:own}" })] },
  });
  const { url, stop } = await dev(folder, [], SECRETS);
  expect([(await fetch(`${url}/ping/token-from-kuma`)).status, (await fetch(url)).status]).toEqual([200, 401]);
  await stop();
});
