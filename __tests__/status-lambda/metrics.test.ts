import { join } from "node:path";
import { serveSite } from "../support/browser";
import { website } from "../support/config";
import { tempFolder } from "../support/files";
import { eventually, start } from "../support/processes";
import { freePort } from "../support/servers";
import { DAY, MINUTE, START, statusWorld, writesIn } from "../support/status";
import { describeWith } from "../support/tools";

jest.setTimeout(120_000);

const AWKWARD = 'The "web" \\n site\nin Zürich';
const MONITORS = [
  website("web", { display_name: AWKWARD, group: "Shop" }),
  website("twin", { display_name: AWKWARD }),
  ...["slow", "mended", "new"].map((name) => website(name)),
  website("paused", { enabled: false }),
  website("secret", { public: false }),
];
const configWith = (metrics) => ({
  monitors: MONITORS,
  status_page: { metrics, components: [{ name: "data", monitors: "secret" }] },
});
const RESULTS = { web: "up", twin: "down", slow: "degraded", mended: "maintenance", secret: "up" };

async function publishedWorld() {
  const world = statusWorld(configWith(true));
  for (const [index, web] of ["down", "up", "up"].entries())
    await world.run(START + index * MINUTE, { ...RESULTS, web });
  return world;
}

test("it is published only while it is asked for", async () => {
  const world = await publishedWorld();
  expect(world.text("metrics.txt")).not.toMatch(/secret|paused/);
  expect(writesIn(await world.callsOf(() => world.update()))).toEqual([]);
  world.configure(configWith(undefined));
  await world.update();
  expect(world.text("metrics.txt")).toBeUndefined();
  const calls = await world.callsOf(() => world.run(START + 5 * MINUTE, RESULTS));
  expect(calls.filter(({ key }) => key === "metrics.txt")).toEqual([]);
});

test("nothing is up once checks have stopped", async () => {
  const world = await publishedWorld();
  world.now += DAY;
  await world.update();
  expect(world.text("metrics.txt").match(/(?<=^monitor_status.* )\d$/gm)).toEqual(Array(6).fill("2"));
});

describeWith(["prometheus"], "a real Prometheus", () => {
  test("scrapes it under Kuma's names", async () => {
    const site = new URL(await serveSite(tempFolder((await publishedWorld()).files())));
    expect((await fetch(`${site}metrics.txt`)).headers.get("content-type")).toContain("text/plain; version=0.0.4");
    const job = { job_name: "perch", scrape_interval: "2s", metrics_path: "/metrics.txt" };
    const folder = tempFolder({
      "config.yml": { scrape_configs: [{ ...job, static_configs: [{ targets: [site.host] }] }] },
    });
    const address = `127.0.0.1:${await freePort()}`;
    const flags = [
      "--config.file=config.yml",
      `--storage.tsdb.path=${join(folder, "data")}`,
      `--web.listen-address=${address}`,
    ];
    start("prometheus", flags, { cwd: folder });
    const query = async (expression) =>
      (await (await fetch(`http://${address}/api/v1/query?query=${encodeURIComponent(expression)}`)).json()).data
        .result;
    const byId = async (expression) =>
      Object.fromEntries((await query(expression)).map(({ metric, value }) => [metric.monitor_id, Number(value[1])]));
    await eventually(async () => (await query("up == 1").catch(() => [])).length > 0, 90_000);

    expect(await byId("monitor_status")).toEqual({ data: 1, web: 1, twin: 0, slow: 1, mended: 3, new: 2 });
    expect(await byId("monitor_response_time")).toEqual({ web: 100, slow: 100 });
    expect(await byId('monitor_uptime_ratio{window="30d"}')).toEqual({ data: 1, web: 0.6666, twin: 0, slow: 1 });
    expect((await query('monitor_status{monitor_group="Shop"}'))[0].metric.monitor_name).toBe(AWKWARD);
    expect(await byId("perch_last_run_timestamp_seconds")).toEqual({ undefined: (START + 2 * MINUTE) / 1000 });
  });
});
