import { PUBLISHED } from "../../lib/page/status-function";
import { website } from "../support/config";
import { HOUR, MINUTE, runsFrom, START, statusWorld, writesIn } from "../support/status";

const CONFIG = {
  status_page: { title: "Acme" },
  monitors: [
    website("web", { group: "Front", display_name: "Web" }),
    website("api", { group: "Front" }),
    website("db"),
  ],
  maintenance: [{ title: "Upgrade", monitors: "db", start: "2026-06-05 01:00", duration_minutes: 60 }],
};
const keysOf = (object) => Object.keys(object).sort().join(" ");

describe("with one past and one open incident", () => {
  const world = statusWorld(CONFIG);
  beforeAll(() =>
    world.catchUp(
      runsFrom(START, 4, (index) => ({ web: index === 3 ? "down" : "up", api: index === 0 ? "down" : "up", db: "up" })),
    ),
  );

  test("the Statuspage API has that service's shapes", () => {
    const api = (name) => world.json(`api/v2/${name}.json`);
    expect(
      ["status", "components", "incidents", "incidents/unresolved", "scheduled-maintenances", "summary"].map((name) =>
        keysOf(api(name)),
      ),
    ).toEqual([
      "page status",
      "components page",
      "incidents page",
      "incidents page",
      "page scheduled_maintenances",
      "components incidents page scheduled_maintenances status",
    ]);
    const {
      page,
      status,
      components,
      incidents,
      scheduled_maintenances: [maintenance],
    } = api("summary");
    expect(page).toEqual({
      id: expect.any(String),
      name: "Acme",
      url: "https://status.example.com",
      time_zone: "Etc/UTC",
      updated_at: expect.stringMatching(/\.\d{3}Z$/),
    });
    expect(status).toEqual({ indicator: "major", description: "Partial System Outage" });
    expect(components.map(({ name, status, group }) => [name, status, group])).toEqual([
      ["Front", "partial_outage", true],
      ["Web", "major_outage", false],
      ["api", "operational", false],
      ["db", "operational", false],
    ]);
    expect(components[0].components).toEqual([components[1].id, components[2].id]);
    expect(components[1].group_id).toBe(components[0].id);
    expect(keysOf(components[1])).toBe(
      "created_at description group group_id id name only_show_if_degraded page_id position showcase start_date status updated_at",
    );
    expect(keysOf(incidents[0])).toBe(
      "components created_at id impact incident_updates monitoring_at name page_id resolved_at shortlink started_at status updated_at",
    );
    expect(keysOf(incidents[0].incident_updates[0])).toBe(
      "affected_components body created_at custom_tweet deliver_notifications display_at id incident_id status tweet_id updated_at",
    );
    expect(incidents).toMatchObject([{ status: "investigating", resolved_at: null, components: [components[1]] }]);
    expect(
      api("incidents").incidents.map(({ incident_updates }) => incident_updates.map((update) => update.status)),
    ).toEqual([["investigating"], ["resolved", "investigating"]]);
    expect(maintenance).toMatchObject({
      status: "scheduled",
      impact: "maintenance",
      scheduled_for: "2026-06-05T01:00:00.000Z",
      scheduled_until: "2026-06-05T02:00:00.000Z",
      components: [{ name: "db" }],
    });
  });

  test("badges hold only the keys that shields.io accepts", () => {
    expect(world.json("badges/web.json")).toEqual({
      schemaVersion: 1,
      label: "Web",
      message: "outage",
      color: "cf222e",
    });
    expect(world.json("badges/api.uptime.json")).toMatchObject({ label: "uptime 30d", message: "75%" });
    expect(world.text("badges/db.svg")).toContain("<title>db: operational</title>");
  });

  test("the feed tells of failures, recoveries and maintenance, newest first", () => {
    const titles = [...world.text("feed.xml").matchAll(/<item><title>(.*?)<\/title>/g)].map((match) => match[1]);
    expect(titles).toEqual(["Maintenance: Upgrade", "Web is down", "api has recovered", "api is down"]);
  });

  test("no file has a failure's own words or a target", () => {
    expect(JSON.stringify(world.files())).not.toMatch(/503|127\.0\.0\.1/);
  });
});

