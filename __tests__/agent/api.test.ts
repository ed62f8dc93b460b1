import { WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import { updateDocument } from "../../model/storage/document";
import { agentWorld, onAgent, reportAt } from "../support/agents";
import { website } from "../support/config";
import { HOUR, MINUTE } from "../support/status";

const TWO_AGENTS = {
  agents: ["home", "office"],
  monitors: [onAgent("wiki"), onAgent("printer", { location: "office" }), website("shop")],
};

test("a token reads its own plan and no other", async () => {
  const world = await agentWorld(TWO_AGENTS);
  const answer = await world.callApi("/agent/plan", await world.tokenOf("home"));
  expect(answer).toMatchObject({ status: 200, time: world.now, plan: { name: "home" }, written: [] });
  expect(JSON.stringify(answer.plan)).not.toMatch(/printer|shop|office/);
});

test.each([undefined, "0".repeat(32), "two words"])("the token %j is refused, and writes nothing", async (token) => {
  const world = await agentWorld(TWO_AGENTS);
  const body = JSON.stringify({
    version: 1,
    process: { id: "a", uptimeMs: 0 },
    runs: [reportAt(world.now, { wiki: "down" })],
  });
  const answer = await world.callApi("/agent/runs", token, body);
  expect(answer).toMatchObject({ status: 401, written: [] });
  expect(answer.calls.length).toBeLessThanOrEqual(1);
  expect(Object.keys(answer)).not.toContain("planVersion");
});

test("a removed agent's token stops working, and returns with its name", async () => {
  const world = await agentWorld(TWO_AGENTS);
  const token = await world.tokenOf("office");
  await world.deploy({ monitors: [onAgent("wiki")] });
  expect((await world.callApi("/agent/plan", token)).status).toBe(401);
  await world.deploy(TWO_AGENTS);
  expect((await world.callApi("/agent/plan", token)).status).toBe(200);
});

test.each([
  ["another agent's monitor", (now) => reportAt(now, { wiki: "up", printer: "down" }), 422, '"printer" is not one'],
  ["a monitor of AWS", (now) => reportAt(now, { shop: "down" }), 422, '"shop" is not one'],
  ["a foreign fault", (now) => reportAt(now, {}, { unchecked: [{ summary: "x", names: ["shop"] }] }), 422, '"shop"'],
  ["a run from the future", (now) => reportAt(now + 3 * MINUTE, { wiki: "up" }), 422, "only those of the hour"],
  ["a run from two hours ago", (now) => reportAt(now - 2 * HOUR, { wiki: "up" }), 422, "only those of the hour"],
  [
    "a run that holds for a week",
    (now) => reportAt(now, { wiki: "up" }, { timeoutSeconds: 6e5 }),
    400,
    "timeoutSeconds",
  ],
  ["an unknown status", (now) => reportAt(now, { wiki: "fine" }), 400, "runs.0.results.0.status"],
  ["too much", (now) => reportAt(now, { wiki: { status: "down", reason: "x".repeat(3e6) } }), 413, "at most 2 MiB"],
])("%s is refused, and nothing is written", async (_title, runAt, status, error) => {
  const world = await agentWorld(TWO_AGENTS);
  expect(await world.upload([runAt(world.now)])).toMatchObject({
    status,
    error: expect.stringContaining(error),
    written: [],
  });
});

test("the function says where a run was made, and who votes", async () => {
  const world = await agentWorld(TWO_AGENTS);
  const claims = { region: "us-east-1", regions: ["a", "b"], quorum: 2, canary: "../../state/state" };
  const { written } = await world.upload([reportAt(world.now, { wiki: "up" }, claims)]);
  expect(written.at(-1)).toMatch(/^runs\/\w+_home_every-10s\.json$/);
  const record = JSON.parse(world.history.objects.get(written.at(-1)).body);
  expect(record).toMatchObject({ version: 2, region: "home", regions: ["home"], quorum: 1 });
});

test("a minute of runs is one record, and the status Lambda needs no listing for it", async () => {
  const world = await agentWorld(TWO_AGENTS);
  await world.report({ wiki: "up" });
  const runs = [1, 2, 3, 4, 5, 6].map((index) => reportAt(world.now - 500 + index * 10_000, { wiki: "up" }));
  world.now += MINUTE;
  const calls = await world.callsOf(() => world.upload(runs));
  expect(calls.filter(({ operation, key }) => operation === "put" && key.startsWith("runs/"))).toHaveLength(1);
  expect(calls.filter(({ operation }) => operation === "list")).toEqual([]);
  expect(world.state().runs).toHaveLength(7);
});

test("an upload that is sent again, with more runs, counts no failure twice", async () => {
  const world = await agentWorld(TWO_AGENTS);
  const failed = reportAt(world.now, { wiki: "down" });
  await world.upload([failed]);
  await world.upload([failed]);
  world.now += 10_000;
  await world.upload([failed, reportAt(world.now, { wiki: "up" })]);
  expect([world.state().runs.length, world.mail]).toEqual([2, []]);
});

test("a run that outlasts its interval stands for all of its time", async () => {
  const world = await agentWorld({ monitors: [onAgent("wiki", { alarm_after_failures: 5 })] });
  const start = world.now;
  world.now += MINUTE;
  const hung = reportAt(start + 10_000, { wiki: "down" }, { durationMs: 30_000, timeoutSeconds: 30 });
  await world.upload([reportAt(start, { wiki: "up" }), hung]);
  expect(world.endpoint("wiki").uptime_24h).toBe(25);
});

test("maintenance that the agent has not heard of excuses its failures, and tells it no title or other name", async () => {
  const world = await agentWorld(TWO_AGENTS);
  const window = { id: "w", title: "Secret move", monitors: ["wiki", "shop"], start: world.now, end: world.now + HOUR };
  await updateDocument(world.history, WINDOWS, () => ({ windows: [window] }));
  await world.report({ wiki: "down" });
  const { windows } = await world.report({ wiki: "down" });
  expect(windows).toEqual([{ ...window, title: "", monitors: ["wiki"] }]);
  expect([world.endpoint("wiki").status, world.mail]).toEqual(["maintenance", []]);
});

describe("maintenance that the agent has not heard of", () => {
  const BLOCKED = { status: "down", kind: "dependency", summary: "not checked, because its parent is down" };

  async function inMaintenance(...monitors) {
    const world = await agentWorld({
      alarm_after_failures: 1,
      monitors: [
        onAgent("db", { previous_names: "store" }),
        onAgent("cache"),
        onAgent("app", { after: ["db", "cache"] }),
        onAgent("wiki", { after: ["app"] }),
      ],
    });
    const window = { id: "w", title: "Upgrade", monitors, start: world.now, end: world.now + HOUR };
    await updateDocument(world.history, WINDOWS, () => ({ windows: [window] }));
    const statuses = () => ["db", "app", "wiki"].map((name) => world.endpoint(name).status);
    return { world, statuses };
  }

  test.each(["db", "store"])("excuses what failed only for %s", async (name) => {
    const { world, statuses } = await inMaintenance("db");
    await world.report({ wiki: BLOCKED, app: BLOCKED, [name]: "down", cache: "up" });
    expect([statuses(), world.mail]).toEqual([["maintenance", "maintenance", "maintenance"], []]);
  });

  test.each([
    ["another parent that is down", { db: "down", cache: "down", app: BLOCKED }],
    ["a fault of its own", { db: "up", cache: "up", app: "down" }],
  ])("does not excuse a dependant with %s", async (_, results) => {
    const { world, statuses } = await inMaintenance("db");
    await world.report({ ...results, wiki: BLOCKED });
    expect(statuses()).toEqual(["maintenance", "outage", "outage"]);
  });

  test("excuses what Perch could not check because of it", async () => {
    const { world, statuses } = await inMaintenance("db");
    const unchecked = [{ summary: "the resolver answers nothing", names: ["db", "app", "wiki"] }];
    await world.upload([reportAt((world.now += 10_000), { cache: "up" }, { unchecked })]);
    expect([statuses(), world.mail]).toEqual([["maintenance", "maintenance", "maintenance"], []]);
  });
});

describe("of two processes with one token", () => {
  const newer = (world, startedAt, more = {}) => ({ id: "second", uptimeMs: world.now - startedAt, ...more });

  async function contested() {
    const world = await agentWorld(TWO_AGENTS);
    await world.report({ wiki: "up" }, { afterMs: MINUTE });
    const startedAt = world.now;
    expect(await world.report({ wiki: "up" }, newer(world, startedAt))).toMatchObject({
      status: 200,
      tokenInUse: false,
    });
    const refused = await world.report({ wiki: "down" });
    expect([refused.status, refused.written.filter((key) => key.startsWith("runs/"))]).toEqual([409, []]);
    return { world, startedAt };
  }

  test("the newer reports, and both are told", async () => {
    const { world, startedAt } = await contested();
    expect(await world.report({ wiki: "up" }, newer(world, startedAt))).toMatchObject({
      status: 200,
      tokenInUse: true,
    });
  });

  test("the older takes over when the newer stops", async () => {
    const { world, startedAt } = await contested();
    await world.upload([], newer(world, startedAt, { stopping: true }));
    expect(await world.report({ wiki: "up" })).toMatchObject({ status: 200, tokenInUse: false });
  });

  test("the older takes over from one that has died, before anyone is told of a silence", async () => {
    const { world } = await contested();
    const statuses = [];
    for (let minute = 0; minute < 6; minute++) {
      statuses.push((await world.report({ wiki: "up" }, { afterMs: MINUTE })).status);
      world.now += 1000;
      await world.update();
    }
    expect([statuses.at(0), statuses.at(-1), world.mail]).toEqual([409, 200, []]);
  });
});

test("a bucket that fails is a 503, which the agent tries again", async () => {
  const world = await agentWorld(TWO_AGENTS);
  const token = await world.tokenOf("home");
  world.around = () => Promise.reject(new Error("S3 is down"));
  expect((await world.callApi("/agent/plan", token)).status).toBe(503);
});
