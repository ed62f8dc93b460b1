// What the status Lambda does with manual incidents, ad hoc maintenance and push monitors.
import { DOCUMENTS_PREFIX, LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { WINDOWS, withWindow } from "../../model/notices/ad-hoc-maintenance";
import { INCIDENTS, withIncident } from "../../model/notices/incidents";
import { JOBS } from "../../model/push/jobs";
import { judgeJob } from "../../model/push/judge";
import { pingsOf } from "../../model/push/pings";
import { readDocument, updateDocument } from "../../model/storage/document";
import { rebuildState } from "../../status-lambda/rebuild";
import { website } from "../support/config";
import { readJson } from "../support/files";
import { job } from "../support/jobs";
import { DAY, HOUR, MINUTE, recordAt, START, statusWorld, writesIn } from "../support/status";

const MONITORS = [website("api", { alarm: false }), website("hidden", { public: false }), job("backup")];

async function deployed(more = {}) {
  const world = statusWorld({ alarm_after_failures: 1, monitors: MONITORS, ...more });
  await world.update();
  return world;
}

/** Writes as a command does, and delivers the S3 event. */
async function write(world, document, change) {
  await updateDocument(world.history, document, change);
  await world.update([document.key]);
}
function openIncident(world, { at = world.now, message = "Looking.", ...more } = {}) {
  const updates = [{ id: "u", at, status: "investigating", message }];
  const incident = { id: "abc", title: "Trouble", impact: "major", monitors: null, updates, ...more };
  return write(world, INCIDENTS, ({ incidents }) => ({ incidents: [...incidents, incident] }));
}
function startWindow(world, more = {}) {
  const window = { id: "w", title: "Release", monitors: ["api"], start: world.now, end: world.now + HOUR, ...more };
  return write(world, WINDOWS, () => ({ windows: [window] }));
}
const jobsIn = async (world) => (await readDocument(world.history, JOBS)).jobs;
const announced = (world) => world.json("status.json").announcements.map(({ id }) => id);

describe("a manual incident", () => {
  test("joins the config's announcements on the page, in the feed and in the API, as text", async () => {
    const world = await deployed({ announcements: [{ title: "Old", updates: [{ at: "2026-05-01", message: "x" }] }] });
    await openIncident(world, { title: "<b>Trouble</b>", message: "a & <script>" });
    expect(world.json("status.json")).toMatchObject({
      overall_status: "outage",
      announcements: [{ id: "abc", title: "<b>Trouble</b>" }, { title: "Old" }],
    });
    expect(world.json("api/v2/incidents/unresolved.json").incidents[0].incident_updates[0].body).toBe("a & <script>");
    expect(world.text("feed.xml")).toContain("Trouble");
    expect(world.text("feed.xml") + world.text("summary.html")).not.toMatch(/<b>|<script>/);
  });

  test("shows at once when its writer's clock is ahead", async () => {
    const world = await deployed();
    await openIncident(world, { at: world.now + MINUTE });
    expect(announced(world)).toEqual(["abc"]);
  });

  test("names no private monitor, and follows a rename through a deploy", async () => {
    const world = await deployed();
    await openIncident(world, { id: "private", title: "Secret", monitors: ["hidden"] });
    await openIncident(world, { monitors: ["hidden", "api"] });
    expect(JSON.stringify(world.files())).not.toMatch(/Secret|hidden/);
    world.configure({ monitors: [website("service", { previous_names: "api" })] });
    await world.update();
    expect(world.json("status.json").announcements).toMatchObject([{ id: "abc", monitors: ["service"] }]);
  });
});

describe("ad hoc maintenance", () => {
  test("shows at once, and ends by itself", async () => {
    const world = await deployed();
    await world.run(START, { api: "up" });
    await startWindow(world);
    expect(world.endpoint("api").status).toBe("maintenance");
    expect(world.json("api/v2/scheduled-maintenances/active.json").scheduled_maintenances).toMatchObject([
      { name: "Release" },
    ]);
    await world.run(START + 30 * MINUTE, { api: "maintenance" });
    await world.run(START + 61 * MINUTE, { api: "up" });
    expect([world.endpoint("api"), world.json("status.json").maintenance, world.mail]).toMatchObject([
      { status: "operational", uptime_24h: 100 },
      [],
      [],
    ]);
  });

  test("does not hide a failure of a run that saw no window", async () => {
    const world = await deployed();
    await startWindow(world);
    await world.run(START + MINUTE, { api: "down" });
    expect([world.endpoint("api").status, world.mail.length]).toEqual(["outage", 1]);
  });
});

describe.each([
  ["the live state's copy", () => {}],
  ["a restored archive", (world, backup) => world.history.direct.put(STATE_KEY, backup)],
  [
    "a rebuild",
    (world, backup) => rebuildState(world.plan, [{ savedAt: 1, read: async () => backup }], world.services()),
  ],
  [
    "a restored archive with no live state",
    (world, backup) => (world.history.direct.put(STATE_KEY, backup), world.history.direct.delete(LIVE_KEYS.state)),
  ],
])("%s does not bring back", (_title, restore) => {
  async function after(world, document, change) {
    const backup = world.history.objects.get(STATE_KEY).body;
    world.now += 2 * HOUR;
    const written = await updateDocument(world.history, document, change);
    await restore(world, backup);
    for (let call = 0; call < 2; call++) await world.update();
    expect(await readDocument(world.history, document)).toEqual(written);
    expect(world.archive().documents ?? written).toMatchObject(written);
  }

  test("a long window that was ended after 50 later ones, and then dropped", async () => {
    const world = await deployed();
    await startWindow(world, { end: START + 7 * DAY });
    await after(world, WINDOWS, ({ windows: [long] }) => {
      let windows = [{ ...long, end: world.now }];
      for (let n = 1; n <= 50; n++)
        windows = withWindow(windows, { ...long, id: `w${n}`, start: START + n, end: START + MINUTE }, world.now);
      expect(windows.map(({ id }) => id)).not.toContain("w");
      return { windows };
    });
    await world.run(world.now, { api: "up" });
    expect([world.endpoint("api").status, world.json("status.json").maintenance]).toEqual(["operational", []]);
  });

  test("a window that was ended", async () => {
    const world = await deployed();
    await startWindow(world, { end: START + 7 * DAY });
    await after(world, WINDOWS, ({ windows: [long] }) => ({ windows: [{ ...long, end: world.now }] }));
    expect(world.json("status.json").maintenance).toEqual([]);
  });

  test("an incident that was resolved after 100 later ones, and then dropped", async () => {
    const world = await deployed();
    await openIncident(world);
    await after(world, INCIDENTS, ({ incidents: [first] }) => {
      const resolution = { id: "r", at: world.now, status: "resolved", message: "Over." };
      let incidents = [{ ...first, updates: [...first.updates, resolution] }];
      for (let n = 1; n <= 100; n++)
        incidents = withIncident(incidents, { ...first, id: `i${n}`, updates: [resolution] });
      expect(incidents.map(({ id }) => id)).not.toContain("abc");
      return { incidents };
    });
    expect(announced(world)).toEqual([]);
  });
});

test("an invocation that read a document before it changed does not put the old content in the live state", async () => {
  const world = await deployed();
  const window = { id: "w", title: "Release", monitors: ["api"], start: START, end: START + HOUR };
  await updateDocument(world.history, WINDOWS, () => ({ windows: [window] }));
  let overtaken = false;
  world.around = async ({ operation, key }, perform) => {
    if (operation === "put" && key === LIVE_KEYS.state && !overtaken) {
      overtaken = true;
      await write(world, WINDOWS, () => ({ windows: [{ ...window, end: START }] }));
    }
    return perform();
  };
  await world.update([WINDOWS.key]);
  expect([overtaken, world.live().documents.windows[0].end]).toEqual([true, START]);
});

test("a record reads no document, and an idle call writes nothing", async () => {
  const world = await deployed();
  await openIncident(world);
  const calls = await world.callsOf(() => world.run(START, { api: "up" }));
  expect(calls.filter(({ key }) => key.startsWith(DOCUMENTS_PREFIX))).toEqual([]);
  expect(announced(world)).toEqual(["abc"]);
  expect(writesIn(await world.callsOf(() => world.update()))).toEqual([]);
});

test("a stack that uses none of this stores none of it", async () => {
  const world = await deployed({ monitors: [website("api")] });
  expect([...world.history.objects.keys()].filter((key) => key.startsWith(DOCUMENTS_PREFIX))).toEqual([]);
  expect([world.live().documents, world.archive().documents]).toEqual([undefined, undefined]);
});

test("documents that cannot be read stop no alert and take nothing off the page", async () => {
  const world = await deployed();
  await openIncident(world);
  world.around = ({ key }, perform) =>
    key.startsWith(DOCUMENTS_PREFIX) ? Promise.reject(new Error("denied")) : perform();
  await expect(world.catchUp([recordAt(START, { api: "down" })])).rejects.toThrow("denied");
  expect([world.mail.length, announced(world)]).toEqual([1, ["abc"]]);
});

test.each([
  ["deleted", (world, key) => world.history.direct.delete(key)],
  ["corrupt", (world, key) => world.history.direct.put(key, "{")],
])("documents that are %s are put back", async (_title, spoil) => {
  const world = await deployed();
  await openIncident(world);
  await startWindow(world);
  const texts = () => [INCIDENTS, WINDOWS, JOBS].map(({ key }) => world.history.objects.get(key).body.toString());
  const before = texts();
  for (const { key } of [INCIDENTS, WINDOWS, JOBS]) spoil(world, key);
  await world.update();
  expect(texts()).toEqual(before);
});

test("a document of a newer Perch is left as it is", async () => {
  const world = await deployed();
  world.history.direct.put(JOBS.key, '{"version":2}');
  await expect(world.update()).rejects.toThrow("newer Perch");
  expect(world.history.objects.get(JOBS.key).body.toString()).toBe('{"version":2}');
});

test.each([
  ["at once", false],
  ["after the Lambda has seen it", true],
])(
  "the archive alone brings incidents, maintenance and tokens to a new stack, rebuilt %s",
  async (_title, lambdaFirst) => {
    const old = await deployed();
    await openIncident(old);
    await startWindow(old);
    const world = statusWorld({ monitors: MONITORS });
    world.now += MINUTE;
    await world.update();
    await openIncident(world, { id: "new" });

    world.history.direct.put(STATE_KEY, old.history.objects.get(STATE_KEY).body);
    if (lambdaFirst) await world.update();
    const { body } = world.history.objects.get(STATE_KEY);
    await rebuildState(world.plan, [{ savedAt: world.now, read: async () => body }], world.services());
    expect((await readDocument(world.history, INCIDENTS)).incidents.map(({ id }) => id)).toEqual(["abc", "new"]);

    await world.update();
    expect([announced(world), world.endpoint("api").status]).toEqual([["new", "abc"], "maintenance"]);
    const [restored, ...others] = await jobsIn(world);
    expect([restored.tokens[0], others]).toEqual([(await jobsIn(old))[0].tokens[0], []]);
    await world.update();
    expect(writesIn(await world.callsOf(() => world.update()))).toEqual([]);
  },
);

describe("a push monitor", () => {
  test("is registered by its first deploy, stays so through others, and has its token in no published file", async () => {
    const world = await deployed();
    const [first] = await jobsIn(world);
    expect([first.activeSince, world.endpoint("backup").status]).toEqual([START, "unknown"]);
    world.now += HOUR;
    world.configure({ monitors: [job("nightly", { previous_names: "backup" })] });
    await world.update();
    expect(await jobsIn(world)).toEqual([{ ...first, name: "nightly" }]);
    expect(JSON.stringify([world.files(), world.log])).not.toContain(first.tokens[0]);
  });

  test("keeps a replaced token dead through a rebuild from an earlier archive", async () => {
    const world = await deployed();
    const { body } = world.history.objects.get(STATE_KEY);
    await write(world, JOBS, ({ jobs }) => ({ jobs: [{ ...jobs[0], tokens: ["new"] }] }));
    await rebuildState(world.plan, [{ savedAt: START, read: async () => body }], world.services());
    await world.update();
    expect((await jobsIn(world)).flatMap(({ tokens }) => tokens)).toEqual(["new"]);
  });

  test("is down on one region's word, where a check needs the quorum, and shows no regions", async () => {
    const regions = ["us-east-1", "eu-west-1", "us-west-2"];
    const world = await deployed({
      regions,
      alarm_after_failures: 2,
      monitors: [website("api"), job("backup", { alarm: false })],
    });
    const voting = { version: 2, quorum: 2, regions };
    await world.run(START, { api: "up" }, { ...voting, region: "eu-west-1" });
    await world.run(START, { api: "down", backup: { status: "down", kind: "late", soleVoter: true } }, voting);
    expect([world.endpoint("api").status, world.endpoint("backup").status]).toEqual(["operational", "outage"]);
    expect([world.endpoint("api").regions.length, world.endpoint("backup").regions]).toEqual([3, undefined]);
    expect(world.json("status.json").incidents).toMatchObject([{ monitor: "backup", reason: "No report in time" }]);
    expect(world.mail.map(({ subject }) => subject)).toEqual(["[perch] backup is down"]);

    await world.run(START + HOUR, { backup: { status: "up", soleVoter: true } }, voting);
    expect(world.endpoint("backup")).toMatchObject({ status: "operational", uptime_24h: 50 });
  });
});

test("version 1 of each document opens", async () => {
  const world = statusWorld({ monitors: MONITORS });
  for (const [key, content] of Object.entries(readJson(__dirname, "../fixtures/documents-1/objects.json")))
    world.history.direct.put(key, JSON.stringify(content));
  await world.update();
  expect([announced(world), world.endpoint("api").status]).toEqual([["3fa85c9e01"], "maintenance"]);
  const [stored] = await jobsIn(world);
  expect(stored.tokens).toEqual(["00112233445566778899aabbccddeeff"]);
  const pings = await readDocument(world.history, pingsOf(stored));
  expect(judgeJob(job("backup"), stored, pings, { now: START, maintenanceEnd: () => undefined }).state.message).toBe(
    "disk full",
  );
});
