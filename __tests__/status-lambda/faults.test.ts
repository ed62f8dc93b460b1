import { setImmediate as nextTurn } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { LIVE_KEYS } from "../../model/aws/names";
import { rebuildState } from "../../status-lambda/rebuild";
import { website } from "../support/config";
import { DAY, HOUR, MINUTE, recordAt, runsFrom, START, statusWorld, writesIn } from "../support/status";

const CONFIG = { monitors: [website("a", { alarm: false }), website("b")] };
const STATE = "state/state.json.gz";
const STORY = runsFrom(START, 4, (index) => ({ a: index === 1 || index === 2 ? "down" : "up", b: "up" }));
const historyOf = (world) => ({ ...world.state(), files: world.files() });

/** The story's runs, each with its event and a catch-up five minutes later. `during` wraps the third run's event. */
async function play(during = (_world, update) => update()) {
  const world = statusWorld(CONFIG);
  for (const [index, record] of STORY.entries()) {
    world.now = Date.parse(record.startedAt) + 5000;
    const update = () => world.update(world.store(record));
    await (index === 2 ? during(world, update) : update());
    world.now += 5 * MINUTE;
    await world.update();
  }
  return world;
}

const FAULTS = {
  "fails before it takes effect": (nth, count, perform) =>
    count === nth ? Promise.reject(new Error("SlowDown")) : perform(),
  "takes effect and then times out": (nth, count, perform) =>
    count === nth ? (perform(), Promise.reject(new Error("TimeoutError"))) : perform(),
  "is the last before the process is killed": (nth, count, perform) =>
    count > nth ? Promise.reject(new Error("killed")) : perform(),
};

test.each(Object.keys(FAULTS))("whichever call %s, history and the page end as after an orderly pass", async (kind) => {
  let calls;
  const orderly = await play(async (world, update) => (calls = await world.callsOf(update)));
  expect(calls.length).toBeGreaterThan(12);
  for (let nth = 1; nth <= calls.length; nth++) {
    const world = await play(async (faulty, update) => {
      let count = 0;
      faulty.around = (_call, perform) => FAULTS[kind](nth, ++count, perform);
      await update().catch(() => {});
      faulty.around = (_call, perform) => perform();
    });
    expect(historyOf(world)).toEqual(historyOf(orderly));
    // A message is repeated only when the fault comes between sending it and saving that it was sent.
    expect([...new Set(world.mail.map(({ subject }) => subject))]).toEqual([
      "[perch] a is down",
      "[perch] a has recovered",
    ]);
    expect(world.mail.length).toBeLessThanOrEqual(3);
  }
});

test("lost events are made up for by the next one, and by the schedule", async () => {
  const orderly = await play();
  const world = statusWorld(CONFIG);
  await world.run(START, { a: "up", b: "up" });
  const keys = world.store(...STORY);
  world.now = orderly.now;
  await world.update(keys.slice(-1));
  expect(historyOf(world)).toEqual(historyOf(orderly));
  expect(world.mail.map(({ subject }) => subject)).toEqual(["[perch] a has recovered"]);
});

test("a backlog longer than one invocation is taken in whole, over several", async () => {
  const records = runsFrom(START, 900, (index) => ({ a: index % 100 ? "up" : "down", b: "up" }));
  const [orderly, hurried] = [statusWorld(CONFIG), statusWorld(CONFIG, { remainingMs: () => 30_000 })];
  await orderly.catchUp(records);
  await hurried.catchUp(records);
  expect(hurried.endpoint("b").status).toBe("operational");
  expect(hurried.live().checkpoint.complete).toBe(false);
  for (let tick = 0; tick < 4; tick++) await hurried.update();
  expect(historyOf(hurried)).toEqual(historyOf(orderly));
});

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  "overlapping invocations end with the newest page and one message (seed %i)",
  async (seed) => {
    const orderly = await play();
    const world = statusWorld(CONFIG);
    await world.run(START, { a: "up", b: "up" });
    world.now = orderly.now;
    async function pause() {
      seed = (seed * 48_271) % 2_147_483_647;
      for (let turns = Math.floor((seed % 1000) ** 3 / 5e7); turns >= 0; turns--) await nextTurn();
    }
    world.around = (_call, perform) => pause().then(perform);
    const updates = [];
    for (const record of [...STORY, ...STORY])
      updates.push(
        await pause()
          .then(pause)
          .then(() => [world.update(world.store(record))]),
      );
    await Promise.all(updates.flat());
    expect(world.files()).toEqual(orderly.files());
    expect(new Set(world.mail.map(({ subject }) => subject)).size).toBe(world.mail.length);
  },
);

