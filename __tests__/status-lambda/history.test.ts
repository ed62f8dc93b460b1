import { STATE_KEY } from "../../model/aws/names";
import { alertingWorld, webhook } from "../support/alerting";
import { website } from "../support/config";
import { DAY, HOUR, MINUTE, recordAt, runsFrom, START, statusWorld, writesIn } from "../support/status";

const ONE = { monitors: [website("a")] };
const up = () => ({ a: "up" });

test("before the first run the page has its monitors, and claims nothing", async () => {
  const world = statusWorld(ONE);
  await world.update();
  expect(world.json("status.json")).toMatchObject({
    version: 1,
    last_updated: null,
    overall_status: "unknown",
    endpoints: [{ name: "a", status: "unknown", uptime_24h: null, uptime_90d: null }],
  });
});

test("duplicate, out-of-order and future-dated records keep uptime right, and a replay changes nothing", async () => {
  const world = statusWorld(ONE);
  world.now = START + 2 * HOUR;
  const records = runsFrom(START, 4, (index) => ({ a: index === 1 ? "down" : "up" }));
  const future = recordAt(START + 30 * DAY, { a: "down" });
  for (const record of [records[3], future, records[0], records[3], records[2], records[1]])
    await world.update(world.store(record));
  expect(world.endpoint("a")).toMatchObject({ status: "operational", uptime_24h: 75, uptime_90d: 75 });
  expect(world.json("status.json").last_updated).toBe(records[3].startedAt);
  expect(writesIn(await world.callsOf(() => world.update(world.store(...records, future))))).toEqual([]);
});

test("six hours without records are left out of the ratio, and the page goes unknown", async () => {
  const world = statusWorld(ONE);
  await world.catchUp(runsFrom(START, 2, (index) => ({ a: index ? "up" : "down" })));
  const lapse = START + 30 * MINUTE + 2 * 30 * MINUTE + 840_000;
  expect(Date.parse(world.endpoint("a").stale_after)).toBe(lapse);
  for (const [now, status] of [
    [lapse, "operational"],
    [lapse + 1, "unknown"],
    [START + 6.5 * HOUR, "unknown"],
  ]) {
    world.now = now;
    await world.update();
    expect([
      world.endpoint("a").status,
      world.json("status.json").overall_status,
      world.json("badges/a.json").message,
    ]).toEqual([status, status, status]);
  }
  expect(world.json("api/v2/status.json").status.indicator).not.toBe("none");
  await world.catchUp(runsFrom(START + 6.5 * HOUR, 2, up));
  expect(world.endpoint("a")).toMatchObject({ status: "operational", uptime_24h: 75 });
});

test("one failure in 30 days of minutes is 99.99", async () => {
  const world = statusWorld(ONE);
  await world.catchUp(
    runsFrom(START, 30 * 1440, (index) => ({ a: index === 5000 ? "down" : "up" }), { every: MINUTE }),
  );
  expect(world.endpoint("a")).toMatchObject({ uptime_24h: 100, uptime_7d: 100, uptime_30d: 99.99 });
  expect(world.state().runs.length).toBeLessThanOrEqual(49 * 60);
});

test("down yesterday and passing since is operational; passing for a day and down now is an outage", async () => {
  const world = statusWorld({ monitors: [website("a"), website("b")] });
  await world.catchUp(
    runsFrom(START, 96, (index) => ({ a: index < 12 ? "down" : "up", b: index === 95 ? "down" : "up" })),
  );
  expect(world.endpoint("a")).toMatchObject({ status: "operational", uptime_24h: 100, uptime_7d: 87.5 });
  expect(world.endpoint("b")).toMatchObject({ status: "outage", uptime_24h: 97.91 });
  expect(world.json("status.json").overall_status).toBe("outage");
});

test("each run stands for its own interval, degraded is up, and maintenance is neither", async () => {
  const world = statusWorld(ONE);
  await world.catchUp([
    recordAt(START, { a: "down" }, { intervalSeconds: 600 }),
    recordAt(START + HOUR, { a: "maintenance" }),
    recordAt(START + 2 * HOUR, { a: "degraded" }),
  ]);
  expect(world.endpoint("a")).toMatchObject({ status: "degraded", uptime_24h: 75 });
  expect(world.json("history.json").endpoints[0].days.at(-1)).toEqual({
    uptime: 75,
    outages: 1,
    down_seconds: 600,
    degraded_seconds: 1800,
    maintenance_seconds: 1800,
  });
});

test("an incident takes its id from its first failed run, and only a pass closes it", async () => {
  const world = statusWorld(ONE);
  await world.run(START, { a: { status: "down", kind: "timeout" } });
  await world.run(START + HOUR, { a: "maintenance" });
  await world.run(START + 20 * HOUR, { a: "down" });
  const opened = {
    id: "a-20260601T000000Z",
    monitor: "a",
    started_at: "2026-06-01T00:00:00.000Z",
    reason: "No response in time",
  };
  expect(world.json("status.json").incidents).toEqual([{ ...opened, ended_at: null, duration_seconds: null }]);
  await world.run(START + 21 * HOUR, up());
  expect(world.json("status.json").incidents).toEqual([]);
  expect(world.json("history.json").incidents).toEqual([
    { ...opened, ended_at: "2026-06-01T21:00:00.000Z", duration_seconds: 2 * 3600, maintenance_seconds: 19 * 3600 },
  ]);
});

