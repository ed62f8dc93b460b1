import { parse } from "csv-parse/sync";
import { exportRuns } from "../../cli/reports/export-runs";
import { website } from "../support/config";
import { perchOn } from "../support/reporting";
import { DAY, HOUR, MINUTE, recordAt, runsFrom, START, statusWorld } from "../support/status";

jest.setTimeout(60_000);

const linesOf = ({ stdout }) =>
  stdout
    .trimEnd()
    .split("\n")
    .filter(Boolean)
    .map((line) => JSON.parse(line));

let world;

// Eight days, in a zone two hours ahead. "old" becomes "web" after two, and "gone" leaves the config.
beforeAll(async () => {
  world = statusWorld({
    monitors: [website("web", { previous_names: "old" }), website("db", { public: false })],
    status_page: { time_zone: "Europe/Berlin", components: [{ name: "data", monitors: "db" }] },
  });
  const failure = { status: "down", reason: '=cmd|"x", said\nthe server', attempts: 3 };
  const statusesOf = (index) => ({ [index < 96 ? "old" : "web"]: index === 50 ? failure : "up", db: "up", gone: "up" });
  await world.catchUp(runsFrom(START, 8 * 48, statusesOf));
});

test("each run of the days, under today's names, in CSV and in JSON Lines", async () => {
  const words = ["export", "web", "--from", "2026-06-02", "--to", "2026-06-03"];
  const [csv, lines] = [await perchOn(world, ...words), linesOf(await perchOn(world, ...words, "--json"))];
  expect([lines.length, lines[0].time, lines.at(-1).time]).toEqual([
    96,
    "2026-06-01T22:00:00.000Z",
    "2026-06-03T21:30:00.000Z",
  ]);
  expect(lines[0]).toMatchObject({ name: "web", location: "us-east-1", status: "up", latency_ms: 100, reason: null });
  const rows = parse(csv.stdout, { bom: true, columns: true });
  expect([rows.length, Object.keys(rows[0]), csv.stderr]).toEqual([96, Object.keys(lines[0]), ""]);
  expect(rows[6]).toMatchObject({
    status: "down",
    latency_ms: "",
    failure: "server_error",
    reason: `'${lines[6].reason}`,
  });
});

test("with no choice it leaves nothing out, and a component stands for its members", async () => {
  const names = async (...words) => [
    ...new Set(linesOf(await perchOn(world, "export", "--json", ...words)).map(({ name }) => name)),
  ];
  expect(await names()).toEqual(["web", "db", "gone"]);
  expect(await names("data", "gone")).toEqual(["db", "gone"]);
  expect(await names("--daily")).toEqual(["data", "web", "db", "gone"]);
  expect((await perchOn(world, "export", "wbe")).stderr).toContain('Did you mean "web"?');
});

test("days are the page's bars, sealed or not", async () => {
  const days = linesOf(await perchOn(world, "export", "web", "--daily", "--json"));
  const { dates, endpoints } = world.json("history.json");
  const bars = endpoints.find(({ name }) => name === "web").days;
  expect(days.map(({ date, uptime }) => [date, uptime])).toEqual(
    bars.flatMap((bar, index) => (bar ? [[dates[index], bar.uptime ?? bar]] : [])),
  );
  expect(days[0]).toMatchObject({ up_seconds: 22 * 3600, no_data_seconds: 2 * 3600, latency_median_ms: 100 });
  expect(days[1]).toMatchObject({ down_seconds: 1800, outages: 1 });
});

test("it says when records begin later, or cannot be read, and changes nothing", async () => {
  expect((await perchOn(world, "export", "--from", "2026-05-01")).stderr).toContain(
    "The first run on record is from 2026-06-01",
  );
  const broken = statusWorld({ monitors: [website("web")] });
  const [key] = broken.store(recordAt(START, { web: "up" }), recordAt(START + HOUR, { web: "up" }));
  broken.history.direct.put(key, "{");
  const result = await perchOn(broken, "export", "--json");
  expect([result.code, linesOf(result).length, result.stderr]).toEqual([
    1,
    1,
    expect.stringContaining(`${key} is corrupt`),
  ]);
});

const query = { from: START, until: START + DAY, nameOf: (name) => name };

test("an agent's upload gives each of its runs to the day on which it was made", async () => {
  const { history, store } = statusWorld({ monitors: [website("web")] });
  const upload = (at) => {
    const [last, ...earlier] = [0, -40, -20].map((seconds) =>
      recordAt(at + seconds * 1000, { web: "up" }, { region: "home" }),
    );
    return { ...last, earlier };
  };
  store(...[START, START + DAY, START + DAY + MINUTE].map((at) => upload(at + 10_000)));
  const times = [];
  for await (const rows of exportRuns(history, query)) times.push(...rows.map(({ time }) => time));
  expect(times).toEqual(["2026-06-01T00:00:10.000Z", "2026-06-01T23:59:30.000Z", "2026-06-01T23:59:50.000Z"]);
});

test("the first rows come before most records are read", async () => {
  const many = statusWorld({ monitors: [website("web")] });
  many.store(...runsFrom(START, 1000, () => ({ web: "up" }), { every: MINUTE }));
  expect((await many.callsOf(() => exportRuns(many.history, query).next())).length).toBeLessThan(50);
});
