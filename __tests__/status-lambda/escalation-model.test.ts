// Plays seeded stories of outages and acknowledgements, and holds each call's messages to a naive model.
import { press } from "../support/acknowledging";
import { agentWorld, onAgent } from "../support/agents";
import { pager, webhook } from "../support/alerting";
import { website, websites } from "../support/config";
import { randomFrom, seeds } from "../support/seeds";
import { MINUTE } from "../support/status";

const [TICK, AFTER, REMIND] = [5 * MINUTE, 15 * MINUTE, 20 * MINUTE];
const RUN_SECONDS = 600;
const CROWD = websites(22);

/** A monitor, or the agent, and what people should have been told of it. */
class Subject {
  failures = 0;
  passes = 0;
  recoveredAt = -Infinity;

  constructor(name, more = {}) {
    Object.assign(this, { name, previous: [], failuresToAlert: 2, passesToRecover: 1, ...more });
  }

  observe(isDown, now) {
    if (isDown && this.failures === 0) this.failingSince = now;
    if (!isDown && this.passes === 0) this.passingSince = now;
    [this.failures, this.passes] = isDown ? [this.failures + 1, 0] : [0, this.passes + 1];
  }

  /** The events that the first line and the lead should get now. */
  expected(now) {
    const isConfirmed = this.failures >= this.failuresToAlert;
    const { alert } = this;
    if (!alert) {
      if (!isConfirmed) return [[], []];
      const flapping = !this.isAgent && this.failingSince - this.recoveredAt <= 10.5 * RUN_SECONDS * 1000;
      this.alert = { raisedAt: now, flapping, reminders: 0, ackUntil: 0 };
      return [["down"], []];
    }
    const toBoth = (type) => [[type], alert.escalated ? [type] : []];
    if (this.passes >= Math.max(this.passesToRecover, alert.flapping ? 3 : 1)) {
      Object.assign(this, { alert: undefined, recoveredAt: this.passingSince });
      return toBoth("recovered");
    }
    const wasAnnounced = alert.isAnnounced;
    alert.isAnnounced = alert.ackUntil > now;
    if (alert.isAnnounced) return wasAnnounced ? [[], []] : toBoth("acknowledged");

    const period = Math.floor((now - alert.raisedAt) / REMIND);
    const reminds = this.failures > 0 && period > alert.reminders;
    const escalates = !alert.escalated && isConfirmed && now - alert.raisedAt >= AFTER;
    if (reminds) alert.reminders = period;
    alert.escalated ||= escalates;
    return [reminds ? ["reminder"] : [], escalates ? ["down"] : []];
  }
}

class Story {
  slow = new Subject("slow", { passesToRecover: 2 });
  renamed = new Subject("renamed");
  parent = new Subject("parent");
  agent = new Subject("home", { isAgent: true, failuresToAlert: 1 });
  crowd = CROWD.map(({ name }) => new Subject(name));
  monitors = [this.slow, this.renamed, this.parent, ...this.crowd];
  subjects = [...this.monitors, this.agent];
  /** Every link so far, with the model's alert that it came in. */
  links = [];
  seen = new Set();

  config() {
    const { name, previous } = this.renamed;
    return {
      ack_links: true,
      warnings: false,
      monitors: [
        website("slow", { recover_after_passes: 2 }),
        website(name, { previous_names: previous }),
        website("parent"),
        website("child", { after: "parent" }),
        onAgent("wiki"),
        ...CROWD,
      ],
      notifications: [this.first.channel, this.lead.channel, this.duty.channel],
    };
  }

  async start(seed) {
    Object.assign(this, randomFrom(seed));
    this.first = await webhook({ name: "first", remind_every_minutes: REMIND / MINUTE });
    this.lead = await webhook({ name: "lead", after_minutes: AFTER / MINUTE });
    this.duty = await pager({ after_minutes: AFTER / MINUTE });
    this.world = await agentWorld(this.config());
    this.world.secrets.PERCH_SECRET_KEY = "made-up";
    await this.world.upload();
  }

  async run() {
    const flip = (isDown, odds) => (this.chance(isDown ? 0.25 : odds) ? !isDown : isDown);
    for (const each of [this.slow, this.renamed, this.parent]) each.isDown = flip(each.isDown, 0.2);
    const isStorm = flip(this.crowd[0].isDown, 0.1);
    for (const each of this.crowd) each.isDown = isStorm;
    const { now } = this.world;
    for (const each of this.monitors) each.observe(each.isDown, now);
    const results = Object.fromEntries(this.monitors.map(({ name, isDown }) => [name, isDown ? "down" : "up"]));
    results.child = this.parent.isDown ? { status: "down", kind: "dependency" } : "up";
    await this.world.run(now - 5000, results, { intervalSeconds: RUN_SECONDS });
  }

