// Incidents and maintenance in the published files.
import { website } from "../support/config";
import { post } from "../support/posted";
import { DAY, HOUR, MINUTE, runsFrom, START, statusWorld } from "../support/status";

const monitors = [website("web"), website("api"), website("admin", { public: false })];
const UP = { web: "up", api: "up", admin: "up" };
const iso = (time) => new Date(time).toISOString();
const unescaped = (text) => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));
const feedItems = (world) =>
  [...world.text("feed.xml").matchAll(/<item>(.*?)<\/item>/g)].map(([, item]) =>
    Object.fromEntries([...item.matchAll(/<(\w+)[^>]*>(.*?)<\/\1>/g)].map(([, tag, text]) => [tag, unescaped(text)])),
  );

async function running(values = {}) {
  const world = statusWorld({ monitors, ...values });
  await world.run(START, UP);
  return world;
}

test("each incident has a link of its own, in the feed and the API, and a message keeps its form", async () => {
  const world = await running();
  await world.run(START + 30 * MINUTE, { ...UP, web: "down" });
  await post(world, { updates: [[START, "identified", "One <b>.\n\nSee https://example.com/x."]] });
  const links = ["web-20260601T003000Z", "posted0"].map((id) => `https://status.example.com/#incident/${id}`);
  expect(feedItems(world).map(({ link }) => link)).toEqual(links);
  expect(world.json("api/v2/incidents.json").incidents.map(({ shortlink }) => shortlink)).toEqual(links);
  expect(feedItems(world)[1].description).toBe(
    '<p>One &#60;b&#62;.</p><p>See <a href="https://example.com/x">https://example.com/x</a>.</p>',
  );
});

test.each([
  ["critical", "up", "outage", "major_outage"],
  ["minor", "up", "degraded", "degraded_performance"],
  ["minor", "down", "outage", "major_outage"],
  ["none", "up", "operational", "operational"],
])("a %s incident about a service that is %s shows it as %s", async (impact, result, shown, inApi) => {
  const world = await running();
  await world.run(START + 30 * MINUTE, { ...UP, web: result });
  const states = () => [
    world.json("badges/web.json").message,
    world.json("api/v2/components.json").components.map(({ status }) => status),
    /web<\/th><td class="state (\w+)/.exec(world.text("summary.html"))[1],
  ];
  const [before, { status }] = [states(), world.endpoint("web")];
  const updates = [[START, "investigating"]];
  await post(world, { impact, monitors: ["web"], updates });
  expect(states()).toEqual([shown, [inApi, "operational"], shown]);
  expect(world.endpoint("web").status).toBe(status);
  await post(world, { impact, monitors: ["web"], updates: [...updates, [START + 1, "resolved"]] });
  expect(states()).toEqual(before);
});

test("a post-mortem does not move the end, and reopening does", async () => {
  const world = await running();
  world.now += 4 * DAY;
  const ends = () => [
    world.json("history.json").announcements[0].ended_at,
    world.json("api/v2/incidents.json").incidents[0].resolved_at,
  ];
  const resolved = [
    [START, "investigating"],
    [START + HOUR, "resolved"],
  ];
  await post(world, { updates: [...resolved, [START + 3 * DAY, "resolved"]] });
  expect(ends()).toEqual([iso(START + HOUR), iso(START + HOUR)]);
  await post(world, { updates: [...resolved, [START + DAY, "monitoring"], [START + 2 * DAY, "resolved"]] });
  expect(ends()).toEqual([iso(START + 2 * DAY), iso(START + 2 * DAY)]);
});

test("an incident outlives the monitor that it names, and one about a private monitor stays private", async () => {
  const world = await running();
  const updates = [[START, "investigating"]];
  await post(
    world,
    { title: "Open", monitors: ["web", "admin"], publicMonitors: ["web"], updates },
    { title: "Internal", monitors: ["admin"], publicMonitors: [], updates },
  );
  for (const left of [monitors.slice(1), [website("api")]]) {
    world.configure({ monitors: left });
    await world.update();
    expect(world.json("status.json").announcements).toMatchObject([{ title: "Open", monitors: [] }]);
    expect(JSON.stringify(world.files())).not.toMatch(/Internal|admin/);
  }
});

