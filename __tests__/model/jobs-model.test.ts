// Holds jobs to naive models, which keep everything that happened and step through time a minute at a go.
import fc from "fast-check";
import { DateTime } from "luxon";
import { JobReader } from "../../canary-script/push/job-reader";
import { maintenanceFrom } from "../../model/planning/maintenance";
import { nextCronMatch } from "../../model/push/cron";
import { DAY, HOUR, iso, MINUTE, SECOND } from "../../model/util/time";
import { configOf } from "../support/config";
import { deployedJobs, job } from "../support/jobs";

const numRuns = 30 * Number(process.env.PERCH_MODEL_SEEDS ?? 5);

describe("cron, against a daemon that wakes each minute", () => {
  const FIELDS = {
    minute: { "*/20": [0, 20, 40], 0: [0], 30: [30], "15,45": [15, 45] },
    hour: { "*": [...Array(24).keys()], 0: [0], 2: [2], "2,14": [2, 14], "1-3": [1, 2, 3], 23: [23] },
  };

  test.each([
    ["Europe/Berlin", "2027-03-28T01:00Z"],
    ["Europe/Berlin", "2027-10-31T01:00Z"],
    ["America/New_York", "2027-11-07T06:00Z"],
    ["America/Santiago", "2027-04-04T03:00Z"],
    ["America/Santiago", "2027-09-05T04:00Z"],
    ["Australia/Lord_Howe", "2027-04-03T15:00Z"],
    ["Australia/Lord_Howe", "2027-10-02T15:30Z"],
  ])("in %s around %s", (zone, change) => {
    const ticks = Array.from({ length: 3 * 24 * 12 }, (_, index) => {
      const time = Date.parse(change) - 5 * HOUR + index * 5 * MINUTE;
      return { time, clock: time + DateTime.fromMillis(time, { zone }).offset * MINUTE };
    });
    expect(ticks[0].clock - ticks[0].time).not.toBe(ticks.at(-1).clock - ticks.at(-1).time);
    for (const [minute, minutes] of Object.entries(FIELDS.minute))
      for (const [hour, hours] of Object.entries(FIELDS.hour)) {
        const matches = (clock) =>
          minutes.includes((clock % HOUR) / MINUTE) && hours.includes(Math.floor((clock % DAY) / HOUR));
        let reached = ticks[0].clock;
        const starts = ticks.filter(({ clock }) => {
          let isDue = false;
          for (; reached <= clock; reached += MINUTE) isDue ||= matches(reached);
          return `${minute}${hour}`.includes("*") ? matches(clock) : isDue;
        });
        const cron = `${minute} ${hour} * * *`;
        const asked = ticks.slice(0, 100).filter((_, index) => index % 3 === 0);
        expect([cron, asked.map(({ time }) => iso(nextCronMatch(cron, zone, time)))]).toEqual([
          cron,
          asked.map(({ time }) => iso(starts.find((start) => start.time > time).time)),
        ]);
      }
  });
});

const DEPLOYED = Date.parse("2027-01-01T00:00:30Z");
const [PERIOD, GRACE] = [20 * MINUTE, 5 * MINUTE];

/** Each span in which the job was in the wrong, from all its pings. `to` is Infinity while it lasts. */
function faultsOf(pings, isCron, window) {
  const results = pings.filter(({ suffix }) => suffix === "" || suffix === "/fail");
  const faults = [];
  [{ at: DEPLOYED }, ...results].forEach(({ at, suffix }, index) => {
    const to = results[index]?.at ?? Infinity;
    if (suffix === "/fail") return faults.push({ from: at, to, isFailure: true });
    const early = index > 0 ? MINUTE : 0;
    let due = isCron ? (Math.floor((at + early) / PERIOD) + 1) * PERIOD : at + PERIOD;
    if (due >= window.start) while (due < window.end) due += PERIOD;
    faults.push({ from: due + GRACE, to });
  });
  for (const start of pings.filter(({ suffix }) => suffix === "/start")) {
    const from = start.at + GRACE;
    const later = pings.filter(({ at }) => at > start.at);
    if (later.some(({ suffix, rid, at }) => suffix === "/start" && rid === start.rid && at <= from)) continue;
    const end = later.find((ping) => results.includes(ping) && (!ping.rid || ping.rid === start.rid || ping.at > from));
    // A job that has failed is down already.
    if (results[results.indexOf(end) - 1]?.suffix !== "/fail") faults.push({ from, to: end?.at ?? Infinity });
  }
  return faults.filter(({ from, to }) => from < to);
}

const event = fc.record({
  afterSeconds: fc.oneof(fc.integer({ min: 1, max: 200 }), fc.integer({ min: 1, max: 1200 })),
  what: fc.constantFrom("run", "run", "run", "lost run", "", "", "", "/start", "/start", "/fail", "/log"),
  rid: fc.constantFrom("", "a", "b"),
});
const story = fc.tuple(
  fc.boolean(),
  fc.nat(120),
  fc.nat(45),
  fc.array(fc.noBias(event), { minLength: 40, maxLength: 60 }),
);

afterEach(() => jest.restoreAllMocks());

test("a run is down exactly when the job is in the wrong, or has been since the last run that was stored", async () => {
  let now;
  jest.spyOn(Date, "now").mockImplementation(() => now);
  const seen = new Set();
  const property = fc.asyncProperty(story, async ([isCron, windowAfter, durationMinutes, events]) => {
    now = DEPLOYED;
    const keys = {
      grace_minutes: 5,
      period_minutes: isCron ? undefined : 20,
      cron: isCron ? "*/20 * * * *" : undefined,
    };
    const [monitor] = configOf({ monitors: [job("backup", keys)] }).monitors;
    const { history, ping } = await deployedJobs([job("backup", keys)]);
    const start = DEPLOYED + windowAfter * MINUTE;
    const window = { start, end: start + durationMinutes * MINUTE };
    const windows = [{ monitors: null, start: iso(start), durationMinutes, timeZone: "UTC" }];
    const inWindow = (time) => time >= window.start && time < window.end;
    const pings = [];
    let lastRun = 0;

    for (const { afterSeconds, what, rid } of events) {
      now += afterSeconds * SECOND;
      if (!what.endsWith("run")) {
        pings.push({ at: now, suffix: what, rid });
        await ping("backup", `${what}?rid=${rid}`);
      } else if (!inWindow(now)) {
        const faults = faultsOf(pings, isCron, window).filter(({ from }) => from < now);
        const isExcused = ({ from, to, isFailure }) => inWindow(from) && (isFailure || to <= window.end);
        const isOpen = faults.some(({ to }) => to === Infinity);
        const wasMissed = faults.some((fault) => fault.from >= lastRun && !isExcused(fault));
        const hasResult = pings.some(({ suffix }) => suffix === "" || suffix === "/fail");
        const reader = new JobReader({
          history,
          maintenanceEnd: (name, time) => maintenanceFrom(windows, time)(name),
          onError: (message) => expect(message).toBeUndefined(),
        });
        const { status, summary = status } = await reader.stateOf(monitor);
        expect([iso(now), status]).toEqual([iso(now), isOpen || wasMissed ? "down" : hasResult ? "up" : "unknown"]);
        seen.add(summary.replace(/\d\S*/g, ""));
        if (what === "lost run") continue;
        await reader.markReported(["backup"]);
        lastRun = now;
      }
    }
  });
  await fc.assert(property, { seed: 1, numRuns });
  // Up, unknown, and each of the seven ways to be down.
  expect(seen.size).toBe(9);
});