  /** Any link may be pressed: a recent one mostly, and sometimes one whose alert is long over. */
  async pressLink() {
    const { url, subject, alert } = this.pick(this.chance(0.8) ? this.links.slice(-3) : this.links);
    const minutes = this.pick(["", "", "12", "40"]);
    const { statusCode } = await press(this.world, url, { minutes });
    expect(statusCode).toBe(subject.alert === alert ? 200 : 410);
    const { now } = this.world;
    if (alert.ackUntil <= now) alert.ackUntil = minutes ? now + minutes * MINUTE : Infinity;
    this.seen.add(`link ${statusCode}`);
  }

  async rename(tick) {
    Object.assign(this.renamed, { previous: [this.renamed.name], name: `renamed${tick}` });
    if (this.renamed.alert?.isAnnounced) this.seen.add("renamed while acknowledged");
    await this.world.deploy(this.config());
  }

  /** Compares what the calls since the last time have sent. */
  check() {
    const { now } = this.world;
    const expected = this.subjects.map((subject) => [subject, subject.expected(now)]);
    for (const [index, hook] of [this.first, this.lead].entries()) {
      const events = hook.details();
      hook.server.requests.length = 0;
      const wanted = expected.flatMap(([{ name }, types]) => types[index].map((type) => `${name} ${type}`));
      expect(events.map(({ monitor, agent, type }) => `${agent ?? monitor} ${type}`).sort()).toEqual(wanted.sort());
      for (const { monitor, agent, type, ack_url, flapping, dependants } of events) {
        const subject = this.subjects.find(({ name }) => name === (agent ?? monitor));
        if (ack_url) this.links.push({ url: ack_url, subject, alert: subject.alert });
        if (subject === this.parent && ["down", "recovered"].includes(type)) expect(dependants).toEqual(["child"]);
        for (const trait of ["any", agent && "agent", flapping && "flapping", dependants && "parent"])
          this.seen.add(`${hook.channel.name} ${type} ${trait}`);
      }
    }
    this.checkPager();
  }

  /** It has an incident for each escalated outage, or a storm's for those of the crowd, and no other. */
  checkPager() {
    const escalated = this.subjects.filter(({ alert }) => alert?.escalated);
    const open = this.duty.open();
    const storms = open.filter((key) => key.includes("mass-outage"));
    const outsideCrowd = escalated.filter((subject) => !this.crowd.includes(subject));
    if (storms.length === 0) return expect(open).toHaveLength(escalated.length);
    this.seen.add("storm");
    expect(escalated.length).toBeGreaterThan(0);
    expect(open.length - storms.length).toBeLessThanOrEqual(outsideCrowd.length + 1);
  }

  async tick(tick) {
    const { world, agent } = this;
    world.now += TICK;
    const isScheduled = tick % 2 === 1;
    // Only a scheduled call notices a silence, while any call notices its end.
    if (agent.isDown ? this.chance(0.15) : isScheduled && this.chance(0.08)) agent.isDown = !agent.isDown;
    if (!agent.isDown) await world.upload();
    agent.observe(agent.isDown, world.now);

    if (!isScheduled) await this.run();
    else if (this.chance(0.15)) await this.rename(tick);
    else {
      // An acknowledgement may arrive when an escalation is due, and no call has yet sent it.
      if (this.links.length > 0 && this.chance(0.5)) await this.pressLink();
      await world.update();
    }
    this.check();
  }
}

const seen = new Set();

test.each(seeds(2))(
  "reminders, escalation and acknowledgement follow the model (seed %i)",
  async (seed) => {
    const story = new Story();
    await story.start(seed);
    for (let tick = 0; tick < 240; tick++) await story.tick(tick);
    expect(story.world.log).toEqual([]);
    for (const each of story.seen) seen.add(each);
  },
  120_000,
);

test("those stories met each feature", () => {
  const wanted = [
    ...["agent", "flapping", "parent"].map((trait) => `lead down ${trait}`),
    ...["first acknowledged agent", "first reminder agent", "lead acknowledged any", "lead recovered parent"],
    ...["storm", "link 410", "renamed while acknowledged"],
  ];
  expect(wanted.filter((each) => !seen.has(each))).toEqual([]);
});
