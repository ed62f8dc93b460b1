import { LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { rebuildState } from "../../status-lambda/rebuild";
import { alertingWorld, pager, webhook } from "../support/alerting";
import { website, websites } from "../support/config";
import { eventually } from "../support/processes";
import { DAY, HOUR, MINUTE, recordAt, runsFrom, START, writesIn } from "../support/status";

const CONFIG = { monitors: [website("a", { alarm: false })], alarm_after_failures: 1 };
const refuse = (matches) => (call, perform) => (matches(call) ? Promise.reject(new Error("AccessDenied")) : perform());

describe("an alert goes out, and the invocation fails", () => {
  test.each([
    ["the site bucket refuses every call", ({ store }) => store === "site"],
    ["another record cannot be read", ({ key }) => key.endsWith("perch-2.json")],
    ["the records cannot be listed", ({ operation }) => operation === "list"],
    ["the archive cannot be read", ({ key }) => key === STATE_KEY],
    [
      "only the live state and the records can be reached",
      ({ key }) => key !== LIVE_KEYS.state && !key.startsWith("runs/"),
    ],
  ])("when %s", async (_title, matches) => {
    const world = alertingWorld(CONFIG);
    await world.run(START, { a: "up" });
    world.store(recordAt(START + HOUR, {}, { canary: "perch-2" }));
    world.around = refuse(matches);
    await expect(world.run(START + 2 * HOUR, { a: "down" })).rejects.toThrow("AccessDenied");
    expect(world.subjects()).toEqual(["a is down"]);
  });

  test("when the site bucket has refused every call from the first", async () => {
    const world = alertingWorld(CONFIG);
    world.around = refuse(({ store }) => store === "site");
    await expect(world.run(START, { a: "down" })).rejects.toThrow("AccessDenied");
    expect(world.subjects()).toEqual(["a is down"]);
  });
});

test("a record that could not be read is not sealed over", async () => {
  const world = alertingWorld(CONFIG);
  const records = runsFrom(START, 330, (index) => ({ a: index === 3 ? "down" : "up" }));
  const unreadable = world.store(records[3])[0];
  world.around = refuse(({ key }) => key === unreadable);
  await expect(world.catchUp(records)).rejects.toThrow("AccessDenied");
  world.around = refuse(() => false);
  await world.run(START + 330 * 30 * MINUTE, { a: "up" });
  expect(world.details("a").incidents).toHaveLength(1);
});

test("an outage that ended over an hour before anyone could be told is not announced", async () => {
  const world = alertingWorld(CONFIG);
  await world.run(START, { a: "up" });
  await world.catchUp(runsFrom(START + 30 * MINUTE, 5, (index) => ({ a: index === 0 ? "down" : "up" })));
  expect([world.details("a").incidents.length, world.mail]).toEqual([1, []]);
});

test("a recovery is sent with its true time after the status Lambda was away for days", async () => {
  const hook = await webhook();
  const world = alertingWorld({ ...CONFIG, notifications: [hook.channel] });
  await world.run(START, { a: "down" });
  world.store(...runsFrom(START + 30 * MINUTE, 400, () => ({ a: "up" })));
  world.now = START + 200 * HOUR;
  await world.deploy({ status_page: { title: "Mended" } });
  expect(hook.details().at(-1)).toMatchObject({ type: "recovered", duration_seconds: 1800 });
});

describe("delivery", () => {
  test("every call fails while SNS refuses a mail, which sets off the Lambda's alarm", async () => {
    let refusing = true;
    const sent = [];
    const sendEmail = async (subject) => (refusing ? Promise.reject(new Error("no")) : void sent.push(subject));
    const world = alertingWorld(CONFIG, { sendEmail });
    await expect(world.run(START, { a: "down" })).rejects.toThrow("SNS did not take");
    for (let tick = 0; tick < 3; tick++) {
      world.now += 5 * MINUTE;
      await expect(world.update()).rejects.toThrow("SNS did not take");
    }
    refusing = false;
    await world.update();
    expect([sent, world.endpoint("a").status]).toEqual([["[perch] a is down"], "outage"]);
  });

  test.each([400, 401])("a pager that answers %i for 20 monitors makes one mail", async (status) => {
    const duty = await pager({}, (_request, response) => response.writeHead(status).end());
    const world = alertingWorld({ monitors: websites(20), alarm_after_failures: 1, notifications: [duty.channel] });
    const down = (count) => Object.fromEntries(websites(count).map(({ name }) => [name, "d"]));
    await world.play(down(18));
    await world.play(down(20));
    await world.play(down(20));
    expect(world.subjects()).toEqual(["Messages to pagerduty are failing"]);
    expect(world.mail[0].text).toContain("m17 is down");
  });

  test("a second shard's alert that arrives while the first's is being sent goes out right after", async () => {
    const held = [];
    const hook = await webhook({}, (_request, response, count) => (count === 1 ? held.push(response) : response.end()));
    const world = alertingWorld({
      monitors: [website("a"), website("b")],
      alarm_after_failures: 1,
      notifications: [hook.channel],
    });
    const first = world.run(START, { a: "down" });
    await eventually(() => held[0]);
    await world.run(START, { b: "down" }, { canary: "perch-2" });
    held[0].end();
    await first;
    expect(hook.events()).toEqual(["a down", "b down"]);
  });

  /** The monitor recovers while the first request about its outage is waiting for an answer. */
  async function recoveryDuringSend(service) {
    const held = [];
    const to = await service({}, (_request, response, count) => (count === 1 ? held.push(response) : response.end()));
    const world = alertingWorld({ monitors: [website("a")], alarm_after_failures: 1, notifications: [to.channel] });
    const first = world.run(START, { a: "down" });
    await eventually(() => held[0]);
    await world.run(START + 30_000, { a: "up" });
    return { world, events: to.events, answer: (status) => (held[0].writeHead(status).end(), first) };
  }

  test("a pager's resolve waits for a trigger that is on its way", async () => {
    const { events, answer } = await recoveryDuringSend(pager);
    expect(events()).toEqual(["a trigger"]);
    await answer(202);
    expect(events()).toEqual(["a trigger", "a resolve"]);
  });

  test("a message that fails stays ahead of the recovery that was queued meanwhile", async () => {
    const { world, events, answer } = await recoveryDuringSend(webhook);
    await answer(503);
    await world.update();
    expect(events()).toEqual(["a down", "a down", "a recovered"]);
  });
});

describe("a deleted state", () => {
  const original = alertingWorld(CONFIG);
  beforeAll(async () => {
    await original.catchUp(runsFrom(START, 100 * 24, (index) => ({ a: index % 500 ? "up" : "down" }), { every: HOUR }));
    const expired = original.history.direct.list("runs/", "").slice(0, -35 * 24);
    for (const key of expired) original.history.direct.delete(key);
  });

  function hundredDays() {
    const world = Object.assign(alertingWorld(CONFIG), { now: original.now });
    for (const bucket of ["history", "site"])
      for (const [key, object] of original[bucket].objects) world[bucket].objects.set(key, object);
    return world;
  }

  test.each([STATE_KEY, "state/"])(
    "is never begun again in silence, and a rebuild restores all of it: %s",
    async (prefix) => {
      const world = hundredDays();
      const [before, version] = [world.files(), world.history.objects.get(STATE_KEY).body];
      for (const key of world.history.direct.list(prefix, "")) world.history.direct.delete(key);
      await expect(world.update()).rejects.toThrow("perch rebuild");
      expect([world.history.objects.has(STATE_KEY), world.files()]).toEqual([false, before]);

      await rebuildState(world.plan, [{ savedAt: 1, read: async () => version }], world.services());
      world.site.objects.clear();
      await world.update();
      expect(world.files()).toEqual(before);
    },
  );

  test("the archive alone, from within the hour, is a full backup", async () => {
    const world = hundredDays();
    for (let run = 0; run < 3; run++)
      await world.run(START + 100 * DAY + run * HOUR, { a: "down" }, { intervalSeconds: 3600 });
    const other = alertingWorld(CONFIG);
    other.now = world.now;
    await other.update();
    other.history.direct.put(STATE_KEY, world.history.objects.get(STATE_KEY).body);
    await other.update();
    expect([other.files(), other.mail]).toEqual([world.files(), []]);
  });

  test.each([LIVE_KEYS.state, LIVE_KEYS.days, LIVE_KEYS.details, LIVE_KEYS.manifest])(
    "%s is made again",
    async (key) => {
      const [world, orderly] = [hundredDays(), hundredDays()];
      world.history.direct.delete(key);
      for (const each of [world, orderly]) await each.run(START + 100 * DAY - 30 * MINUTE, { a: "down" });
      expect([world.files(), world.mail]).toEqual([orderly.files(), orderly.mail]);
    },
  );
});

describe("the backfill", () => {
  const metricsWith = (stepHistory) => ({ metrics: { stepHistory } });

  test("holds up neither the page nor an alert", async () => {
    let finish;
    const world = alertingWorld(
      CONFIG,
      metricsWith(() => new Promise((resolve) => (finish = resolve))),
    );
    const call = world.catchUp([recordAt(START, { a: "down" })]);
    await eventually(() => finish);
    expect([world.subjects(), world.endpoint("a").status]).toEqual([["a is down"], "outage"]);
    finish([[]]);
    await call;
  });

  test.each([
    ["is tried three times when it keeps failing", () => Promise.reject(new Error("Throttling")), 3],
    ["asks once, for a point a month, when there is nothing to find", async () => [[]], 1],
  ])("%s", async (_title, answer, count) => {
    const stepHistory = jest.fn(answer);
    const world = alertingWorld(CONFIG, metricsWith(stepHistory));
    for (let tick = 0; tick < 6; tick++) await world.catchUp([recordAt(START + tick * 5 * MINUTE, { a: "up" })]);
    expect(stepHistory.mock.calls.map(([, { periodMs }]) => periodMs)).toEqual(Array(count).fill(30 * DAY));
  });
});

test("what a record reads and writes does not grow with history", async () => {
  async function costAfter(days) {
    const world = alertingWorld({ monitors: websites(20) });
    const results = (index) =>
      Object.fromEntries(
        websites(20).map(({ name }, n) => [name, (index + n) % 200 === 30 && index < (days - 1) * 48 ? "down" : "up"]),
      );
    await world.catchUp(runsFrom(START, days * 48 + 5, results));
    const calls = await world.callsOf(() => world.run(START + days * DAY + 150 * MINUTE, results(Infinity)));
    return {
      keys: calls.map(({ key }) => key.replace(/^runs.*/, "record")),
      written: writesIn(calls),
      bytes: JSON.stringify(world.live()).length,
    };
  }
  const [young, old] = [await costAfter(8), await costAfter(200)];
  expect(old.keys).toEqual(young.keys);
  expect(old.written).toEqual([LIVE_KEYS.state, "status.json"]);
  expect(old.bytes).toBeLessThan(young.bytes * 1.1);
});

test("an older state never overwrites a newer published file", async () => {
  const world = alertingWorld(CONFIG);
  await world.run(START, { a: "up" });
  let overtaken = false;
  const seenAfter = [];
  world.around = async ({ operation, key }, perform) => {
    // The slow invocation has saved its manifest, and has yet to look at any of its files.
    if (operation === "put" && key === LIVE_KEYS.manifest && !overtaken) {
      overtaken = true;
      const etag = perform();
      await world.run(START + 2 * MINUTE, { a: "down" });
      overtaken = "done";
      return etag;
    }
    const result = perform();
    if (overtaken === "done") seenAfter.push(world.endpoint("a").status, world.json("badges/a.json").message);
    return result;
  };
  await world.run(START + MINUTE, { a: "degraded" });
  expect(new Set(seenAfter)).toEqual(new Set(["outage"]));
});

test("no feed item is dated after now, and no two share a date", async () => {
  const maintenance = [
    { start: "2026-07-01", duration_minutes: 5 },
    { start: "2026-06-01", duration_minutes: 5, repeat: "daily" },
  ];
  const world = alertingWorld({ monitors: websites(2), maintenance });
  await world.run(START + HOUR, { m0: "down", m1: "down" });
  await world.run(START + DAY + HOUR, { m0: "up", m1: "up" });
  const dates = [...world.text("feed.xml").matchAll(/<pubDate>(.*?)</g)].map(([, date]) => Date.parse(date));
  // Two outages and their ends, two windows to come, and one that is over.
  expect([dates.length, new Set(dates).size, Math.max(...dates) <= world.now]).toEqual([7, 7, true]);
});
