import { website } from "../support/config";
import { MINUTE, START, statusWorld } from "../support/status";

const REGIONS = ["us-east-1", "eu-west-1", "ap-south-1"];

function threeRegions() {
  const world = statusWorld({ regions: REGIONS, canary_interval_minutes: 5, monitors: [website("a")] });
  let rounds = 0;
  /** A letter for each region: u for up, d for down, m for maintenance and - for silence. Gives the state afterwards. */
  world.round = async (letters) => {
    const start = START + rounds++ * 5 * MINUTE;
    for (const [index, region] of REGIONS.entries()) {
      const result = { u: { status: "up", latencyMs: 100 * (index + 1) }, d: "down", m: "maintenance" }[letters[index]];
      if (letters[index] !== "-")
        await world.run(
          start + index * 20_000,
          { a: result },
          { region, quorum: 2, intervalSeconds: 300, timeoutSeconds: 200 },
        );
    }
    return world.endpoint("a").status;
  };
  return world;
}

test("one region alone cannot make a monitor down, and is shown by itself", async () => {
  const world = threeRegions();
  for (const letters of ["uuu", "duu", "duu", "duu"]) expect(await world.round(letters)).toBe("operational");
  expect(world.endpoint("a")).toMatchObject({
    uptime_24h: 100,
    regions: [
      { region: "us-east-1", status: "outage", latency_ms: null },
      { status: "operational", latency_ms: 200 },
      { status: "operational", latency_ms: 300 },
    ],
  });
  expect([world.mail, world.details("a").incidents]).toEqual([[], []]);
});

test("a quorum opens one incident and sends one mail, once each of its regions has failed twice", async () => {
  const world = threeRegions();
  await world.round("uuu");
  expect(await world.round("ddd")).toBe("outage");
  expect(world.mail).toEqual([]);
  await world.round("ddd");
  await world.round("ddu");
  await world.round("duu");
  expect(await world.round("duu")).toBe("operational");
  expect(world.mail.map(({ subject }) => subject)).toEqual(["[perch] a is down", "[perch] a has recovered"]);
  expect(world.details("a").incidents).toHaveLength(1);
});

test("a silent region does not vote", async () => {
  const world = threeRegions();
  await world.round("duu");
  for (let round = 0; round < 3; round++) await world.round("-uu");
  expect(await world.round("-du")).toBe("operational");
  expect(world.endpoint("a").regions[0].status).toBe("unknown");
  expect(await world.round("-dd")).toBe("outage");
});

test("with too few regions left to agree, a failure is unknown and never up", async () => {
  const world = threeRegions();
  for (const letters of ["uuu", "u--", "u--", "u--"]) await world.round(letters);
  expect(await world.round("d--")).toBe("unknown");
});

test("a failing region that falls silent is not a recovery", async () => {
  const world = threeRegions();
  for (const letters of ["ddu", "ddu", "d-u", "d-u", "d-u"]) await world.round(letters);
  expect(await world.round("d-u")).toBe("outage");
  expect(world.mail).toHaveLength(1);
});

test.each([
  ["failures that move between regions", "ddd ddd ddu dud ddu dud udd dud", "outage", 1],
  ["all that saw it falling silent", "ddu ddu --u --u --u --u", "unknown", 1],
  ["every region passing", "ddd ddd uuu", "operational", 2],
  ["one region that still fails after maintenance", "duu ddu ddu mmm duu duu", "operational", 2],
])("the end of an outage, with %s", async (_title, rounds, status, mails) => {
  const world = threeRegions();
  for (const letters of rounds.split(" ")) await world.round(letters);
  expect([world.endpoint("a").status, world.mail.length, world.details("a").incidents.length]).toEqual([
    status,
    mails,
    1,
  ]);
});

test("a quorum that is failing sends no mail while only one of its regions has failed twice", async () => {
  const world = threeRegions();
  for (const letters of ["uuu", "duu"]) await world.round(letters);
  expect([await world.round("ddu"), world.mail]).toEqual(["outage", []]);
  await world.round("ddu");
  expect(world.mail).toHaveLength(1);
});

test("monitors that have always been up keep their own latency in each region, through the hour and a silence", async () => {
  const world = statusWorld({ regions: REGIONS, monitors: ["a", "b", "c"].map((name) => website(name)) });
  const run = (minutes, index, ms) =>
    world.run(
      START + minutes * MINUTE + index * 1000,
      { a: { status: "up", latencyMs: ms }, b: { status: "up", latencyMs: ms + 1 }, c: minutes === 70 ? "down" : "up" },
      { region: REGIONS[index], quorum: 2 },
    );
  for (const index of [0, 1, 2]) await run(50, index, 100 + 10 * index);
  for (const minutes of [60, 70]) for (const index of [0, 1]) await run(minutes, index, 10 * minutes + 10 * index);
  const latencies = (name) => world.endpoint(name).regions.map(({ latency_ms }) => latency_ms);
  expect([latencies("a"), latencies("b"), world.endpoint("c").status]).toEqual([
    [700, 710, 120],
    [701, 711, 121],
    "outage",
  ]);
});

test("a monitor that is down from two places, each naming only itself, is told once, and no sooner than from one", async () => {
  const world = statusWorld({ canary_interval_minutes: 5, monitors: [website("a", { alarm: false })] });
  const round = async (index, status) => {
    for (const [offset, region] of REGIONS.slice(0, 2).entries()) {
      const run = { version: 2, region, regions: [region], intervalSeconds: 300, timeoutSeconds: 200 };
      await world.run(START + index * 5 * MINUTE + offset * 20_000, { a: status }, run);
    }
    return [world.endpoint("a").status, world.mail.length];
  };
  expect(await round(0, "down")).toEqual(["outage", 0]);
  expect(await round(1, "down")).toEqual(["outage", 1]);
  expect(await round(2, "down")).toEqual(["outage", 1]);
  expect(await round(3, "up")).toEqual(["operational", 2]);
});