test("a run that changes nothing writes the live state and status.json, and a catch-up writes nothing", async () => {
  const world = statusWorld(CONFIG);
  const allUp = { web: "up", api: "up", db: "up" };
  await world.catchUp(runsFrom(START, 7, () => allUp));
  expect(writesIn(await world.callsOf(() => world.run(START + 3.5 * HOUR, allUp)))).toEqual([
    "state/live/current.json.gz",
    "status.json",
  ]);
  for (let tick = 0; tick < 12; tick++) {
    world.now += 5 * MINUTE;
    expect(writesIn(await world.callsOf(() => world.update()))).toEqual([]);
  }
});

test("an incident rewrites only its monitor's details file, and maintenance reads no details at all", async () => {
  const names = Array.from({ length: 150 }, (_, index) => `m${index}`);
  const world = statusWorld({ monitors: names.map((name) => website(name, { alarm: false })) });
  const allUp = Object.fromEntries(names.map((name) => [name, "up"]));
  await world.catchUp(runsFrom(START, 7, () => allUp));
  const detailsCalls = async (minutes, changes) => {
    const calls = await world.callsOf(() => world.run(START + 3 * HOUR + minutes * MINUTE, { ...allUp, ...changes }));
    return calls.filter(({ operation, key }) => operation !== "head" && key.includes("details")).map(({ key }) => key);
  };
  expect(await detailsCalls(10, { m7: "maintenance" })).toEqual([]);
  expect(await detailsCalls(20, { m99: "down" })).toEqual([
    "state/live/details.json.gz",
    `details/${world.endpoint("m99").details}.json`,
  ]);
  expect(world.details("m99").incidents).toHaveLength(1);
});

test("a private monitor is in no file and does not affect the overall state, even if it was public before", async () => {
  const config = (isPublic) => ({
    monitors: [
      website("shown"),
      website("hidden", { public: isPublic, group: "Hidden group", display_name: "Hidden name" }),
    ],
    maintenance: [
      { title: "Hidden work", monitors: "hidden", start: "2026-07-01", duration_minutes: 5 },
      { monitors: ["hidden", "shown"], start: "2026-07-01", duration_minutes: 5 },
    ],
    announcements: [
      {
        title: "Hidden news",
        impact: "major",
        monitors: "hidden",
        updates: [{ at: "2026-05-01", message: "Hidden." }],
      },
    ],
  });
  const world = statusWorld(config(true));
  await world.catchUp(runsFrom(START, 3, (index) => ({ shown: "up", hidden: index === 1 ? "up" : "down" })));
  expect(world.json("status.json").overall_status).toBe("outage");
  world.configure(config(false));
  await world.update();
  expect(JSON.stringify(world.files())).not.toMatch(/hidden/i);
  expect(world.json("status.json")).toMatchObject({
    overall_status: "operational",
    maintenance: [{ monitors: ["shown"] }],
  });
});

test("show_target publishes the host, and never the path, the query or a password", async () => {
  const world = statusWorld({
    monitors: [
      { name: "a", url: "https://user:pass@example.com:8443/token?key=1", show_target: true },
      { name: "b", url: "${AWS_SSM:url}//x", show_target: true },
    ],
  });
  await world.update();
  expect([world.endpoint("a").target, world.endpoint("b").target]).toEqual(["example.com:8443", undefined]);
});

test("the function's role may write every file that it publishes, and no other", async () => {
  const world = statusWorld({ monitors: [website("a")], status_page: { metrics: true } });
  await world.run(START, { a: "up" });
  expect(new Set(Object.keys(world.files()).map((path) => path.replace(/\/.*/, "/*")))).toEqual(new Set(PUBLISHED));
});