describe("an incident follows its monitor's later changes", () => {
  const incident = { title: "Open", monitors: ["web"], publicMonitors: ["web"], updates: [[START, "investigating"]] };
  const deploy = (world, ...changed) => (world.configure({ monitors: [website("api"), ...changed] }), world.update());

  test.each([
    ["removed", [website("web", { public: false })], []],
    ["renamed", [website("back", { public: false, previous_names: "web" })], [website("back", { public: false })]],
  ])("once private, it stays so when the monitor is %s", async (_, first, second) => {
    const world = await running();
    await post(world, incident);
    await deploy(world, ...first);
    await deploy(world, ...second);
    expect(world.json("status.json")).toMatchObject({ announcements: [] });
  });

  test("it marks a renamed row after the config has forgotten the old name", async () => {
    const world = await running();
    await post(world, incident);
    await deploy(world, website("site", { previous_names: "web" }));
    await deploy(world, website("site"));
    expect(world.endpoint("site").announced_status).toBe("outage");
  });

  test("once public, it outlives the monitor", async () => {
    const world = await running();
    await post(world, { ...incident, monitors: ["admin"], publicMonitors: [] });
    await deploy(world, website("admin"));
    await deploy(world);
    expect(world.json("status.json").announcements).toMatchObject([{ title: "Open" }]);
  });
});

test("maintenance inside an outage is left out of its length everywhere", async () => {
  const world = statusWorld({ alert_email: "me@example.com", monitors: [website("web", { alarm: false })] });
  const resultAt = (index) => (index < 2 || index >= 17 ? "up" : index < 4 ? "down" : "maintenance");
  for (const record of runsFrom(START, 19, (index) => ({ web: resultAt(index) }), { every: 3000 }))
    await world.catchUp([record]);
  expect(world.mail.at(-1).text).toContain("has recovered after 6 s");
  const { incidents, endpoints } = world.json("history.json");
  expect(incidents).toMatchObject([{ duration_seconds: 6, maintenance_seconds: 39 }]);
  expect(endpoints[0].days.at(-1)).toMatchObject({ down_seconds: 6, maintenance_seconds: 39 });
  expect(feedItems(world)[0].description).toContain("down for 6 s");
});

test("automatic incidents never push the owner's out of the feed or the API, nor the reverse", async () => {
  const world = await running();
  const resolved = (index) => ({ updates: [[START - index * HOUR, "resolved"]] });
  await post(world, resolved(0));
  const flaps = runsFrom(START + MINUTE, 240, (index) => ({ web: index % 2 ? "up" : "down" }), { every: MINUTE });
  await world.catchUp(flaps);
  const counts = () =>
    [feedItems(world).map(({ guid }) => guid), world.json("api/v2/incidents.json").incidents.map(({ id }) => id)].map(
      (ids) => [ids.filter((id) => id.startsWith("posted")).length, ids.length],
    );
  expect(counts()).toEqual([
    [1, 100],
    [1, 50],
  ]);
  await post(world, ...Array.from({ length: 100 }, (_, index) => resolved(index)));
  expect(counts()).toEqual([
    [50, 100],
    [25, 50],
  ]);
});

test("a day keeps its incidents behind a later day of flapping, the longest first when there are too many", async () => {
  const world = statusWorld({ monitors: [website("web")] });
  const isDown = (index) => index === 3 || (index > 48 && (index % 2 === 1 || index === 60));
  await world.catchUp(runsFrom(START, 5 * 48 + 1, (index) => ({ web: isDown(index) ? "down" : "up" })));
  const { incidents, earlier_incidents: earlier } = world.details("web");
  const on = (date) => earlier.filter(({ started_at }) => started_at.startsWith(date));
  expect([incidents.length, on("2026-06-01").length, on("2026-06-02").length]).toEqual([50, 1, 10]);
  expect(on("2026-06-02").map(({ duration_seconds }) => duration_seconds)).toContain(5400);
});

test("a week of maintenance for one monitor does not keep the page fresh", async () => {
  const usual = (await running()).json("status.json").stale_after_seconds;
  const world = await running({ maintenance: [{ monitors: "web", start: iso(START), duration_minutes: 7 * 1440 }] });
  expect(world.json("status.json").stale_after_seconds).toBe(usual);
});