test("days are cut in the page's zone, through a change of the clocks", async () => {
  const world = statusWorld({ ...ONE, status_page: { time_zone: "Europe/Berlin" } });
  world.now = 0;
  // 25 October has 25 hours there, from 22:00 UTC on the day before.
  const start = Date.parse("2026-10-24T21:30:00Z");
  await world.catchUp(runsFrom(start, 52, () => ({ a: "down" })));
  const { dates, endpoints } = world.json("history.json");
  expect(dates.slice(-3)).toEqual(["2026-10-24", "2026-10-25", "2026-10-26"]);
  expect(endpoints[0].days.slice(-3).map(({ down_seconds }) => down_seconds / 3600)).toEqual([0.5, 25, 0.5]);
});

test("latency has a median and a 95th percentile, and no point where nothing answered", async () => {
  const world = statusWorld(ONE);
  const result = (index) => (index >= 60 && index < 120 ? "down" : { status: "up", latencyMs: 1 + (index % 60) });
  await world.catchUp(runsFrom(START, 181, (index) => ({ a: result(index) }), { every: MINUTE }));
  const second = START / 1000;
  expect(world.details("a").latency).toEqual({
    "24h": [
      [second, 30, 57],
      [second + 7200, 30, 57],
    ],
    "7d": [[second, 30, 57]],
    "30d": [[second, 30, 57]],
  });
});

describe("over 400 days", () => {
  const world = statusWorld({ monitors: [website("a"), website("gone")] });
  const step = { every: HOUR };
  let onSecondDay;
  const ordinaryRun = (at) => world.callsOf(() => world.run(at, up(), { intervalSeconds: 3600 }));

  beforeAll(async () => {
    await world.catchUp(runsFrom(START, 36, (index) => ({ a: "up", gone: index === 3 ? "down" : "up" }), step));
    world.configure(ONE);
    await world.update();
    onSecondDay = await ordinaryRun(START + 36 * HOUR);
    await world.catchUp(runsFrom(START + 37 * HOUR, 399 * 24 - 1, up, step));
  });

  test("the state stays small, and an update makes no more requests", async () => {
    expect((await ordinaryRun(START + 400.5 * DAY)).length).toBeLessThanOrEqual(onSecondDay.length);
    expect(world.history.objects.get("state/state.json.gz").body.length).toBeLessThan(5000);
    expect(world.details("a").months).toHaveLength(14);
  });

  test("a monitor that was removed has its first day when it comes back", async () => {
    expect(world.text("badges/gone.svg")).toBeUndefined();
    world.configure({ monitors: [website("gone")] });
    await world.update();
    expect(world.details("gone")).toMatchObject({
      months: [{ month: "2026-06", uptime: 97.22 }],
      incidents: [{ duration_seconds: 3600 }],
    });
  });
});

test.each([0, 3])(
  "a renamed monitor keeps its history, when the old name is given %i days after the rename",
  async (daysLate) => {
    const world = statusWorld({ monitors: [website("old")] });
    await world.catchUp(runsFrom(START, 480, (index) => ({ old: index < 48 ? "down" : "up" })));
    world.configure({ monitors: [website("new")] });
    await world.catchUp(runsFrom(START + 10 * DAY, daysLate * 48, () => ({ new: "up" })));
    world.configure({ monitors: [website("new", { previous_names: "old" })] });
    await world.catchUp(runsFrom(START + (10 + daysLate) * DAY, (10 - daysLate) * 48, () => ({ new: "up" })));
    expect(world.endpoint("new")).toMatchObject({ status: "operational", uptime_30d: 95 });
    expect(world.details("new").incidents).toMatchObject([{ monitor: "new", duration_seconds: 86_400 }]);
  },
);

test("a monitor that moves to another shard has one unbroken history", async () => {
  const world = statusWorld({ monitors: [website("a"), website("b")] });
  await world.run(START, { a: "down", b: "up" });
  await world.run(START + 30 * MINUTE, { b: "up" });
  await world.run(START + 30 * MINUTE, { a: "up" }, { canary: "perch-2" });
  expect([world.endpoint("a").uptime_24h, world.endpoint("b").uptime_24h]).toEqual([50, 100]);
  expect(world.details("a").incidents).toMatchObject([{ duration_seconds: 1800 }]);
});

test("a failure leaves the 24-hour uptime a day later, without waiting for the full hour", async () => {
  const world = statusWorld({ monitors: [website("a")] });
  const every = 10 * MINUTE;
  await world.catchUp(runsFrom(START, 145, (run) => ({ a: run === 2 ? "down" : "up" }), { every }));
  const uptimes = [];
  for (const run of [145, 146]) {
    await world.run(START + run * every, { a: "up" }, { intervalSeconds: 600 });
    uptimes.push(world.endpoint("a").uptime_24h);
  }
  expect(uptimes).toEqual([99.3, 100]);
});

test("a late failure from before the hour is not taken for the latest run while the archive cannot be read", async () => {
  const hook = await webhook();
  const world = alertingWorld({ monitors: [website("a")], alarm_after_failures: 1, notifications: [hook.channel] });
  for (const minutes of [0, 50]) await world.run(START + minutes * MINUTE, { a: "up" });
  await world.run(START + HOUR, {});
  world.around = (call, perform) => (call.key === STATE_KEY ? Promise.reject(new Error("denied")) : perform());
  await expect(world.run(START + 30 * MINUTE, { a: "down" })).rejects.toThrow("denied");
  expect([world.endpoint("a").status, hook.events()]).toEqual(["operational", []]);
});
