import { parse } from "csv-parse/sync";
import { problemsOf, website } from "../support/config";
import { idAt, perchOn, reportOn } from "../support/reporting";
import { DAY, HOUR, recordAt, runsFrom, START, statusWorld } from "../support/status";

jest.setTimeout(60_000);

const FORMULA = '=HYPERLINK("http://x";"Bäckerei")';
const CONFIG = {
  monitors: [
    website("web", { uptime_target: 99.5, group: "Shop", display_name: FORMULA }),
    website("db", { public: false, labels: "acme", display_name: "\n=1" }),
    website("young", { uptime_target: 99 }),
    website("silent"),
  ],
  status_page: { components: [{ name: "data", monitors: "db", uptime_target: 100, group: "Shop" }] },
};
const day = (number, hour = 0) => START + (number - 1) * DAY + hour * HOUR;
const within = (at, from, hours) => at >= from && at < from + hours * HOUR;

let world;

// From 1 June to 14 August, once an hour.
beforeAll(async () => {
  world = statusWorld(CONFIG);
  const webAt = (at) => {
    if (within(at, day(3, 10), 1) || within(at, day(30, 22), 5)) return "down";
    return within(at, day(10), 2) ? "maintenance" : { status: "up", latencyMs: at < day(16) ? 100 : 200 };
  };
  const statusesAt = (_, at) => ({
    web: webAt(at),
    db: within(at, day(5), 1) ? "down" : "up",
    ...(at >= day(29) && { young: "up" }),
    ...(at < day(20) && { gone: "up" }),
  });
  const records = runsFrom(START, 75 * 24, statusesAt, { every: HOUR });
  await world.catchUp(records.filter(({ startedAt }) => !within(Date.parse(startedAt), day(12), 4)));
});

test("a month's figures, long after its days have left the page's chart", async () => {
  const rows = await reportOn(world, "--month", "2026-06");
  expect(Object.keys(rows)).toEqual(["data", "web", "db", "young", "silent"]);
  expect(rows.web).toMatchObject({
    uptime: 99.57,
    target: 99.5,
    met: true,
    budget_left_seconds: Math.round(714 * 3600 * 0.005) - 3 * 3600,
    down_seconds: 3 * 3600,
    maintenance_seconds: 2 * 3600,
    excluded_seconds: 0,
    no_data_seconds: 4 * 3600,
    outages: 2,
    // The second ended in July.
    mean_recovery_seconds: 3600,
    latency_median_ms: 150,
    incidents: [{ id: idAt("web", day(3, 10)), duration_seconds: 3600 }, { duration_seconds: 5 * 3600 }],
  });
  expect(rows.data).toMatchObject({ uptime: 99.86, met: false, budget_left_seconds: -3600, latency_median_ms: null });
  expect(rows.db).toMatchObject({ uptime: 99.86, target: null, met: null });
});

test("it is last month unless told, and agrees with the page", async () => {
  const [july, month] = [await reportOn(world), await reportOn(world, "--from", "2026-07-16")];
  expect(july.web).toMatchObject({ down_seconds: 3 * 3600, mean_recovery_seconds: 5 * 3600, latency_p95_ms: 200 });
  for (const name of ["web", "data", "young"]) {
    expect(world.details(name).months).toContainEqual({ month: "2026-07", uptime: july[name].uptime });
    expect(world.endpoint(name).uptime_30d).toBe(month[name].uptime);
  }
});

test("part of an old month has no latency, in place of another period's", async () => {
  expect((await reportOn(world, "--from", "2026-06-02", "--to", "2026-06-08")).web.latency_median_ms).toBeNull();
});

test("little data meets no target", async () => {
  const rows = await reportOn(world, "--month", "2026-06", "--target", "99,9 %");
  expect(rows.young).toMatchObject({ uptime: 100, coverage: 6.66, met: null, no_data_seconds: 28 * 86_400 });
  expect(rows.silent).toMatchObject({ uptime: null, met: null, budget_left_seconds: null });
  expect(rows.web).toMatchObject({ target: 99.9, met: false });
  const { stdout } = await perchOn(world, "report", "--month", "2026-06");
  expect(stdout).toMatch(/^young +100\.00% +99% +\? little data/m);
  expect(stdout).toMatch(/^web +99\.57% +99\.5% +✓ met +3 h +34 min/m);
  expect(stdout).toMatch(/^web-20260630T220000Z +5 h +Server error/m);
  expect(stdout).toContain("neither up nor down");
});

