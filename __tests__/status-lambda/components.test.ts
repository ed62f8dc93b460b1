import fc from "fast-check";
import { agentWorld, onAgent } from "../support/agents";
import { configOf, website } from "../support/config";
import { post } from "../support/posted";
import { DAY, HOUR, MINUTE, runsFrom, START, statusWorld } from "../support/status";

const MEMBERS = ["inner-a", "inner-b", "inner-c"];
const monitors = [
  website("inner-a", { labels: ["pay"], display_name: "Inner A", show_target: true }),
  website("inner-b", { group: "Inner group" }),
  website("inner-c", { public: false }),
  website("web"),
];
const payments = { name: "payments", display_name: "Payments", group: "Shop", description: "Cards" };
const components = [{ ...payments, labels: "pay", groups: "Inner group", monitors: "inner-c" }];
const CONFIG = { monitors, status_page: { components } };
const results = (...down) =>
  Object.fromEntries([...MEMBERS, "web"].map((name) => [name, down.includes(name) ? "down" : "up"]));
const daysOf = (world, name) => world.json("history.json").endpoints.find((each) => each.name === name).days;
const leaks = (world) => JSON.stringify(world.files()).match(/.{20}inner.{20}/gi) ?? [];

test("a component is a row like a monitor's, with its worst member's state, and its members are in no file", async () => {
  const world = statusWorld(CONFIG);
  const states = [];
  const changes = [
    {},
    { "inner-a": "maintenance" },
    { "inner-a": "maintenance", "inner-b": "degraded" },
    { "inner-c": "down" },
  ];
  for (const [index, change] of changes.entries()) {
    await world.run(START + index * 30 * MINUTE, { ...results(), ...change });
    states.push(world.endpoint("payments").status);
  }
  expect(states).toEqual(["operational", "maintenance", "degraded", "outage"]);
  expect(world.json("status.json")).toMatchObject({
    overall_status: "outage",
    endpoints: [{ ...payments, uptime_24h: 75, uptime_90d: 75 }, { name: "web" }],
    incidents: [{ id: "payments-20260601T013000Z", monitor: "payments", reason: "Server error" }],
  });
  expect(world.json("badges/payments.json")).toMatchObject({ label: "Payments", message: "outage" });
  expect(world.json("api/v2/components.json").components[1]).toMatchObject({
    name: "Payments",
    status: "major_outage",
  });
  expect(world.text("feed.xml")).toContain("Payments is down");
  expect(leaks(world)).toEqual([]);
});

test("it is unknown while one member is silent, and a paused member has no part in it", async () => {
  const world = statusWorld(CONFIG);
  const { "inner-b": _, ...others } = results();
  await world.run(START, results("inner-b"));
  await world.run(START + 3 * HOUR, others);
  expect(world.endpoint("payments").status).toBe("unknown");
  const pausing = (names) => monitors.map((each) => (names.includes(each.name) ? { ...each, enabled: false } : each));
  world.configure({ ...CONFIG, monitors: pausing(["inner-b"]) });
  await world.update();
  expect(world.json("status.json")).toMatchObject({ overall_status: "operational", incidents: [] });
  world.configure({ ...CONFIG, monitors: pausing(MEMBERS) });
  await world.update();
  expect(world.endpoint("payments")).toMatchObject({ status: "maintenance", paused: true });
});

test("a page of private members alone still goes stale", async () => {
  const world = statusWorld({
    monitors: [monitors[2]],
    status_page: { components: [{ name: "all", monitors: "inner-c" }] },
  });
  await world.run(START, { "inner-c": "up" });
  expect(world.json("status.json")).toMatchObject({
    last_updated: "2026-06-01T00:00:00.000Z",
    stale_after_seconds: 4440,
    endpoints: [{ stale_after: "2026-06-01T01:14:00.000Z" }],
  });
});