test("a slow write of an old badge does not outlast a newer one that restored its content", async () => {
  const world = statusWorld(CONFIG);
  await world.run(START, { a: "up", b: "up" });
  let newer;
  world.around = async ({ operation, key }, perform) => {
    if (operation === "put" && key === "badges/b.json" && !newer)
      await (newer = world.run(START + HOUR, { a: "up", b: "up" }));
    return perform();
  };
  await world.run(START + 30 * MINUTE, { a: "up", b: "down" });
  expect([world.json("badges/b.json").message, world.endpoint("b").status]).toEqual(["operational", "operational"]);
});

test("one file that cannot be written holds up neither status.json nor a message, and fails the invocation", async () => {
  const world = statusWorld({ ...CONFIG, alarm_after_failures: 1 });
  world.around = ({ key }, perform) => (key === "feed.xml" ? Promise.reject(new Error("AccessDenied")) : perform());
  await expect(world.run(START, { a: "down", b: "up" })).rejects.toThrow("AccessDenied");
  expect([world.endpoint("a").status, world.mail.length]).toEqual(["outage", 1]);
});

test("an emptied site is published again", async () => {
  const world = await play();
  const before = world.files();
  world.site.objects.clear();
  await world.update();
  expect(world.files()).toEqual(before);
});

test.each([
  ["half a record", '{"version":1,"res'],
  ["nothing", ""],
  ["the wrong shape", '{"version":1,"results":"x"}'],
])("a record that holds %s is set aside and logged", async (_title, content) => {
  const world = statusWorld(CONFIG);
  const key = "runs/20260601T000000000Z_us-east-1_perch.json";
  world.history.direct.put(key, content);
  await world.run(START + MINUTE, { a: "up", b: "up" });
  await world.update();
  expect(world.history.objects.get(`set-aside/${key}`).body.toString()).toBe(content);
  expect(world.log).toEqual([expect.stringContaining(`${key} is corrupt`)]);
  expect(world.endpoint("a").status).toBe("operational");
});

test("a record of a newer version is left where it is", async () => {
  const world = statusWorld(CONFIG);
  const [key] = world.store({ ...recordAt(START, { a: "up" }), version: 3 });
  await world.update([key]);
  expect([world.history.objects.has(key), world.endpoint("a").status]).toEqual([true, "unknown"]);
});

describe.each([
  ["cut short", (body) => body.subarray(0, 40), "perch rebuild"],
  ["not a state", () => gzipSync('{"version":1}'), "perch rebuild"],
  ["of a newer version", () => gzipSync('{"version":4}'), "newer Perch"],
])("when it is %s", (_title, spoil, advice) => {
  async function runAfterSpoiling(key) {
    const world = await play();
    world.history.direct.put(key, spoil(world.history.objects.get(key).body));
    const run = () => expect(world.run(START + DAY, { a: "down" })).rejects.toThrow(advice);
    return { world, written: writesIn(await world.callsOf(run)) };
  }

  test("the live state is never overwritten, and nothing else is written", async () => {
    expect((await runAfterSpoiling(LIVE_KEYS.state)).written).toEqual([]);
  });

  test("the archive is never overwritten, and the page and alerts go on", async () => {
    const { world, written } = await runAfterSpoiling(STATE);
    expect(written).not.toContain(STATE);
    await expect(world.run(START + DAY + 30 * MINUTE, { a: "down" })).rejects.toThrow(advice);
    expect([world.endpoint("a").status, world.mail.at(-1).subject]).toEqual(["outage", "[perch] a is down"]);
  });
});

test("a rebuild from an earlier version and the later records loses nothing", async () => {
  const records = runsFrom(START, 960, (index) => ({ a: index % 97 ? "up" : "down", b: "up" }));
  const world = statusWorld(CONFIG);
  await world.catchUp(records.slice(0, 600));
  const earlier = world.history.objects.get(STATE).body;
  for (const key of world.history.direct.list("runs/", "")) world.history.direct.delete(key);
  await world.catchUp(records.slice(600));
  const whole = historyOf(world);

  world.history.direct.put(STATE, "spoilt");
  const versions = [Buffer.from("spoilt"), earlier].map((body, index) => ({
    savedAt: 10 - index,
    read: async () => body,
  }));
  const { baseSavedAt, runsAdded, keptAs } = await rebuildState(world.plan, versions, world.services());
  await world.update();
  expect([baseSavedAt, runsAdded, world.history.objects.get(keptAs).body.toString()]).toEqual([9, 360, "spoilt"]);
  expect(historyOf(world)).toEqual(whole);
});

test("a state restored from a backup takes the page with it", async () => {
  const world = statusWorld(CONFIG);
  await world.run(START, { a: "up", b: "up" });
  const [backup, files] = [new Map(world.history.objects), world.files()];
  await world.run(START + MINUTE, { a: "down", b: "down" });
  world.history.objects.clear();
  for (const [key, object] of backup) world.history.objects.set(key, object);
  await world.update();
  expect(world.files()).toEqual(files);
});
