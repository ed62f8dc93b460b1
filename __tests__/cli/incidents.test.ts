// perch incident, perch maintenance and perch status, against a running perch dev.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { runKey } from "../../model/formats/run-record";
import { website } from "../support/config";
import { dev } from "../support/dev";
import { tempFolder } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { eventually, perch } from "../support/processes";
import { httpServer } from "../support/servers";
import { DAY, HOUR, runsFrom } from "../support/status";

jest.setTimeout(240_000);

/** A perch dev whose monitors fail while their path is in `failing`. */
async function stack(values = {}, words = [], files = {}) {
  const failing = new Set();
  const { url } = await httpServer((request, response) =>
    response.writeHead(failing.has(request.url) ? 404 : 200).end("sorry"),
  );
  const monitors = ["api", "web", "admin"].map((name) => ({ name, url: `${url}/${name}`, public: name !== "admin" }));
  const cwd = tempFolder({ "terraform.tfvars.json": { monitors, ...values }, ...files });
  const running = await dev(cwd, words);
  await eventually(async () => (await running.states()).api === "operational");
  const command = (...given) => perchInProcess([...given, "--data", ".perch/dev"], { cwd });
  const json = async (...given) => JSON.parse((await command(...given, "--json")).stdout);
  return { ...running, cwd, failing, command, json };
}

describe("perch incident, between two runs", () => {
  let idle;
  beforeAll(async () => (idle = await stack({}, ["--interval", "3600"])));
  const shown = async (id) => (await idle.status()).announcements.find((each) => each.id === id);

  test("opens, updates and resolves an incident on the page", async () => {
    const { id } = await idle.json(
      "incident",
      "open",
      "Payments fail",
      "--impact",
      "MAJOR",
      "--monitor",
      "api",
      "--monitor",
      "web",
    );
    expect(await eventually(() => shown(id))).toMatchObject({
      title: "Payments fail",
      impact: "major",
      monitors: ["api", "web"],
    });
    await idle.command("incident", "update", id, "--status", "identified");
    await idle.command("incident", "update", id, "--message", "Still at it.");
    await eventually(async () => (await shown(id)).updates.length === 3);
    expect((await shown(id)).updates[0]).toMatchObject({ status: "identified", message: "Still at it." });

    await idle.command("incident", "resolve", id, "--message", "Fixed.");
    await idle.command("incident", "resolve", id);
    await eventually(async () => !(await shown(id)));
    expect(await (await fetch(`${idle.url}/feed.xml`)).text()).toContain("Payments fail (resolved)");
    expect((await idle.json("incident", "list")).incidents).toMatchObject([
      { id, status: "resolved", updates: { length: 4 } },
    ]);
    expect((await idle.command("incident", "list")).stdout).toMatch(
      new RegExp(`${id} +resolved +major .* Payments fail`),
    );
  });

  test("loses nothing when many write at once", async () => {
    const { id } = await idle.json("incident", "open", "Shared");
    const notes = ["a", "b", "c", "d", "e"];
    await Promise.all(
      notes.flatMap((note) => [
        perch(["incident", "update", id, "--message", note, "--data", ".perch/dev"], { cwd: idle.cwd }),
        perch(["incident", "open", note, "--data", ".perch/dev"], { cwd: idle.cwd }),
      ]),
    );
    const { incidents } = await idle.json("incident", "list");
    expect(incidents.map(({ title }) => title)).toEqual(expect.arrayContaining(notes));
    expect(incidents.find((each) => each.id === id).updates.map(({ message }) => message)).toEqual(
      expect.arrayContaining(notes),
    );
  });

  test.each([
    [["incident"], "Use open, update, resolve, list"],
    [["incident", "opne", "x"], 'Did you mean "open"?'],
    [["incident", "open", "two", "words"], "one title, in quotes"],
    [["incident", "open", " "], "The title is empty"],
    [["incident", "open", "x".repeat(201)], "at most 200"],
    [["incident", "open", "x", "--impact", "huge"], '--impact is "huge"; use none, minor'],
    [["incident", "open", "x", "--monitor", "apo"], 'Did you mean "api"?'],
    [["incident", "update", "nothing", "--message", "x"], 'There is no incident "nothing"'],
    [["incident", "update", "nothing"], "needs --message"],
    [["incident", "resolve", "x", "--impact", "none"], "takes no --impact"],
    [["maintenance", "start"], "needs --minutes"],
    [["maintenance", "start", "--minutes", "0"], '--minutes is "0"'],
    [["maintenance", "start", "--minutes", "5", "apo"], 'Did you mean "api"?'],
    [["maintenance", "end", "--id", "nothing"], "no such window"],
    [["status", "--profile", "work"], "Give one of them"],
  ])("%j is refused", async (words, message) => {
    expect(await idle.command(...words)).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
  });

  test("a wrong id is answered with the windows that are running", async () => {
    const { id } = await idle.json("maintenance", "start", "--minutes", "5", "admin");
    expect((await idle.command("maintenance", "end", "--id", "nothing")).stderr).toContain(`${id} of admin is running`);
    await idle.command("maintenance", "end");
  });

  test("without --data, a failure to find the deployment points to perch dev", async () => {
    const { url } = await httpServer((_request, response) => response.writeHead(404).end("{}"));
    const { stderr } = await perch(["status"], { cwd: idle.cwd, env: { AWS_ENDPOINT_URL: url } });
    expect(stderr).toContain("add --data .perch/dev");
  });

  test("a folder that is not perch dev's is refused", async () => {
    const { code, stderr } = await perch(["incident", "open", "x", "--data", "."], { cwd: tempFolder() });
    expect([code, stderr]).toEqual([2, expect.stringContaining("not a data folder")]);
  });

  test("the archive alone restores them", async () => {
    const { incidents } = await idle.json("incident", "list");
    await eventually(async () => (await idle.status()).announcements.length === incidents.length - 1);
    await eventually(() => {
      const archive = JSON.parse(gunzipSync(readFileSync(join(idle.cwd, ".perch/dev/history/state/state.json.gz"))));
      return (
        archive.documents.incidents.flatMap(({ updates }) => updates).length ===
        incidents.flatMap(({ updates }) => updates).length
      );
    });
    await idle.stop();
    for (const folder of ["documents", "live"])
      rmSync(join(idle.cwd, ".perch/dev/history/state", folder), { recursive: true });
    await idle.command("rebuild");
    expect(await idle.json("incident", "list")).toEqual({ incidents });
  });
});

