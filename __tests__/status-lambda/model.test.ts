// Plays seeded stories through the real handler, and holds its page and its messages to a naive model.
import { planRuns } from "../../model/planning/run-plan";
import { pager, webhook } from "../support/alerting";
import { website, websites } from "../support/config";
import { naiveHistory } from "../support/naive-history";
import { randomFrom, seeds } from "../support/seeds";
import { DAY, HOUR, MINUTE, recordAt, START, statusWorld } from "../support/status";

const REGIONS = ["us-east-1", "eu-west-1", "ap-south-1"];
const INTERVAL = 30 * MINUTE;
const FAILURES_TO_ALERT = 2;
const SEEDS = seeds(2);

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

  constructor(seed, options, services = {}) {
    Object.assign(this, randomFrom(seed), options);
    this.world = statusWorld(this.config(), services);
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
      if (monitor.judgedAloneBy?.includes(region) === false || this.cannotCheck?.(region)) continue;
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
    const lines = this.world.mail.flatMap(({ subject, text }) => (/are failing/.test(subject) ? [] : text.split("\n")));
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

const CROWD = websites(25);
const OWN_FAULT = "its resolver does not answer";

/** A service that is by turns well, slow, refusing or over its limit. `taken` has the bodies that it accepted. */
async function moodyService(start) {
  const service = { mood: "well", held: [], taken: [] };
  const { channel } = await start({}, (request, response) => {
    // Trouble passes well before a message would be given up.
    if (service.now() - service.since > 12 * HOUR) service.mood = "well";
    if (service.mood === "refusing") return response.writeHead(503).end();
    if (service.mood === "limited") return response.writeHead(429, { "Retry-After": "100" }).end();
    service.taken.push(JSON.parse(request.body));
    if (service.mood === "well") return response.end();
    service.held.push(response);
    service.onHeld();
  });
  return Object.assign(service, { channel });
}

/** Adds moody channels, a crowd of monitors that fail together, and regions in which Perch cannot check. */
class ChannelStory extends Story {
  calls = [];
  faulty = new Set();
  downInCrowd = [];
  ownFaults = { told: 0, lastAt: -Infinity };

  constructor(seed, services) {
    // A slow call lasts for the rest of its round.
    super(seed, { services }, { remainingMs: () => 14 * MINUTE });
    this.world.secrets.PERCH_SECRET_KEY = "made-up";
    for (const service of services) service.now = () => this.world.now;
  }

  config() {
    const { monitors, ...rest } = super.config();
    return { ...rest, monitors: [...monitors, ...CROWD], notifications: this.services.map(({ channel }) => channel) };
  }

  cannotCheck(region) {
    return this.faulty.has(region);
  }

  drift() {
    super.drift();
    for (const service of this.services) {
      if (!this.chance(service.mood === "well" ? 0.15 : 0.25)) continue;
      const mood = service.mood === "well" ? this.pick(["slow", "refusing", "limited"]) : "well";
      Object.assign(service, { mood, since: this.world.now });
    }
    if (this.chance(this.faulty.size > 0 ? 0.4 : 0.05))
      this.faulty = new Set(this.faulty.size > 0 ? [] : this.pick([REGIONS, [this.pick(REGIONS)]]));
    const down = this.downInCrowd;
    if (this.chance(down.length > 0 ? 0.3 : 0.1))
      this.downInCrowd = down.length > 0 ? down.slice(0, this.pick([0, 0, Math.floor(down.length / 10)])) : CROWD;
  }

  recordOf(region, at) {
    const record = super.recordOf(region, at);
    if (this.cannotCheck(region)) {
      if (at + 5000 - this.ownFaults.lastAt >= 10.5 * INTERVAL) this.ownFaults.told++;
      this.ownFaults.lastAt = at;
      return { ...record, results: [], unchecked: [{ summary: OWN_FAULT, names: ["steady"] }] };
    }
    const crowd = CROWD.map((each) => [each.name, this.downInCrowd.includes(each) ? "down" : "up"]);
    return { ...record, results: [...record.results, ...recordAt(at, Object.fromEntries(crowd)).results] };
  }

  /** Leaves a call that waits for a slow channel running, while the story goes on. */
  async update(keys) {
    const isHeld = new Promise((resolve) => this.services.forEach((service) => (service.onHeld = resolve)));
    this.calls.push(this.world.update(keys));
    await Promise.race([this.calls.at(-1), isHeld]);
  }

  async answerSlowCalls() {
    const answer = () => this.services.flatMap(({ held }) => held.splice(0)).forEach((response) => response.end());
    for (const service of this.services) service.onHeld = answer;
    answer();
    await Promise.all(this.calls.splice(0));
  }

  async settle() {
    await this.answerSlowCalls();
    await super.settle();
    await this.answerSlowCalls();
  }
}

test.each(SEEDS.slice(0, Math.ceil(SEEDS.length / 2)))(
  "slow and refusing channels end with the latest word, and Perch's own faults are told once (seed %i)",
  async (seed) => {
    const [duty, hook] = [await moodyService(pager), await moodyService(webhook)];
    const story = new ChannelStory(seed + 2000, [duty, hook]);
    const { world } = story;
    const isOpenAfter = (events) => [...new Map(events)].flatMap(([key, isOpen]) => (isOpen ? key : []));
    let comparisons = 0;

    await story.play(260, () => {
      story.checkPage();
      expect(world.mail.filter(({ text }) => text.includes(OWN_FAULT))).toHaveLength(story.ownFaults.told);
      expect(JSON.stringify([duty.taken, hook.taken])).not.toMatch(/steady|resolver/);
      // A message that was tried, the end of what the channel knows, and the latest word.
      expect(world.state().outbox.length).toBeLessThanOrEqual(2 * 3 * world.plan.monitors.length);
      // Email is always well, so no other channel's trouble may keep it from being up to date.
      const isMailed = (monitor) => ["down", "flapping"].includes(story.mailed(monitor).at(-1));
      for (const monitor of story.monitors.filter(({ listed, enabled }) => listed && enabled)) {
        const { status, open } = story.expected(monitor);
        if (status === "outage" && open?.confirmed) expect(isMailed(monitor)).toBe(true);
      }

      const open = world.live().alerts.outages.filter(({ closedAt }) => closedAt === undefined);
      const isBehind = ({ channel }) => world.state().outbox.some((alert) => alert.channel === channel.type);
      for (const service of [duty, hook].filter(({ mood }) => mood === "slow")) expect(isBehind(service)).toBe(false);
      if (!isBehind(hook)) {
        const events = hook.taken.flatMap((body) => body.events).map((each) => [each.incident, each.type === "down"]);
        expect(isOpenAfter(events).sort()).toEqual(open.map(({ incident }) => incident).sort());
      }
      if (!isBehind(duty)) {
        const keys = isOpenAfter(duty.taken.map((each) => [each.dedup_key, each.event_action === "trigger"]));
        const [storms, own] = [true, false].map((wanted) => keys.filter((key) => /mass-outage/.test(key) === wanted));
        const openKeys = open.flatMap(({ dedupKeys }) => dedupKeys);
        expect(openKeys).toEqual(expect.arrayContaining(own));
        if (storms.length === 0) expect(own).toHaveLength(openKeys.length);
        else expect(open).not.toEqual([]);
        comparisons++;
      }
    });
    expect([comparisons > 80, duty.taken.some(({ dedup_key }) => /mass-outage/.test(dedup_key))]).toEqual([true, true]);
  },
);