test("a new component has its members' past, from sealed days too, and their files go", async () => {
  const world = statusWorld({ monitors });
  const down = { 10: ["inner-a"], 11: ["inner-a", "inner-b"], 12: ["inner-b"], 20: ["inner-c"] };
  await world.catchUp(runsFrom(START, 8 * 48, (index) => results(...(down[index] ?? []))));
  expect(world.archive().sealedUntil).toBeGreaterThan(START);
  world.configure(CONFIG);
  await world.update();
  expect(daysOf(world, "payments").slice(-9, -6)).toMatchObject([null, { outages: 2, down_seconds: 7200 }, 100]);
  expect(world.details("payments").incidents.map(({ duration_seconds }) => duration_seconds)).toEqual([1800, 5400]);
  expect(world.endpoint("payments")).toMatchObject({ uptime_7d: 100, uptime_30d: 98.95 });
  expect(leaks(world)).toEqual([]);
});

test("an incident that passes from member to member keeps its id for days", async () => {
  const world = statusWorld(CONFIG);
  await world.catchUp(runsFrom(START, 3 * 48, (index) => results(MEMBERS[Math.floor(index / 48)])));
  await world.run(START + 3 * DAY, results("inner-a"));
  await world.run(START + 3 * DAY + 30 * MINUTE, results());
  expect(world.json("history.json").incidents).toMatchObject([
    { id: "payments-20260601T000000Z", duration_seconds: 3 * 86_400 + 1800 },
  ]);
});

test("its figures are those of a monitor that fails whenever any member does", async () => {
  const outage = fc.record({
    member: fc.constantFrom(...MEMBERS),
    from: fc.nat(330),
    runs: fc.integer({ min: 1, max: 30 }),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(outage, { minLength: 4, maxLength: 14 }),
      fc.integer({ min: 290, max: 330 }),
      async (outages, count) => {
        const world = statusWorld({ ...CONFIG, status_page: { components, time_zone: "Europe/Berlin" } });
        const records = runsFrom(START, count, (index) => {
          const down = outages
            .filter(({ from, runs }) => index >= from && index < from + runs)
            .map(({ member }) => member);
          return results(...down, down.length > 0 && "web");
        });
        const figures = (name) => {
          const { status, uptime_24h, uptime_7d, uptime_90d } = world.endpoint(name);
          const { incidents, months } = world.details(name);
          const spans = incidents.map(({ started_at, duration_seconds }) => [started_at, duration_seconds]);
          return { status, uptime_24h, uptime_7d, uptime_90d, spans, months, days: daysOf(world, name) };
        };
        for (const batch of [records.slice(0, -3), ...records.slice(-3).map((record) => [record])]) {
          await world.catchUp(batch);
          expect(figures("payments")).toEqual(figures("web"));
        }
      },
    ),
    { numRuns: 15, seed: 27 },
  );
}, 120_000);

test("notices can name it, a public member stands for it, and a private one stays private", async () => {
  const window = { start: "2026-06-01 00:00", duration_minutes: 60 };
  const world = statusWorld({
    ...CONFIG,
    maintenance: [
      { title: "Whole", monitors: "payments", ...window },
      { title: "Part", labels: "pay", ...window },
      { title: "inner work", monitors: "inner-c", ...window },
    ],
    announcements: [{ title: "News", groups: "Shop", updates: [{ at: "2026-05-01", message: "News." }] }],
  });
  expect(world.config.maintenance[0].monitors).toEqual(expect.arrayContaining(MEMBERS));
  await world.run(START, results());
  await post(world, { impact: "minor", monitors: ["inner-a"], updates: [[START, "identified"]] });
  const { maintenance, announcements } = world.json("status.json");
  expect([...maintenance, ...announcements].map((notice) => notice.monitors)).toEqual(Array(4).fill(["payments"]));
  expect(world.endpoint("payments")).toMatchObject({ status: "maintenance", announced_status: "degraded" });
  expect(leaks(world)).toEqual([]);
});

