import { gzipSync } from "node:zlib";
import { STATE_KEY } from "../../model/aws/names";
import { EXCLUSIONS } from "../../model/notices/exclusions";
import { packRollup, unpackRollup } from "../../status-lambda/history/history";
import { website } from "../support/config";
import { idAt, perchOn, reportOn } from "../support/reporting";
import { DAY, HOUR, MINUTE, runsFrom, START, statusWorld } from "../support/status";

jest.setTimeout(60_000);

const JUNE = ["--month", "2026-06"];
const REASON = "Our own firewall <blocked> the check";
const hours = (count) => START + count * HOUR;

/** `outages` has each monitor's, as hours from the start. */
async function worldWith(outages, { days = 8, ...values } = {}) {
  const world = statusWorld({ monitors: Object.keys(outages).map((name) => website(name)), ...values });
  const statusAt = (spans, at) => (spans.some(([from, to]) => at >= hours(from) && at < hours(to)) ? "down" : "up");
  const statusesAt = (at) => Object.entries(outages).map(([name, spans]) => [name, statusAt(spans, at)]);
  await world.catchUp(runsFrom(START, days * 48, (_, at) => Object.fromEntries(statusesAt(at))));
  return world;
}

const exclude = (world, ...words) => perchOn(world, "exclude", ...words, "--reason", REASON);
const barOf = (world, name, date) => {
  const { dates, endpoints } = world.json("history.json");
  return endpoints.find((each) => each.name === name).days[dates.indexOf(date)];
};

test("an outage on sealed days is struck out everywhere, is still listed, and comes back whole", async () => {
  const world = await worldWith({
    web: [
      [2, 3],
      [23, 25],
    ],
  });
  const id = idAt("web", hours(23));
  const figures = () => [world.endpoint("web"), world.json("history.json").endpoints, world.details("web")];
  const before = figures();
  expect(world.archive().sealedUntil).toBeGreaterThan(hours(25));

  expect((await exclude(world, `https://status.example.com/#incident/${id}`)).stdout).toContain("neither up nor down");
  expect(barOf(world, "web", "2026-06-01")).toMatchObject({ uptime: 95.65, outages: 1, excluded_seconds: 3600 });
  expect(barOf(world, "web", "2026-06-02")).toMatchObject({ uptime: 100, outages: 0, down_seconds: 0 });
  expect(world.endpoint("web").uptime_30d).toBe(99.47);
  expect(world.json("badges/web.uptime.json").message).toMatch(/^99\.4/);
  for (const { incidents } of [world.json("history.json"), world.details("web")])
    expect(incidents.map(({ excluded_reason }) => excluded_reason)).toEqual([REASON, undefined]);
  expect(world.text("feed.xml")).toContain("Excluded from uptime: Our own firewall");
  expect(world.json("api/v2/incidents.json").incidents.map(({ impact }) => impact)).toEqual(["none", "major"]);
  expect((await reportOn(world, ...JUNE)).web).toMatchObject({
    uptime: 99.47,
    down_seconds: 3600,
    excluded_seconds: 7200,
    outages: 1,
    mean_recovery_seconds: 3600,
  });
  for (const format of [[], ["--csv"]])
    expect((await perchOn(world, "report", ...JUNE, ...format)).stdout).toContain(REASON);

  expect((await perchOn(world, "exclude", id, "--undo")).stdout).toContain("counts as down again");
  expect(figures()).toEqual(before);
  expect((await perchOn(world, "exclude", id, "--undo")).stdout).toContain("was not excluded");
});

test("an outage that ended this hour is struck out, and the next one counts and alerts", async () => {
  const world = statusWorld({ monitors: [website("web", { alarm: false })] });
  const run = (minute, web) => world.run(START + minute * MINUTE, { web }, { intervalSeconds: 300 });
  for (const [minute, status] of [
    [50, "up"],
    [55, "down"],
    [60, "down"],
    [65, "up"],
  ])
    await run(minute, status);
  await exclude(world, idAt("web", START + 55 * MINUTE));
  expect(world.endpoint("web")).toMatchObject({ uptime_24h: 100, uptime_7d: 100 });

  const mailed = world.mail.length;
  for (const minute of [70, 75]) await run(minute, "down");
  expect(world.endpoint("web")).toMatchObject({ status: "outage", uptime_24h: 50 });
  expect(world.mail).toHaveLength(mailed + 1);
  expect(await exclude(world, idAt("web", START + 70 * MINUTE))).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("is still open"),
  });
});

test("an incident that a late record has made longer counts again", async () => {
  const world = statusWorld({ monitors: [website("web")] });
  for (const [hour, web] of [
    [0, "up"],
    [1, "down"],
    [1.5, "up"],
  ])
    await world.run(hours(hour), { web });
  await exclude(world, idAt("web", hours(1)));
  await world.run(hours(0.5), { web: "down" });
  expect(world.endpoint("web").uptime_24h).toBe(50);
  expect(world.details("web").incidents[0].excluded_reason).toBeUndefined();
});