test("a target is met to the millisecond", async () => {
  const exact = statusWorld({ monitors: [website("web")] });
  await exact.catchUp(runsFrom(START, 1000, (index) => ({ web: index === 7 ? "down" : "up" }), { every: 86_400 }));
  const judged = async (target) => (await reportOn(exact, "--from", "2026-06-01", "--target", target)).web.met;
  expect([await judged("99.9"), await judged("99.9001")]).toEqual([true, false]);
});

test("a day is as long as the clocks make it, and the future is not missing data", async () => {
  const berlin = statusWorld({ monitors: [website("web")], status_page: { time_zone: "Europe/Berlin" } });
  berlin.now = Date.parse("2026-10-26T05:00Z");
  await berlin.catchUp([recordAt(Date.parse("2026-10-25T12:00Z"), { web: "up" })]);
  const missing = async (from, to) => (await reportOn(berlin, "--from", from, "--to", to)).web.no_data_seconds / 3600;
  expect([await missing("2026-10-25", "2026-10-25"), await missing("2026-10-26", "2026-12-31")]).toEqual([24.5, 6]);
});

test("names, groups and labels choose, and a removed monitor can be named", async () => {
  const chosen = async (...words) => Object.keys(await reportOn(world, "--month", "2026-06", ...words));
  expect(await chosen("--group", "Shop")).toEqual(["data", "web"]);
  expect(await chosen(FORMULA)).toEqual(["web"]);
  expect(await chosen("gone", "--label", "acme")).toEqual(["db", "gone"]);
});

test("in CSV, text stays text and numbers stay numbers", async () => {
  const { stdout } = await perchOn(world, "report", "--month", "2026-06", "--csv");
  expect(stdout).toMatch(/^\uFEFFname,.*\r\n/);
  const [data, web, db] = parse(stdout, { bom: true, columns: true });
  expect(data).toMatchObject({ budget_left_seconds: "-3600", met: "false", from: "2026-06-01", to: "2026-06-30" });
  expect([web.display_name, db.display_name, db.met]).toEqual([`'${FORMULA}`, "'\n=1", ""]);
});

test.each([
  [["--month", "November"], "write a month such as 2026-11"],
  [["--month", "2026-13"], "write a month such as 2026-11"],
  [["--month", "2026-09"], "in the future"],
  [["--from", "2026-02-30"], "write a day that exists"],
  [["--from", "2026-07-02", "--to", "2026-07-01"], "Give the earlier day first"],
  [["--from", "0226-07-02"], "Check the years"],
  [["--to", "2026-07-01"], "--to needs --from"],
  [["--month", "2026-06", "--from", "2026-06-02"], "Use one or the other"],
  [["--target", "0.999"], "give a percentage above 1"],
  [["--target", "high"], "give a percentage above 1"],
  [["--json", "--csv"], "Give one of them"],
  [["--html", "nowhere/report.html"], "its folder does not exist"],
  [["--html", "report.html", "gone"], "Add --include-private"],
  [["--html", "report.pdf"], "print that from a browser"],
  [["--html", "dev.json"], "exists and is no HTML file"],
  [["wbe"], 'Did you mean "web"?'],
  [["--group", "shop"], 'Did you mean "Shop"?'],
  [["--label", "other"], 'has no label "other"'],
])("%j is refused", async (words, message) => {
  expect(await perchOn(world, "report", ...words)).toEqual({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("a target in the config is a percentage", () => {
  expect(problemsOf({ monitors: [website("web", { uptime_target: 0.999 })] })).toEqual([
    expect.stringContaining("uptime_target is 0.999; give a percentage"),
  ]);
});