describe("maintenance", () => {
  const title = `Storage; ${"é".repeat(60)}, part 1`;
  const once = { title, description: "One.\nTwo.", monitors: "web", start: "2026-06-01 01:00", duration_minutes: 60 };
  const daily = { title: "Backups", start: "2026-05-01 03:00", duration_minutes: 10, repeat: "daily" };
  const events = (world) =>
    world
      .text("maintenance.ics")
      .replaceAll("\r\n ", "")
      .split("BEGIN:VEVENT\r\n")
      .slice(1)
      .map((event) => Object.fromEntries(event.split("\r\n").map((line) => line.split(/:(.*)/))));

  test("that has ended is listed as completed, under the same id, and a series has no past from before Perch", async () => {
    const world = await running({ maintenance: [once, daily] });
    const [{ id }] = world.json("status.json").maintenance;
    expect(world.json("history.json").maintenance).toEqual([]);
    await world.run(START + 2 * DAY, UP);
    expect(world.json("history.json").maintenance).toMatchObject([
      { title: "Backups", starts_at: "2026-06-02T03:00:00.000Z" },
      { id },
    ]);
    const statuses = (name) => world.json(`api/v2/${name}.json`).scheduled_maintenances.map(({ status }) => status);
    expect([statuses("scheduled-maintenances"), statuses("summary")]).toEqual([
      ["scheduled", "completed", "completed"],
      ["scheduled"],
    ]);
    expect(feedItems(world).map((item) => item.title)).toContain(`Maintenance completed: ${title}`);
  });

  test("that nobody has planned leaves a calendar that is valid, which takes one component", async () => {
    expect((await running({})).text("maintenance.ics").match(/^BEGIN:V\w+/gm)).toEqual([
      "BEGIN:VCALENDAR",
      "BEGIN:VTIMEZONE",
    ]);
  });

  test("is in a calendar, whose events keep their UID and gain in SEQUENCE when edited", async () => {
    const hidden = { title: "Internal", monitors: "admin", start: "2026-06-03", duration_minutes: 5 };
    const world = await running({ maintenance: [once, daily, hidden] });
    const [before, ...series] = events(world);
    expect(before).toMatchObject({
      DTSTART: "20260601T010000Z",
      DTEND: "20260601T020000Z",
      SUMMARY: `Maintenance: Storage\\; ${"é".repeat(60)}\\, part 1`,
      DESCRIPTION: "One.\\nTwo.\\n\\nAffects web",
    });
    expect(series.map(({ DTSTART }) => DTSTART)).toEqual(
      [1, 2, 3, 4, 5, 6, 7, 8].map((day) => `2026060${day}T030000Z`),
    );
    const lines = world.text("maintenance.ics").split("\r\n");
    expect(lines.filter((line) => Buffer.byteLength(line) > 75 || line.includes("\n"))).toEqual([]);

    world.configure({ monitors, maintenance: [{ ...once, duration_minutes: 90 }] });
    await world.run(START + 30 * MINUTE, UP);
    const [after] = events(world);
    expect(after).toMatchObject({ UID: before.UID, DTEND: "20260601T023000Z" });
    expect(Number(after.SEQUENCE)).toBeGreaterThan(Number(before.SEQUENCE));
  });
});

test("the feed and the summary are in the page's language, and the API's fixed words in English", async () => {
  const world = await running({
    status_page: { language: "de", time_zone: "Europe/Berlin" },
    maintenance: [{ start: "2026-06-03 22:00", duration_minutes: 60 }],
  });
  await world.run(START + 30 * MINUTE, { ...UP, web: "down" });
  expect(feedItems(world)).toMatchObject([
    { title: "Ausfall: web", description: "Serverfehler." },
    { title: "Wartung: Geplante Wartung", description: expect.stringMatching(/Von Mi\., 3\. Juni 2026.* 22:00 MESZ/) },
  ]);
  expect(world.text("summary.html")).toMatch(/<html lang="de">[^]*<h1>Dienststatus[^]*Gesamt: Ausfall/);
  expect(world.json("api/v2/summary.json")).toMatchObject({
    status: { description: "Partial System Outage" },
    incidents: [{ status: "investigating" }],
  });
});