test.each([1, 8])("it follows a rename, and strikes out nothing else in a merge, after %i days", async (days) => {
  const world = await worldWith({ web: [[2, 6]], old: [[2, 6]], kept: [[3, 4]] }, { days });
  await exclude(world, idAt("web", hours(2)), idAt("old", hours(2)));
  world.configure({
    monitors: [website("site", { previous_names: "web" }), website("kept", { previous_names: "old" })],
  });
  await world.update();
  const excludedOf = (name) => world.details(name).incidents.filter(({ excluded_reason }) => excluded_reason);
  expect(excludedOf("site")).toHaveLength(1);
  expect(excludedOf("kept").map(({ id }) => id)).not.toContain(idAt("kept", hours(3)));
  expect(world.endpoint("kept").uptime_30d).toBeLessThan(100);
});

test("a day that an earlier release sealed is shared among its incidents", async () => {
  const world = await worldWith({
    web: [
      [2, 3],
      [5, 8],
    ],
  });
  const archive = world.archive();
  const rollups = archive.rollups.map((rollup) => packRollup({ ...unpackRollup(rollup), downTime: undefined }));
  world.history.direct.put(STATE_KEY, gzipSync(JSON.stringify({ ...archive, rollups, version: 3 })));
  await exclude(world, idAt("web", hours(5)));
  expect(barOf(world, "web", "2026-06-01")).toMatchObject({ down_seconds: 3600, excluded_seconds: 3 * 3600 });
});

test("a backup holds it, and a lost document is written again", async () => {
  const world = await worldWith({ web: [[2, 3]] });
  await exclude(world, idAt("web", hours(2)));
  const restored = statusWorld({ monitors: [website("web")] });
  restored.now = world.now;
  restored.history.direct.put(STATE_KEY, world.history.direct.get(STATE_KEY).body);
  expect((await reportOn(restored, ...JUNE)).web.excluded_seconds).toBe(3600);
  await restored.update();
  expect(restored.endpoint("web").uptime_30d).toBe(100);
  expect(restored.history.direct.get(EXCLUSIONS.key).body.toString()).toContain(REASON);
});

test("a private monitor's reason is published nowhere", async () => {
  const world = await worldWith(
    { web: [], db: [[2, 3]] },
    { monitors: [website("web"), website("db", { public: false })] },
  );
  await exclude(world, idAt("db", hours(2)));
  expect((await reportOn(world, ...JUNE)).db.uptime).toBe(100);
  expect(JSON.stringify(world.files())).not.toContain("firewall");
});

describe.each([
  ["a sealed day", 8],
  ["today", 0.5],
])("a component, on %s", (_title, days) => {
  const status_page = { components: [{ name: "shop", monitors: ["a", "b"] }] };
  const outages = { a: [[2, 6]], b: [[2, 3]] };
  const checked = days * 24;
  const expectFigures = async (world, down, excluded) => {
    const figures = { down_seconds: down * 3600, excluded_seconds: excluded * 3600 };
    const uptime = Math.floor(((checked - down - excluded) * 10_000) / (checked - excluded)) / 100;
    expect((await reportOn(world, ...JUNE)).shop).toMatchObject({ ...figures, uptime });
    expect({ excluded_seconds: 0, ...barOf(world, "shop", "2026-06-01") }).toMatchObject(figures);
    expect(world.endpoint("shop")).toMatchObject({ uptime_30d: uptime, ...(days < 1 && { uptime_24h: uptime }) });
  };

  test("has its members' outages excluded by its own id", async () => {
    const world = await worldWith(outages, { days, status_page });
    await exclude(world, idAt("shop", hours(2)));
    await expectFigures(world, 0, 4);
    await perchOn(world, "exclude", idAt("shop", hours(2)), "--undo");
    await expectFigures(world, 4, 0);
  });

  test("stays down while another member really was", async () => {
    const world = await worldWith(outages, { days, status_page });
    await exclude(world, idAt("a", hours(2)));
    await expectFigures(world, 1, 3);
    expect(world.details("shop").incidents).toMatchObject([
      { id: idAt("shop", hours(3)), duration_seconds: 3 * 3600, excluded_reason: REASON },
      { id: idAt("shop", hours(2)), duration_seconds: 3600 },
    ]);
  });
});

test("several are excluded at once, or none when one is wrong", async () => {
  const world = await worldWith({ a: [[2, 3]], b: [[2, 3]] }, { days: 1 });
  const ids = ["a", "b"].map((name) => idAt(name, hours(2)));
  expect((await exclude(world, ...ids, idAt("b", START + DAY))).stderr).toContain(`Its latest are ${ids[1]}.`);
  expect(world.history.objects.has(EXCLUSIONS.key)).toBe(false);
  expect(JSON.parse((await exclude(world, ...ids, "--json")).stdout).incidents.map(({ id }) => id)).toEqual(ids);
  await exclude(world, ...ids);
  expect(world.live().documents.exclusions).toHaveLength(2);
});

test.each([
  [[], "needs the id of an outage"],
  [["x"], "either --reason TEXT"],
  [["x", "--undo", "--reason", "y"], "either --reason TEXT"],
  [["x", "--reason", " "], "--reason is empty"],
  [["x", "--reason", "y".repeat(301)], "at most 300"],
  [["4f2a9c01be", "--reason", "y"], "A posted incident changes no uptime"],
])("%j is refused", async (words, message) => {
  const world = await worldWith({ web: [] }, { days: 0.25 });
  expect(await perchOn(world, "exclude", ...words)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});
