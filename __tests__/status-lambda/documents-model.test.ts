// Seeded stories of commands, lost events, S3 faults and restores. The model is simply what the commands last wrote.
import { LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { WINDOWS, withWindow } from "../../model/notices/ad-hoc-maintenance";
import { INCIDENTS, statusOf, withIncident } from "../../model/notices/incidents";
import { JOBS } from "../../model/push/jobs";
import { readDocument, updateDocument } from "../../model/storage/document";
import { rebuildState } from "../../status-lambda/rebuild";
import { website } from "../support/config";
import { job } from "../support/jobs";
import { DAY, MINUTE, statusWorld } from "../support/status";

const SEEDS = Array.from({ length: Number(process.env.PERCH_MODEL_SEEDS ?? 4) }, (_, index) => index + 1);
const DOCUMENTS = [WINDOWS, INCIDENTS, JOBS];

/** Each gives a document and its change. `isChosen` picks items at random. */
const COMMANDS = [
  (id, now) => {
    const window = { id, title: id, monitors: ["api"], start: now, end: now + 7 * DAY };
    return [WINDOWS, ({ windows }) => ({ windows: withWindow(windows, window, now) })];
  },
  (_id, now, isChosen) => [
    WINDOWS,
    ({ windows }) => ({
      windows: windows.map((each) => (each.end > now && isChosen() ? { ...each, end: now } : each)),
    }),
  ],
  (_id, now) => [WINDOWS, ({ windows }) => ({ windows: windows.filter(({ end }) => end > now) })],
  (id, at) => {
    const updates = [{ id, at, status: "investigating", message: "Looking." }];
    const incident = { id, title: id, impact: "minor", monitors: null, updates };
    return [INCIDENTS, ({ incidents }) => ({ incidents: withIncident(incidents, incident) })];
  },
  (id, at, isChosen) => {
    const resolution = { id, at, status: "resolved", message: "Over." };
    const resolve = (each) => (isChosen() ? { ...each, updates: [...each.updates, resolution] } : each);
    return [INCIDENTS, ({ incidents }) => ({ incidents: incidents.map(resolve) })];
  },
  (_id, _now, isChosen) => [INCIDENTS, ({ incidents }) => ({ incidents: incidents.filter(() => !isChosen()) })],
  (id) => [JOBS, ({ jobs }) => ({ jobs: jobs.map((each) => ({ ...each, tokens: [id] })) })],
];

/** What matters of a document. A job's first deadline starts again when its register is put back. */
const gistOf = (content) => content.jobs?.map(({ id, tokens }) => ({ id, tokens })) ?? content;

test.each(SEEDS)("nothing that a command ended, removed or replaced comes back (seed %i)", async (seed) => {
  let state = seed * 7919;
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  const pick = (items) => items[Math.floor(next() * items.length)];
  const world = statusWorld({ monitors: [website("api"), job("backup")] });
  const { direct, objects } = world.history;
  await world.update();
  const written = new Map();
  for (const document of DOCUMENTS) written.set(document, await readDocument(world.history, document));
  const backups = [objects.get(STATE_KEY).body];

  const accidents = [
    () => {},
    () => direct.put(STATE_KEY, pick(backups)),
    () => direct.delete(LIVE_KEYS.state),
    () => rebuildState(world.plan, [{ savedAt: 1, read: async () => pick(backups) }], world.services()),
  ];
  async function deliverFaultily(key) {
    world.around = (_call, perform) => (next() < 0.08 ? Promise.reject(new Error("S3 fault")) : perform());
    await world.update([key]).catch((error) => expect(error.message).toBe("S3 fault"));
    world.around = (_call, perform) => perform();
  }

  for (let round = 0; round < 40; round++) {
    for (let nth = 0; nth < 3; nth++) {
      const [document, change] = pick(COMMANDS)(`id-${round}-${nth}`, (world.now += 1000), () => next() < 0.5);
      written.set(document, await updateDocument(world.history, document, change));
      if (next() < 0.5) await deliverFaultily(document.key);
    }
    await pick(accidents)();
    world.now += 5 * MINUTE;
    await world.update();
    if (next() < 0.3) {
      direct.put(pick(DOCUMENTS).key, "{");
      await world.update();
    }
    backups.push(objects.get(STATE_KEY).body);

    for (const [document, content] of written)
      expect(gistOf(await readDocument(world.history, document))).toEqual(gistOf(content));
    const { maintenance, announcements } = world.json("status.json");
    const titles = (items) => items.map(({ title }) => title).sort();
    expect([titles(maintenance), titles(announcements)]).toEqual([
      titles(written.get(WINDOWS).windows.filter(({ end }) => end > world.now)),
      titles(written.get(INCIDENTS).incidents.filter((incident) => statusOf(incident) !== "resolved")),
    ]);
  }
});
