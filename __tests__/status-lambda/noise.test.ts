import { alertingWorld, pager, webhook } from "../support/alerting";
import { website } from "../support/config";
import { DAY, MINUTE, recordAt, runsFrom, START } from "../support/status";

const quiet = (name, more = {}) => website(name, { alarm: false, ...more });
const [US, EU, AP] = ["us-east-1", "eu-west-1", "ap-south-1"];

describe("flapping", () => {
  test("a second outage within ten runs says so, and recovers after three passes, while the page stays true", async () => {
    const hook = await webhook();
    const world = alertingWorld({ monitors: [quiet("a")], notifications: [hook.channel] });
    await world.play({ a: "dduudd" });
    expect(hook.details().map(({ type, flapping }) => [type, flapping])).toEqual([
      ["down", undefined],
      ["recovered", undefined],
      ["down", true],
    ]);
    expect(world.mail.at(-1).text).toContain("a is down again, and flapping");

    await world.play({ a: "uudduu" });
    expect([hook.events().length, world.endpoint("a").status, world.details("a").incidents.length]).toEqual([
      3,
      "operational",
      3,
    ]);
    await world.play({ a: "u" });
    expect(hook.details().slice(3)).toMatchObject([
      { type: "recovered", incident: hook.details()[2].incident, duration_seconds: 6 * 1800 },
    ]);
  });

  test("its alert stays open in maintenance, whatever passes came before", async () => {
    const maintenance = [{ start: "2026-06-01 03:50", duration_minutes: 20 }];
    const world = alertingWorld({ monitors: [quiet("a")], maintenance });
    await world.play({ a: "dduddu" });
    await world.play({ a: "u" });
    world.store(recordAt(START + 210 * MINUTE, { a: "up" }));
    world.now = START + 235 * MINUTE;
    await world.update();
    expect(world.subjects()).toEqual(["a is down", "a has recovered", "a is down"]);
    await world.run(START + 255 * MINUTE, { a: "up" });
    expect(world.subjects().at(-1)).toBe("a has recovered");
  });

  test("a recovery and a new outage that are taken in together end with down", async () => {
    const [hook, duty] = await Promise.all([webhook(), pager()]);
    const world = alertingWorld({ monitors: [quiet("a")], notifications: [hook.channel, duty.channel] });
    await world.play({ a: "dd" });
    await world.catchUp(runsFrom(world.nextRun, 3, (index) => ({ a: index === 0 ? "up" : "down" })));
    expect([hook.events(), duty.open().length]).toEqual([["a down", "a recovered", "a down"], 1]);
    expect(world.subjects()).toEqual(["a is down", "a is down"]);
    expect(world.mail[1].text).toMatch(/^a has recovered after 1 h\. a is down again[^\n]*\n\nStatus page/);
  });

  test.each([
    [10, true],
    [11, false],
  ])("an outage %i runs after a recovery: flapping is %s", async (runs, flapping) => {
    const world = alertingWorld({ monitors: [quiet("a")] });
    await world.play({ a: `dd${"u".repeat(runs)}ddu` });
    expect([/flapping/.test(world.mail[2].text), world.mail.length]).toEqual([flapping, flapping ? 3 : 4]);
  });
});