test("alerts stay with the monitors", async () => {
  const world = statusWorld({
    alert_email: "me@example.com",
    monitors: [website("inner-a", { alarm: false })],
    status_page: { components: [{ name: "payments", monitors: "inner-a" }] },
  });
  for (const index of [0, 1, 2]) await world.run(START + index * 30 * MINUTE, { "inner-a": "down" });
  expect(world.mail.map(({ subject }) => subject)).toEqual(["[perch] inner-a is down"]);
});

test.each([
  [[{ name: "pay" }], "give its members by monitors, groups or labels"],
  [[{ name: "pay", monitors: "wbe" }], /components\[0\] "pay".*no monitor "wbe".*Did you mean "web"/],
  [[{ name: "pay", labels: "nothing" }], 'no label "nothing"'],
  [[{ name: "Web", monitors: "web" }], "duplicate of the name in"],
  [[...components, { name: "all", monitors: "payments" }], 'no monitor "payments"'],
  [[{ name: "pay", monitor: "web" }], 'Did you mean "monitors"'],
])("%j is refused", (given, message) => {
  expect(() => configOf({ monitors, status_page: { components: given } })).toThrow(message);
});

describe("beside other features", () => {
  const incidentsOf = (world) =>
    world.details("payments").incidents.map(({ id, duration_seconds }) => [id, duration_seconds]);

  test("with regions it follows each member's quorum, and names no region", async () => {
    const regions = ["us-east-1", "eu-west-1", "ap-south-1"];
    const world = statusWorld({ ...CONFIG, regions });
    const round = async (index, ...downByRegion) => {
      for (const [offset, region] of regions.entries())
        await world.run(START + index * 30 * MINUTE + offset * 1000, results(downByRegion[offset]), {
          region,
          quorum: 2,
        });
      return world.endpoint("payments").status;
    };
    expect([await round(0), await round(1, ...MEMBERS)]).toEqual(["operational", "operational"]);
    expect(world.endpoint("payments")).toMatchObject({ uptime_24h: 100 });
    expect(world.endpoint("payments")).not.toHaveProperty("regions");
    expect([await round(2, "inner-b", "inner-b"), await round(3)]).toEqual(["outage", "operational"]);
    expect([incidentsOf(world).length, leaks(world)]).toEqual([1, []]);
  });

  test("a member is not named in the incident of a monitor that depends on it", async () => {
    const world = statusWorld({
      monitors: [website("inner-a"), website("web", { after: "inner-a" })],
      status_page: { components: [{ name: "payments", monitors: "inner-a" }] },
    });
    const blocked = { status: "down", kind: "dependency", summary: "inner-a is down" };
    for (const index of [0, 1, 2]) await world.run(START + index * 30 * MINUTE, { "inner-a": "down", web: blocked });
    expect(world.json("status.json").incidents.map(({ monitor }) => monitor)).toEqual(["payments", "web"]);
    expect(leaks(world)).toEqual([]);
  });

  test("maintenance of one member shortens its incident only while no other is down", async () => {
    const world = statusWorld(CONFIG);
    const runs = [
      { "inner-a": "down" },
      { "inner-a": "maintenance", "inner-b": "down" },
      { "inner-a": "maintenance" },
      { "inner-a": "maintenance" },
      {},
    ];
    for (const [index, run] of runs.entries()) await world.run(START + index * 30 * MINUTE, { ...results(), ...run });
    expect(world.details("payments").incidents).toMatchObject([{ duration_seconds: 3600, maintenance_seconds: 3600 }]);
    expect(daysOf(world, "payments").at(-1)).toMatchObject({ outages: 1, down_seconds: 3600 });
  });

  test("its incident goes on through a rename of the member, and of itself", async () => {
    const configOf = (member, component) => ({
      monitors: [website(member.name, member)],
      status_page: { components: [{ ...component, monitors: member.name }] },
    });
    const world = statusWorld(configOf({ name: "inner-a" }, { name: "cards" }));
    for (const index of [0, 1, 2]) await world.run(START + index * 30 * MINUTE, { "inner-a": "down" });
    await post(world, { monitors: ["cards"], updates: [[START, "identified"]] });
    world.configure(
      configOf({ name: "inner-z", previous_names: "inner-a" }, { name: "payments", previous_names: "cards" }),
    );
    await world.update();
    expect(world.json("status.json")).toMatchObject({
      endpoints: [{ name: "payments", status: "outage" }],
      incidents: [{ id: "payments-20260601T000000Z" }],
      announcements: [{ monitors: ["payments"] }],
    });
    await world.run(START + 90 * MINUTE, { "inner-z": "up" });
    expect(incidentsOf(world)).toEqual([["payments-20260601T000000Z", 5400]]);
    expect([leaks(world), JSON.stringify(world.files()).includes("cards")]).toEqual([[], false]);
  });

  test("it recovers when its failing member is removed, and its own removal brings the members back", async () => {
    const world = statusWorld(CONFIG);
    for (const index of [0, 1, 2]) await world.run(START + index * 30 * MINUTE, results("inner-c"));
    const others = monitors.filter(({ name }) => name !== "inner-c");
    world.configure({ monitors: others, status_page: { components: [{ ...components[0], monitors: undefined }] } });
    await world.update();
    expect(world.json("status.json")).toMatchObject({ overall_status: "operational", incidents: [] });
    expect(leaks(world)).toEqual([]);

    world.configure({ monitors: others });
    await world.update();
    expect(world.json("status.json").endpoints).toMatchObject(others.map(({ name }) => ({ name, uptime_24h: 100 })));
    expect(JSON.stringify(world.files())).not.toMatch(/payments/i);
  });

  test("a mass outage of its members is one incident", async () => {
    const many = Array.from({ length: 300 }, (_, index) => website(`inner-${index}`, { labels: ["pay"] }));
    const world = statusWorld({ monitors: many, status_page: { components: [{ name: "payments", labels: "pay" }] } });
    const statusAt = (run) =>
      Object.fromEntries(many.map(({ name }, n) => [name, run > n % 3 && run < 4 ? "down" : "up"]));
    for (const record of runsFrom(START, 5, statusAt)) await world.catchUp([record]);
    expect(incidentsOf(world)).toEqual([["payments-20260601T003000Z", 5400]]);
    expect([world.endpoint("payments").uptime_24h, world.text("feed.xml").match(/<item>/g).length]).toEqual([40, 2]);
    expect(leaks(world)).toEqual([]);
  });

  test("it is unknown while a member's agent is silent, whose name is in no file either", async () => {
    const world = await agentWorld({
      agents: ["inner-site"],
      monitors: [onAgent("inner-a", { location: "inner-site" }), website("inner-b")],
      status_page: { components: [{ name: "payments", monitors: ["inner-a", "inner-b"] }] },
    });
    const report = () => world.report({ "inner-a": "up" }, { agent: "inner-site" });
    const states = [];
    for (const minutes of [0, 30]) {
      await world.run(START + minutes * MINUTE, { "inner-b": "up" });
      states.push(world.endpoint("payments").status, ...leaks(world));
      await report();
      states.push(world.endpoint("payments").status);
    }
    expect(states).toEqual(["unknown", "operational", "unknown", "operational"]);
    expect(Date.parse(world.endpoint("payments").stale_after)).toBeLessThan(world.now + 10 * MINUTE);
  });

  test("members at different intervals count by time", async () => {
    const world = statusWorld(CONFIG);
    const quick = (index) => ({ "inner-a": index >= 60 && index < 72 ? "down" : "up" });
    await world.catchUp([
      ...runsFrom(START, 240, quick, { every: MINUTE, canary: "perch-quick" }),
      ...runsFrom(START, 8, () => ({ "inner-b": "up", "inner-c": "up" })),
    ]);
    expect(world.endpoint("payments")).toMatchObject({ status: "operational", uptime_24h: 95, uptime_7d: 95 });
  });
});
