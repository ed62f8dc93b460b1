// Plays seeded stories through the real handler, and holds its page and its messages to a naive model.
import { planRuns } from "../../model/planning/run-plan";
import { website } from "../support/config";
import { naiveHistory } from "../support/naive-history";
import { DAY, HOUR, MINUTE, recordAt, START, statusWorld } from "../support/status";

const REGIONS = ["us-east-1", "eu-west-1", "ap-south-1"];
const INTERVAL = 30 * MINUTE;
const FAILURES_TO_ALERT = 2;
const SEEDS = Array.from({ length: Number(process.env.PERCH_MODEL_SEEDS ?? 8) }, (_, index) => index + 1);

function randomFrom(seed) {
  let state = seed * 7919;
  const next = () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
  return { chance: (odds) => next() < odds, pick: (items) => items[Math.floor(next() * items.length)] };
}

/** A stack whose services fail, whose regions fall silent and whose config is edited. */
class Story {
  monitors = ["a", "b", "constructor"].map((name) => ({ name, previous: [], listed: true, enabled: true, events: [] }));
  regions = REGIONS;
  quorum = undefined;
  silent = new Set();
  blocked = new Set();
  /** Records that are still on their way. */
  late = [];
  renames = 0;

  constructor(seed, { lateRecords, s3Faults }) {
    Object.assign(this, randomFrom(seed), { lateRecords, s3Faults });
    this.world = statusWorld(this.config());
  }

  config() {
    return {
      regions: this.regions,
      aws_region: REGIONS[0],
      quorum: this.quorum,
      warnings: false,
      monitors: [
        website("steady", { alarm: false }),
        ...this.monitors
          .filter(({ listed }) => listed)
          .map(({ name, previous, enabled }) => website(name, { alarm: false, enabled, previous_names: previous })),
      ],
    };
  }

  editMonitor(monitor) {
    const edit = this.pick(["list", "enable", "rename", "forget"]);
    const wasChecked = monitor.listed && monitor.enabled;
    if (edit === "list") monitor.listed = !monitor.listed;
    else if (!monitor.listed) return;
    else if (edit === "enable") monitor.enabled = !monitor.enabled;
    else if (edit === "forget") monitor.previous = [];
    else Object.assign(monitor, { previous: [monitor.name], name: `${monitor.name[0]}${++this.renames}` });
    if (wasChecked && !(monitor.listed && monitor.enabled)) monitor.events.push({ at: this.world.now, stop: true });
  }

  /** To the stack's regions, to one place, or to two that each judge it alone, as a move that is half done leaves it. */
  moveMonitor(monitor) {
    monitor.judgedAloneBy = this.pick([undefined, REGIONS.slice(0, 1), REGIONS.slice(1, 2), REGIONS.slice(0, 2)]);
  }

  async deploy() {
    // A deploy takes minutes, in which the runs under way finish.
    await this.deliver(this.late.splice(0));
    await this.settle();
    if (this.chance(0.25)) this.moveMonitor(this.pick(this.monitors));
    else if (this.chance(0.6)) this.editMonitor(this.pick(this.monitors));
    else {
      this.regions = REGIONS.filter(() => this.chance(0.7));
      if (this.regions.length === 0) this.regions = [this.pick(REGIONS)];
      this.quorum = this.pick([undefined, undefined, 1]);
    }
    this.world.configure(this.config());
    await this.update();
  }

  async update(keys) {
    await this.world.update(keys);
    this.afterCall?.();
  }

  drift() {
    const toggle = (set, region, odds) =>
      this.chance(set.has(region) ? 0.15 : odds) && (set.delete(region) || set.add(region));
    for (const region of REGIONS) {
      toggle(this.silent, region, 0.02);
      toggle(this.blocked, region, 0.01);
    }
    for (const monitor of this.monitors) {
      const isWell = (monitor.health ?? "up") === "up";
      if (this.chance(isWell ? 0.08 : 0.3))
        monitor.health = isWell ? this.pick(["down", "down", "down", "degraded", "maintenance"]) : "up";
    }
  }

  recordOf(region, at) {
    const [{ quorum, timeoutSeconds }] = planRuns(this.world.config);
    const run = { region, regions: this.regions, quorum };
    const staleAt = at + 2 * INTERVAL + timeoutSeconds * 1000;
    const results = { steady: "up" };
    for (const monitor of this.monitors.filter(({ listed, enabled }) => listed && enabled)) {
      if (monitor.judgedAloneBy?.includes(region) === false) continue;
      const isBlocked = monitor.health !== "maintenance" && (this.blocked.has(region) || this.chance(0.02));
      const status = isBlocked ? "down" : (monitor.health ?? "up");
      results[monitor.name] = monitor.judgedAloneBy ? { status, soleVoter: true } : status;
      const voting = monitor.judgedAloneBy && { regions: [region], quorum: 1 };
      monitor.events.push({ ...run, ...voting, at, status, staleAt, intervalMs: INTERVAL });
    }
    this.latest = { at, staleAt };
    return recordAt(at, results, { ...run, version: 2, timeoutSeconds });
  }