describe("dependants", () => {
  const monitors = [
    quiet("db"),
    quiet("api", { after: "db" }),
    quiet("shop", { after: "api" }),
    quiet("jobs", { after: "db" }),
  ];

  test("a channel gets one alert that lists them, and one that covers only children is told too", async () => {
    const [duty, children, hook] = await Promise.all([
      pager(),
      pager({ name: "children", monitors: ["shop", "jobs"] }),
      webhook(),
    ]);
    const world = alertingWorld({ monitors, notifications: [duty.channel, children.channel, hook.channel] });
    await world.play({ db: "dddu", api: "pppu", shop: "pppu", jobs: "pppu" });
    expect([duty.events(), children.events()]).toEqual([
      ["db trigger", "db resolve"],
      ["shop trigger", "shop resolve"],
    ]);
    expect(children.details()[0].payload.summary).toMatch(/Down with it: jobs$/);
    const dependants = ["api", "shop", "jobs"];
    expect(hook.details()).toMatchObject([
      { type: "down", dependants },
      { type: "recovered", dependants },
    ]);
    expect(world.subjects()).toEqual(["db is down", "db has recovered"]);
    expect(world.mail[0].text).toContain("Down with it: api, shop, jobs");
  });

  test("one that stays down after its parent is back gets an alert of its own, once that is confirmed", async () => {
    const duty = await pager();
    const world = alertingWorld({ monitors, notifications: [duty.channel] });
    await world.play({ db: "ddu", api: "ppu", shop: "ppu", jobs: "ppd" });
    expect(duty.events()).toEqual(["db trigger", "db resolve"]);
    expect(world.mail.at(-1).text).not.toContain("jobs");
    await world.play({ db: "uu", api: "uu", shop: "uu", jobs: "du" });
    expect([duty.events().slice(2), duty.open()]).toEqual([["jobs trigger", "jobs resolve"], []]);
  });

  test("one that was down first keeps its own alert, and reminders are only for alerts of their own", async () => {
    const hook = await webhook({ remind_every_minutes: 60 });
    const world = alertingWorld({ monitors, notifications: [hook.channel] });
    await world.play({ db: "uuddddu", api: "uuppppu", shop: "uuppppu", jobs: "ddppppu" });
    expect(hook.events().filter((event) => /api|shop/.test(event))).toEqual([]);
    expect(hook.events().filter((event) => !event.endsWith("reminder"))).toEqual([
      "jobs down",
      "db down",
      "db recovered",
      "jobs recovered",
    ]);
  });

  test("one with a higher threshold is listed at once, and sends nothing later", async () => {
    const world = alertingWorld({ monitors: [quiet("db"), quiet("api", { after: "db", alarm_after_failures: 4 })] });
    await world.play({ db: "ddddd", api: "ppppp" });
    expect(world.mail.map(({ text }) => text)).toEqual([expect.stringContaining("Down with it: api")]);
  });

  test("one with a higher threshold that was listed is told to have recovered, only where it was listed", async () => {
    const child = await webhook({ monitors: "api" });
    const monitors = [quiet("db"), quiet("api", { after: "db", alarm_after_failures: 4 })];
    const world = alertingWorld({ monitors, notifications: [child.channel] });
    await world.play({ db: "ddu", api: "ppu" });
    expect([world.mail[1].text, child.events()]).toEqual([expect.stringContaining("The same goes for: api"), []]);
  });

  test("one with a higher threshold that recovers a run after its parent is told of then, and pages nobody", async () => {
    const duty = await pager();
    const monitors = [quiet("db"), quiet("api", { after: "db", alarm_after_failures: 4 })];
    const world = alertingWorld({ monitors, notifications: [duty.channel] });
    await world.play({ db: "dduu", api: "ppdu" });
    expect(world.subjects()).toEqual(["db is down", "db has recovered", "api has recovered"]);
    expect(duty.events()).toEqual(["db trigger", "db resolve"]);
  });

  test("under a parent that fails only its expiry assertion, one has an alert of its own", async () => {
    const world = alertingWorld({ monitors: monitors.slice(0, 2) });
    await world.play({ db: "eeeee", api: "uuddu" });
    expect(world.subjects()).toEqual(["db is down", "api is down", "api has recovered"]);
  });

  test.each([
    ["eeddee", "uuppuu", ["db trigger", "db trigger", "db resolve"]],
    ["ddee", "ppuu", ["db trigger", "db resolve", "db trigger"]],
  ])("the end of a real fault is told while the expiry assertion still fails: %s", async (db, api, paged) => {
    const [duty, hook] = await Promise.all([pager(), webhook()]);
    const world = alertingWorld({ monitors: monitors.slice(0, 2), notifications: [duty.channel, hook.channel] });
    await world.play({ db, api });
    expect(world.mail.at(-1).text).toContain("db answers again. The same goes for: api. db is down: the certificate");
    expect([duty.events(), hook.events().slice(-2)]).toEqual([paged, ["db recovered", "db down"]]);
    expect(duty.open()).toEqual([
      duty.details().find(({ payload }) => /is down: the cert/.test(payload.summary)).dedup_key,
    ]);
    await world.play({ db: "u", api: "u" });
    expect(duty.open()).toEqual([]);
  });

  test("a channel that covers only children is told of one, though another was already down by itself", async () => {
    const children = await pager({ monitors: ["api", "shop", "jobs"] });
    const world = alertingWorld({ monitors, notifications: [children.channel] });
    await world.play({ db: "uudddu", api: "uupppu", shop: "uupppu", jobs: "ddpppd" });
    expect(children.events()).toEqual(["jobs trigger", "api trigger", "api resolve"]);
    expect(children.details()[1].payload.summary).toMatch(/Down with it: shop$/);
  });

  test("one that was listed under its parent sends nothing when the parent's own parent goes down", async () => {
    const children = await pager({ monitors: ["api", "shop"] });
    const world = alertingWorld({ monitors, notifications: [children.channel] });
    await world.play({ db: "uuddu", api: "ddppu", shop: "ppppu", jobs: "uuppu" });
    expect(children.events()).toEqual(["api trigger", "api resolve"]);
  });

  test("one that is flapping pages nobody when its parent fails just once more", async () => {
    const duty = await pager();
    const world = alertingWorld({
      monitors: [quiet("db"), quiet("api", { after: "db" })],
      notifications: [duty.channel],
    });
    await world.play({ db: "uuuddudu", api: "dduppupu" });
    expect(duty.events()).toEqual(["api trigger", "api resolve", "db trigger", "db resolve"]);
  });

  test("one that stays down is told of, though one region still cannot reach its parent", async () => {
    const duty = await pager();
    const world = alertingWorld({
      monitors: [quiet("db"), quiet("api", { after: "db" })],
      regions: [US, EU],
      notifications: [duty.channel],
    });
    await world.playRegions({ [US]: { db: "dddddd", api: "pppppp" }, [EU]: { db: "dduuuu", api: "ppdddd" } });
    expect([world.endpoint("api").status, duty.events()]).toEqual([
      "outage",
      ["db trigger", "db resolve", "api trigger"],
    ]);
  });
});

