// Holds reports, and the page after exclusions, to the naive model: over a change of the clocks, renames and new intervals.
import { website } from "../support/config";
import { naiveHistory } from "../support/naive-history";
import { idAt, perchOn, reportOn } from "../support/reporting";
import { DAY, HOUR, MINUTE, recordAt, statusWorld } from "../support/status";

jest.setTimeout(120_000);

const SEEDS = Array.from({ length: Number(process.env.PERCH_MODEL_SEEDS ?? 2) }, (_, index) => index + 1);
/** Each starts five days before its clocks change. Lord Howe's move by half an hour. */
const ZONES = [
  ["Europe/Berlin", "2026-10-20"],
  ["America/New_York", "2026-03-03"],
  ["Australia/Lord_Howe", "2026-09-29"],
];
const REGIONS = ["us-east-1", "eu-west-1", "ap-south-1"];

class Story {
  monitors = ["a", "b"].map((name) => ({ name, previous: [], health: "up", events: [], excluded: new Set() }));
  minutes = 30;

  constructor(seed) {
    let state = seed * 7919;
    this.random = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
    const [zone, start] = ZONES[seed % ZONES.length];
    const format = new Intl.DateTimeFormat("sv", { timeZone: zone });
    const dates = new Map();
    this.dateOf = (time) => dates.get(time) ?? dates.set(time, format.format(time)).get(time);
    Object.assign(this, { zone, at: Date.parse(start), regions: seed % 2 ? REGIONS.slice(0, 1) : REGIONS });
    this.world = statusWorld(this.config());
    this.world.now = this.at;
  }

  pick(items) {
    return items[Math.floor(this.random() * items.length)];
  }

  config() {
    return {
      regions: this.regions,
      status_page: { time_zone: this.zone },
      monitors: this.monitors.map(({ name, previous }) => website(name, { previous_names: previous })),
    };
  }

  /** Runs start a little late, and some are missed, so that no length of an incident gives its time down. */
  round() {
    const records = [];
    for (const monitor of this.monitors)
      if (this.random() < (monitor.health === "up" ? 0.1 : 0.3))
        monitor.health = this.pick(["up", "up", "down", "down", "down", "degraded", "maintenance"]);
    for (const [index, region] of this.regions.entries()) {
      if (this.random() < 0.04) continue;
      const [at, intervalMs] = [this.at + index * MINUTE + Math.floor(this.random() * 50_000), this.minutes * MINUTE];
      const run = { region, regions: this.regions, quorum: Math.min(2, this.regions.length) };
      for (const { events, health } of this.monitors)
        events.push({ ...run, at, status: health, intervalMs, staleAt: at + 2 * intervalMs + MINUTE });
      const statuses = Object.fromEntries(this.monitors.map(({ name, health }) => [name, health]));
      records.push(
        recordAt(at, statuses, { ...run, version: 2, intervalSeconds: intervalMs / 1000, timeoutSeconds: 60 }),
      );
    }
    this.at += this.minutes * MINUTE;
    return records;
  }

  async step() {
    const until = this.at + this.pick([1, 5, 20]) * HOUR;
    const records = [];
    while (this.at < until || records.length === 0) records.push(...this.round());
    await this.world.catchUp(records);

    const monitor = this.pick(this.monitors);
    const edit = this.pick(["rename", "forget", "interval"]);
    if (edit === "rename") Object.assign(monitor, { previous: [monitor.name], name: `${monitor.name}x` });
    if (edit === "forget") monitor.previous = [];
    if (edit === "interval") this.minutes = this.pick([7, 15, 30, 45]);
    this.world.configure(this.config());
    await this.world.update();

    const closed = this.expected(monitor).incidents.filter(({ end }) => end);
    for (const { start } of new Set([closed.at(-1), this.pick(closed)].filter(Boolean))) {
      const words = monitor.excluded.delete(start) ? ["--undo"] : (monitor.excluded.add(start), ["--reason", "False"]);
      expect(await perchOn(this.world, "exclude", idAt(monitor.name, start), ...words)).toMatchObject({ code: 0 });
    }
  }

  expected({ events, excluded }) {
    const { incidents, counted, inMaintenance } = naiveHistory(events, 2, this.world.now);
    const struck = incidents.filter(({ start }) => excluded.has(start));
    const isStruck = ({ at, passed }) => !passed && struck.some(({ start, end }) => start <= at && at < end);
    const figures = (isIn) => {
      const total = (some) => some.filter(({ at }) => isIn(at)).reduce((sum, { ms }) => sum + ms, 0);
      const up = total(counted.filter(({ passed }) => passed));
      const down = total(counted.filter((each) => !each.passed && !isStruck(each)));
      return {
        uptime: up + down === 0 ? null : Math.floor((up * 10_000) / (up + down)) / 100,
        up_seconds: Math.ceil(up / 1000),
        down_seconds: Math.ceil(down / 1000),
        excluded_seconds: Math.ceil(total(counted.filter(isStruck)) / 1000),
        maintenance_seconds: Math.ceil(total(inMaintenance) / 1000),
      };
    };
    return { incidents, figures };
  }

  async check() {
    const { world, dateOf } = this;
    const { dates, endpoints } = world.json("history.json");
    const [from, to] = [this.pick(dates.slice(-12)), this.pick(dates.slice(-5))].sort();
    const rows = await reportOn(world, "--from", from, "--to", to);
    for (const monitor of this.monitors) {
      const { name, events, excluded } = monitor;
      const { incidents, figures } = this.expected(monitor);
      const between = (first, last) => figures((at) => dateOf(at) >= first && dateOf(at) <= last);
      expect(rows[name]).toMatchObject(between(from, to));
      expect(rows[name].incidents.map(({ id, excluded_reason }) => [id, excluded_reason])).toEqual(
        incidents
          .filter(({ start, end = world.now + DAY }) => dateOf(start) <= to && dateOf(end - 1) >= from)
          .map(({ start }) => [idAt(name, start), excluded.has(start) ? "False" : undefined]),
      );

      expect(world.endpoint(name)).toMatchObject({
        uptime_24h: figures((at) => at > events.at(-1).at - DAY).uptime,
        uptime_7d: between(dates.at(-7), dates.at(-1)).uptime,
      });
      const { days } = endpoints.find((each) => each.name === name);
      for (const back of [-1, -2, -3, -6]) {
        const { uptime, down_seconds, excluded_seconds } = between(dates.at(back), dates.at(back));
        const bar = typeof days.at(back) === "object" ? days.at(back) : { uptime: 100 };
        expect({ uptime: null, down_seconds: 0, excluded_seconds: 0, ...bar }).toMatchObject({
          uptime,
          down_seconds,
          excluded_seconds,
        });
      }
    }
  }
}

test.each(SEEDS)("a report and the page give the model's figures (seed %i)", async (seed) => {
  const story = new Story(seed);
  for (const end = story.at + 9 * DAY; story.at < end;) {
    await story.step();
    await story.check();
  }
  const { sealedUntil } = story.world.archive();
  expect(story.monitors.flatMap(({ excluded }) => [...excluded]).some((start) => start < sealedUntil)).toBe(true);
});