  async deliver(records) {
    for (const record of records) {
      const keys = this.world.store(record);
      const faulty = this.s3Faults && this.chance(0.15);
      let killed = false;
      this.world.around = async (call, perform) => {
        // A write that succeeds and is then reported as failed is the hardest kind.
        const fault = faulty && !killed && this.chance(0.1) && this.pick(["refused", "lost answer", "killed"]);
        killed ||= fault === "killed";
        if (fault === "lost answer") perform();
        if (fault || killed) throw new Error(`S3 fault in ${call.key}`);
        return perform();
      };
      await this.update(keys).catch((error) => {
        if (!error.message.startsWith("S3 fault")) throw error;
      });
      this.world.around = (_call, perform) => perform();
      if (faulty || this.chance(0.02)) await this.settle();
    }
  }

  /** Lets whatever a dead invocation had claimed expire, and makes the scheduled call. */
  async settle() {
    this.world.now += 2 * MINUTE + 1000;
    await this.update();
  }

  async round(start) {
    this.drift();
    for (const [index, region] of this.regions.entries()) {
      if (this.silent.has(region)) continue;
      const at = start + index * 4 * MINUTE;
      this.world.now = Math.max(this.world.now, at + 5000);
      const record = this.recordOf(region, at);
      if (this.lateRecords && this.chance(0.05)) this.late.push(record);
      else await this.deliver([record]);
    }
    if (this.chance(0.3)) await this.deliver(this.late.splice(0));
    if (this.chance(0.06)) await this.deploy();
    await this.settle();
  }

  async play(rounds, check) {
    await this.world.update();
    for (let [round, start] = [0, START + MINUTE]; round < rounds; round++) {
      await this.round(start);
      if (this.late.length === 0) check();
      const stopsForDays = this.late.length === 0 && this.chance(0.004);
      start = Math.max(start + (stopsForDays ? 3 * DAY : INTERVAL), this.world.now);
    }
    expect(this.world.archive().sealedUntil).toBeGreaterThan(START);
  }

  expected(monitor) {
    return naiveHistory(monitor.events, FAILURES_TO_ALERT, this.world.now);
  }

  checkPage() {
    const { now } = this.world;
    const { at = 0, staleAt = 0 } = this.latest ?? {};
    const end = staleAt >= now ? at : Math.max(at, now - (now % HOUR));
    for (const monitor of this.monitors.filter(({ listed }) => listed)) {
      const { status, uptimes, incidents } = this.expected(monitor);
      const { name } = monitor;
      expect(this.world.endpoint(name)).toMatchObject({
        name,
        status: monitor.enabled ? status : "maintenance",
        ...uptimes(end),
      });
      const shown = this.world
        .details(name)
        .incidents.map(({ started_at, ended_at }) => [Date.parse(started_at), Date.parse(ended_at) || undefined]);
      expect(shown).toEqual(
        incidents
          .map(({ start, end }) => [start, end])
          .reverse()
          .slice(0, 50),
      );
    }
  }

  /** What has been mailed about each monitor, by the first letter of its name, which a rename keeps. */
  mailed(monitor) {
    const lines = this.world.mail.flatMap(({ text }) => text.split("\n"));
    return lines
      .filter((line) => line[0] === monitor.name[0])
      .map((line) =>
        / is down again/.test(line)
          ? "flapping"
          : / is down/.test(line)
            ? "down"
            : / while down/.test(line)
              ? "stopped"
              : "recovered",
      );
  }
}

/** The messages that a monitor should have had, for records that come in order. */
function messageModel(story, monitor) {
  const messages = [];
  let [alert, recoveredAt] = [undefined, -Infinity];
  return () => {
    if (!monitor.listed || !monitor.enabled) {
      if (alert) messages.push("stopped");
      [alert, recoveredAt] = [undefined, -Infinity];
      return messages;
    }
    const { status, open, incidents, passesInRow } = story.expected(monitor);
    const isSteady = passesInRow >= 3 && ["operational", "degraded"].includes(status);
    if (alert && !open && (!alert.flapping || isSteady)) {
      messages.push("recovered");
      [alert, recoveredAt] = [undefined, incidents.at(-1).end];
    }
    if (!alert && open?.confirmed && status === "outage") {
      alert = { flapping: open.start - recoveredAt <= 10.5 * INTERVAL };
      messages.push(alert.flapping ? "flapping" : "down");
    }
    return messages;
  };
}

test.each(SEEDS)("outages, silences and config edits give the model's page and messages (seed %i)", async (seed) => {
  const story = new Story(seed, {});
  const models = story.monitors.map((monitor) => [monitor, messageModel(story, monitor)]);
  const checkMessages = () => {
    for (const [monitor, expected] of models)
      expect([monitor.name, ...story.mailed(monitor)]).toEqual([monitor.name, ...expected()]);
  };
  story.afterCall = checkMessages;
  await story.play(260, () => story.checkPage());
  expect(story.world.mail.length).toBeGreaterThan(10);
});

test.each(SEEDS)(
  "late records and S3 faults on top leave the model's page, and no alert wrong (seed %i)",
  async (seed) => {
    const story = new Story(seed + 1000, { lateRecords: true, s3Faults: true });
    await story.play(260, () => {
      story.checkPage();
      for (const monitor of story.monitors) {
        const { status, open, passesInRow } = story.expected(monitor);
        const isAlerted = ["down", "flapping"].includes(story.mailed(monitor).at(-1));
        if (!monitor.listed || !monitor.enabled) expect(isAlerted).toBe(false);
        else if (status === "outage" && open?.confirmed) expect(isAlerted).toBe(true);
        else if (status === "operational" && !open && passesInRow >= 3) expect(isAlerted).toBe(false);
      }
    });
  },
);