test("maintenance keeps a release quiet, and each pipeline ends its own window", async () => {
  const { json, failing, states, output, command, stop } = await stack();
  const first = await json("maintenance", "start", "--minutes", "30", "api");
  await json("maintenance", "start", "--minutes", "30", "api", "web");
  failing.add("/api");
  expect(await json("maintenance", "end", "--id", first.id)).toMatchObject({
    ended: [{ id: first.id }],
    running: [{ monitors: ["api", "web"] }],
  });
  const runs = () => output.stdout.match(/2 maintenance/g)?.length ?? 0;
  const before = runs();
  await eventually(() => runs() >= before + 3);
  expect(await states()).toEqual({ api: "maintenance", web: "maintenance" });
  expect(output.stdout).not.toMatch(/down/);

  await command("maintenance", "end");
  await eventually(() => output.stdout.includes("Would mail: [perch] api is down"));
  expect(await command("maintenance", "end")).toMatchObject({
    code: 0,
    stdout: expect.stringContaining("No maintenance"),
  });
  await stop();
});

test("maintenance list shows what is running and planned, and takes a display name", async () => {
  const monitors = [website("api", { display_name: "The API" }), website("web")];
  const once = (title, start) => ({ title, start, duration_minutes: 30, monitors: "web" });
  const maintenance = [once("Past", "2020-01-01 02:00"), once("Move", "2099-01-01 02:00")];
  const cwd = tempFolder({ "terraform.tfvars.json": { monitors, maintenance } });
  const running = await dev(cwd, ["--interval", "3600"]);
  const command = async (...words) => (await perch(["maintenance", ...words, "--data", ".perch/dev"], { cwd })).stdout;
  const { id } = JSON.parse(await command("start", "the api", "--minutes", "30", "--json"));
  expect((await command("list")).trim().split("\n").slice(1)).toEqual([
    expect.stringMatching(new RegExp(`^running +${id} .* Maintenance +api$`)),
    expect.stringMatching(/^planned +config +2099-01-01T02:00\S+ +2099-01-01T02:30\S+ +Move +web$/),
  ]);
  expect(JSON.parse(await command("list", "web", "--json")).windows).toMatchObject([{ title: "Move", running: false }]);
  await running.stop();
});

test("maintenance is refused when missing data fires the alarms", async () => {
  const { command, status, stop } = await stack({ alarm_missing_data: "breaching" });
  expect(await command("maintenance", "start", "--minutes", "5")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('"breaching"'),
  });
  expect((await status()).maintenance).toEqual([]);
  await stop();
});

describe("perch status", () => {
  test("shows a private monitor and its latest failure with timings, also after it has recovered", async () => {
    const { json, command, failing, output, stop } = await stack({ alarm_after_failures: 24 });
    failing.add("/admin");
    await eventually(() => output.stdout.match(/1 down/g)?.length >= 3);
    expect((await command("status")).stdout).toMatch(/✕ down +admin \(private\) .* HTTP 404/);
    failing.clear();
    const admin = await eventually(async () =>
      (await json("status", "admin")).monitors.find(({ status }) => status === "operational"),
    );
    expect(admin).toMatchObject({
      public: false,
      latest_failure: { region: "local", trace: [{ hops: [{ status: 404 }] }] },
    });
    expect((await command("status", "admin")).stdout).toMatch(/Latest failure: [^]*time +.*connect [\d.]+ ms/);
    await stop();
  });

  test("finds a failure of a day that has been summed up, and lists warnings", async () => {
    const failure = { status: "down", reason: "HTTP 503: the full reason" };
    const start = Date.now() - 12 * DAY;
    const count = 12 * 24 - 1;
    const statusesOf = (index) => ({ web: index === 2 ? failure : "up", admin: index < count - 3 ? "up" : "degraded" });
    const records = runsFrom(start, count, statusesOf, { every: HOUR, region: "local" });
    const files = Object.fromEntries(records.map((record) => [`.perch/dev/history/${runKey(record)}`, record]));
    const { url } = await httpServer((_request, response) => setTimeout(() => response.end(), 20));
    const monitors = [
      { name: "api", url },
      { name: "web", url },
      { name: "admin", url, degraded_after_ms: 1 },
    ];
    const { json, command, stop } = await stack({ monitors }, [], files);
    expect((await json("status", "web")).monitors[0].latest_failure).toMatchObject({
      at: records[2].startedAt,
      reason: failure.reason,
    });
    expect((await command("status")).stdout).toContain("Warning: admin: it has been slow");
    await stop();
  });
});
