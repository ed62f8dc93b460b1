// The work of a call stays bounded through mass outages, flapping, backlogs and a list that is cut.
import { setImmediate as nextTurn } from "node:timers/promises";
import { LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { alertingWorld, webhook } from "../support/alerting";
import { website, websites } from "../support/config";
import { DAY, HOUR, MINUTE, recordAt, runsFrom, START, statusWorld } from "../support/status";

const all = (monitors, status) => Object.fromEntries(monitors.map(({ name }) => [name, status]));
const isBadge = ({ key }) => key.startsWith("badges/");

/** Runs `work`, and gives the calls to S3 that came before its first mail. */
async function callsBeforeMail(world, work) {
  const [calls, mailed] = [[], world.mail.length];
  world.around = (call, perform) => (world.mail.length === mailed && calls.push(call), perform());
  await work();
  expect(world.mail.length).toBeGreaterThan(mailed);
  return calls;
}

describe("when every shard's monitors go down together", () => {
  const monitors = websites(240);
  const shards = Array.from({ length: 8 }, (_, index) => monitors.slice(index * 30, (index + 1) * 30));
  const round = (at, status) =>
    shards.map((shard, index) => recordAt(at, all(shard, status), { canary: `perch-${index}` }));
  const badges = (world) => new Set(monitors.map(({ name }) => world.json(`badges/${name}.json`).message));

  async function passing() {
    const world = statusWorld({ monitors });
    await world.catchUp(round(START, "up"));
    world.now = START + 30 * MINUTE + 5000;
    return world;
  }

  test("each badge is looked at once and written once", async () => {
    const world = await passing();
    world.around = (_call, perform) => nextTurn().then(perform);
    const calls = await world.callsOf(async () => {
      const updates = [];
      for (const record of round(START + 30 * MINUTE, "down")) {
        updates.push(world.update(world.store(record)));
        for (let turn = 0; turn < 10; turn++) await nextTurn();
      }
      await Promise.all(updates);
      await world.update();
    });
    expect([badges(world), calls.filter(isBadge).length]).toEqual([new Set(["outage"]), 240 * 4 * 2]);
  });

  test("a writer that is killed holds up only the badges, and only until its time is up", async () => {
    const world = await passing();
    const [first, ...others] = round(START + 30 * MINUTE, "down");
    let killed = false;
    world.around = (call, perform) => {
      killed ||= isBadge(call);
      return killed ? Promise.reject(new Error("killed")) : perform();
    };
    await expect(world.update(world.store(first))).rejects.toThrow("killed");
    world.around = (_call, perform) => perform();
    await world.update(world.store(...others));
    expect([world.endpoint("m239").status, world.json("api/v2/status.json").status.indicator]).toEqual([
      "outage",
      "critical",
    ]);
    world.now += 5 * MINUTE;
    await world.update();
    expect(badges(world)).toEqual(new Set(["outage"]));
  });
});

test("a day of flapping leaves only the last hour's incidents in the live state, and all are counted", async () => {
  const world = statusWorld({ monitors: [website("a", { alarm: false })], alarm_after_failures: 1 });
  const runs = runsFrom(START, 23 * 12, (index) => ({ a: index % 2 ? "up" : "down" }), { every: 5 * MINUTE });
  for (const record of runs.slice(0, 3)) await world.catchUp([record]);
  await world.catchUp(runs);
  const [{ incidents }] = world.live().checkpoint.baseline.monitors;
  // The last hour's six, and the one that the open alert is about.
  expect(incidents).toHaveLength(7);
  expect(world.json("history.json").endpoints[0].days.at(-1).outages).toBe(23 * 6);
  expect(world.details("a").incidents.map(({ started_at }) => Date.parse(started_at))).toEqual(
    Array.from({ length: 50 }, (_, index) => START + 23 * HOUR - (index + 1) * 10 * MINUTE),
  );
});

describe("after a stop that leaves a backlog", () => {
  const CONFIG = { monitors: [website("a", { alarm: false }), website("b", { alarm: false })] };
  const backlog = runsFrom(
    START + MINUTE,
    1200,
    (index) => ({ a: index >= 1198 ? "down" : "up", b: index >= 5 && index < 10 ? "down" : "up" }),
    { every: MINUTE },
  );

  async function stopped(overrides) {
    const world = alertingWorld(CONFIG, overrides);
    await world.run(START, { a: "up", b: "up" }, { intervalSeconds: 60 });
    world.now = START + 1200 * MINUTE + 5000;
    return { world, keys: world.store(...backlog) };
  }

  test.each([
    ["the scheduled call", () => []],
    ["the event of the newest record", (keys) => keys.slice(-1)],
    ["the event of the oldest record", (keys) => keys.slice(0, 1)],
  ])("%s alerts from the newest runs, before it reads older ones or the archive", async (_title, named) => {
    const { world, keys } = await stopped();
    const read = (await callsBeforeMail(world, () => world.update(named(keys)))).map(({ key }) => key);
    expect(read.filter((key) => key === STATE_KEY || keys.slice(1, 700).includes(key))).toEqual([]);
    expect([world.subjects(), world.details("b").incidents.length]).toEqual([["a is down"], 1]);
  });

  test("calls that cannot compact add no more of it to the live state", async () => {
    const { world } = await stopped();
    world.history.direct.put(STATE_KEY, "spoilt");
    await expect(world.update()).rejects.toThrow("perch rebuild");
    const { log } = world.live();
    await world.update();
    expect([log.runs.length, world.live().log]).toEqual([501, log]);
  });

  test("short calls take it in pieces, and end as one long call does", async () => {
    const [{ world: long }, { world }] = [await stopped(), await stopped({ remainingMs: () => 50_000 })];
    await long.update();
    let calls = 0;
    do await world.update();
    while (++calls < 10 && !world.live().checkpoint.complete);
    expect([calls, world.files(), world.subjects()]).toEqual([4, long.files(), ["a is down"]]);
  });
});

describe("a new config", () => {
  async function afterEdit(monitors) {
    const before = [website("a", { alarm: false }), website("b")];
    const world = alertingWorld({ monitors: before });
    await world.catchUp(runsFrom(START, 3, (index) => ({ a: index === 2 ? "down" : "up", b: index ? "up" : "down" })));
    world.configure({ monitors });
    return world;
  }

  test.each([
    ["that cuts the list", website("a", { alarm: false })],
    ["that renames the monitor", website("c", { alarm: false, previous_names: ["z", "a"] })],
  ])("%s alerts before the archive is read", async (_title, monitor) => {
    const world = await afterEdit([monitor]);
    const calls = await callsBeforeMail(world, () => world.run(START + 90 * MINUTE, { a: "down" }));
    expect([calls.filter(({ key }) => key === STATE_KEY), world.subjects()]).toEqual([[], [`${monitor.name} is down`]]);
  });

  test("takes a private monitor off the page even when the archive cannot be read", async () => {
    const world = await afterEdit([website("a"), website("b", { public: false })]);
    expect(world.text("history.json")).toContain('"b"');
    world.history.direct.put(STATE_KEY, "spoilt");
    await expect(world.update()).rejects.toThrow("perch rebuild");
    expect(JSON.stringify(world.files())).not.toMatch(/\\"b\\"|b is down|badges\/b/);
  });
});

describe("a compaction", () => {
  test("keeps a run that arrives while it is under way", async () => {
    const world = statusWorld({ monitors: [website("a"), website("b")] });
    await world.run(START, { a: "up", b: "up" });
    let arrived = false;
    world.around = async ({ operation, key }, perform) => {
      if (operation === "put" && key === LIVE_KEYS.days && !arrived) {
        arrived = true;
        await world.run(START + HOUR + 1000, { b: "down" }, { canary: "perch-2" });
      }
      return perform();
    };
    await world.run(START + HOUR, { a: "up" });
    expect([arrived, world.endpoint("b").status]).toEqual([true, "outage"]);
  });

  test("leaves waiting messages out of the archive, so that a live state made from it sends none again", async () => {
    let status = 503;
    const hook = await webhook({}, (_request, response) => response.writeHead(status).end());
    const world = alertingWorld({ monitors: [website("a")], alarm_after_failures: 1, notifications: [hook.channel] });
    await world.run(START, { a: "up" });
    await world.run(START + DAY, { a: "down" });
    status = 200;
    world.now += 10 * MINUTE;
    await world.update();
    const sent = hook.events();
    expect([sent.length > 1, world.archive().alerts.outages.length]).toEqual([true, 1]);
    world.history.direct.delete(LIVE_KEYS.state);
    world.now += 10 * MINUTE;
    await world.update();
    expect(hook.events()).toEqual(sent);
  });
});