describe("warnings", () => {
  const warned = (warning) => ({
    status: "up",
    warnings: [{ key: "header", summary: "a header is missing", ...warning }],
  });

  test("one is sent once until it clears, to mail and to the channels that want it, and is not on the page", async () => {
    const [silent, hook, duty] = await Promise.all([
      webhook(),
      webhook({ name: "wanted", warnings: true }),
      pager({ warnings: true }),
    ]);
    const world = alertingWorld({
      monitors: [website("a")],
      notifications: [silent.channel, hook.channel, duty.channel],
    });
    await world.play({ a: [warned(), warned(), "down", warned()] });
    expect([silent.events(), hook.events(), world.subjects()]).toEqual([[], ["a warning"], ["a has a warning"]]);
    expect(duty.details()).toMatchObject([{ event_action: "trigger", payload: { severity: "warning" } }]);
    expect([world.endpoint("a").status, JSON.stringify(world.files()).includes("is missing")]).toEqual([
      "operational",
      false,
    ]);

    await world.play({ a: "u" });
    expect([duty.open(), hook.events().length]).toEqual([[], 1]);
    await world.play({ a: [warned()] });
    await world.deploy({ monitors: [website("b", { previous_names: "a" })] });
    await world.play({ b: [warned()] });
    expect(hook.events()).toEqual(["a warning", "a warning"]);
    await world.deploy({ monitors: [website("c")] });
    expect(duty.open()).toEqual([]);
  });

  test("one that is seen just before maintenance is sent only after it", async () => {
    const maintenance = [{ start: "2026-06-01 00:01", duration_minutes: 20 }];
    const world = alertingWorld({ monitors: [website("a")], maintenance });
    world.now = START + 2 * MINUTE;
    await world.play({ a: [warned()] });
    expect(world.mail).toEqual([]);
    await world.play({ a: [warned()] });
    expect(world.subjects()).toEqual(["a has a warning"]);
  });

  test("failures that had an alert are not called intermittent while that alert is still open", async () => {
    const world = alertingWorld({ monitors: [quiet("a")] });
    await world.play({ a: "ddudduduududuuu" });
    expect(world.subjects()).toEqual(["a is down", "a has recovered", "a is down", "a has recovered"]);
  });

  test.each([
    ["an expiry on every second node", 2, true, 1],
    ["an expiry on every ninth node", 9, true, 1],
    ["an assertion that fails every second run", 2, false, 2],
  ])("%s does not flap, and clears after a day without it", async (_title, every, isExpiry, count) => {
    const duty = await pager({ warnings: true });
    const world = alertingWorld({ monitors: [website("a")], notifications: [duty.channel] });
    const result = warned(isExpiry ? { expiresAt: new Date(START + 13 * DAY).toISOString() } : {});
    await world.play({ a: Array.from({ length: 37 }, (_, run) => (run % every === 0 ? result : "u")) });
    await world.play({ a: "u".repeat(47) });
    expect([world.mail.length, duty.open().length]).toEqual([count, 1]);
    await world.play({ a: "u" });
    expect([duty.open(), world.live().alerts.warnings]).toEqual([[], []]);
  });

  test("warnings = false stops the mail", async () => {
    const world = alertingWorld({ monitors: [quiet("a")], warnings: false });
    await world.play({ a: [warned()] });
    expect(world.mail).toEqual([]);
  });

  test.each([
    ["certificate", [13, 7, 3, 1]],
    ["domain", [30, 14, 7, 1]],
  ])("the expiry of a %s is sent with %j days left", async (key, expected) => {
    const world = alertingWorld({ monitors: [website("a")] });
    const [sentOn, [first]] = [[], expected];
    for (let day = 0; day < first; day++) {
      await world.run(START + day * DAY, {
        a: warned({ key, expiresAt: new Date(START + first * DAY - MINUTE).toISOString() }),
      });
      if (world.mail.splice(0).length > 0) sentOn.push(first - day);
    }
    expect(sentOn).toEqual(expected);
  });

  test("regions that disagree do not send it again and again, and only an expiry needs no quorum", async () => {
    const regions = [US, EU, AP];
    const world = alertingWorld({ monitors: [website("a"), website("b")], regions });
    const expiring = warned({ expiresAt: new Date(START + 10 * DAY).toISOString() });
    for (let run = 0; run < 9; run++) {
      const results = run % 3 === 0 ? { a: expiring, b: warned() } : { a: "up", b: "up" };
      await world.run(START + run * 10 * MINUTE, results, { version: 2, region: regions[run % 3], regions, quorum: 2 });
    }
    expect(world.subjects()).toEqual(["a has a warning"]);
  });

  test.each([
    ["ssussu", []],
    ["ssssss", ["slow for 3 runs"]],
    ["sssusss", ["slow for 3 runs", "slow for 3 runs"]],
    ["duduuuuuuudu", []],
    ["dududududu", ["failed 3 of its last 6 runs"]],
    ["pupupu", []],
    ["dddu", ["is down", "has recovered"]],
    ["ddudu", ["is down", "has recovered"]],
    [`dddu${"m".repeat(12)}u`, ["is down", "has recovered"]],
  ])("the runs %s send %j", async (story, expected) => {
    const world = alertingWorld({ monitors: [quiet("a")] });
    await world.play({ a: story });
    expect(world.mail.map(({ text }) => text)).toEqual(expected.map((words) => expect.stringContaining(words)));
  });

  test.each([
    ["a shorter interval", [{ interval_minutes: 1 }], { intervalSeconds: 60, timeoutSeconds: 60 }],
    ["a pause", [{ enabled: false }, {}], {}],
  ])("an outage that people were told of does not count as intermittent after %s", async (_title, edits, run) => {
    const world = alertingWorld({ monitors: [quiet("a")] });
    await world.play({ a: "dddu" });
    for (const keys of edits) await world.deploy({ monitors: [quiet("a", keys)] });
    await world.play({ a: "u" }, run);
    expect(world.subjects()).toEqual(["a is down", "a has recovered"]);
  });

  test.each([
    ["is blocked", "d"],
    ["has fallen silent", "-"],
  ])("one clears, and can be sent again, though a region that saw it %s", async (_title, letter) => {
    const duty = await pager({ warnings: true });
    const world = alertingWorld({ monitors: [website("a")], regions: [US, EU, AP], notifications: [duty.channel] });
    const expiring = warned({ expiresAt: new Date(START + 10 * DAY).toISOString() });
    const renewed = { a: [expiring, ..."u".repeat(10), expiring] };
    await world.playRegions({ [US]: renewed, [EU]: renewed, [AP]: { a: [expiring, ...letter.repeat(11)] } });
    expect(duty.events()).toEqual(["a trigger", "a resolve", "a trigger"]);
  });

  test("a fault that only one region sees during a failed expiry assertion is no new down", async () => {
    const hook = await webhook();
    const world = alertingWorld({ monitors: [website("a")], regions: [US, EU, AP], notifications: [hook.channel] });
    await world.playRegions({ [US]: { a: "eeeee" }, [EU]: { a: "eeeee" }, [AP]: { a: "eeddd" } });
    expect(hook.events()).toEqual(["a down"]);
  });

  test("a real fault during a failed expiry assertion is a new down, by mail too, and everything is resolved", async () => {
    const [duty, hook] = await Promise.all([pager(), webhook()]);
    const world = alertingWorld({ monitors: [website("a")], notifications: [duty.channel, hook.channel] });
    await world.play({ a: "eeede" });
    expect([hook.events(), world.mail]).toEqual([["a down"], []]);
    await world.play({ a: "ddd" });
    expect(hook.details().map(({ reason }) => reason)).toEqual([
      "the certificate expires in 9 days",
      "HTTP 503 Service Unavailable",
    ]);
    expect([duty.open().length, world.subjects()]).toEqual([2, ["a is down"]]);
    await world.play({ a: "u" });
    expect([duty.open(), hook.events().slice(2)]).toEqual([[], ["a recovered"]]);
  });
});

test("a monitor that is down and is routed to a pager triggers it, and is reminded of a period later", async () => {
  const duty = await pager({ monitors: "b", remind_every_minutes: 60 });
  const world = alertingWorld({ monitors: [website("a"), website("b")], notifications: [duty.channel] });
  await world.play({ a: "dddd", b: "uuuu" });
  await world.deploy({ notifications: [{ ...duty.channel, monitors: ["a", "b"] }] });
  await world.update();
  expect(duty.details()).toMatchObject([{ payload: { summary: "a is down: HTTP 503 Service Unavailable" } }]);
  await world.play({ a: "ddu", b: "uuu" });
  expect([duty.events(), duty.open()]).toEqual([["a trigger", "a trigger", "a resolve"], []]);
});
