import { planLocally } from "../../cli/local/local-plan";
import { configOf, website } from "../support/config";
import { dev } from "../support/dev";
import { tempFolder, writeTree } from "../support/files";
import { eventually, perch } from "../support/processes";
import { httpServer } from "../support/servers";

const project = (values) => ({ "terraform.tfvars.json": values });

test.each([
  [{ intervalSeconds: 60, scaled: false }, [60, 60, 60]],
  [{ intervalSeconds: 60, scaled: true }, [60, 2, 120]],
  [{ intervalSeconds: 3, scaled: true }, [3, 1, 6]],
])("perch dev's intervals with %j", (settings, expected) => {
  const monitors = [undefined, 1, 60].map((interval_minutes, index) => website(`m${index}`, { interval_minutes }));
  const { runs } = planLocally(configOf({ confirm_after_seconds: 15, monitors }), settings);
  expect(runs.map(({ intervalSeconds }) => intervalSeconds)).toEqual(expected);
  expect(runs.map(({ monitors }) => monitors[0].confirm_after_seconds)).toEqual([15, 15, 15]);
});

test("in perch dev a pause in one interval holds up no other, and a slow interval keeps its pace", async () => {
  const server = await httpServer(({ url }, response) => response.writeHead(url === "/failing" ? 404 : 200).end());
  const monitor = (name, more = {}) => ({ name, url: `${server.url}/${name}`, ...more });
  const count = (name) => server.requests.filter(({ url }) => url === `/${name}`).length;
  const values = {
    canary_interval_minutes: 1,
    monitors: [
      monitor("quick"),
      monitor("failing", { interval_minutes: 60, confirm_after_seconds: 300 }),
      monitor("slow", { interval_minutes: 59 }),
    ],
  };
  const { states, stop } = await dev(tempFolder(project(values)));
  await eventually(() => count("quick") >= 4);
  expect([count("failing"), count("slow")]).toEqual([1, 1]);
  expect(await states()).toEqual({ quick: "operational", failing: "unknown", slow: "operational" });
  await stop();
});

test("a monitor keeps its history when its interval changes, and while it is paused", async () => {
  let status = 404;
  const { url, requests } = await httpServer((_request, response) => response.writeHead(status).end());
  const withKeys = (more) => project({ canary_interval_minutes: 2, monitors: [{ name: "a", url, ...more }] });
  const cwd = tempFolder(withKeys({}));
  const running = await dev(cwd);
  const endpoint = async () => (await running.status()).endpoints[0];
  await eventually(async () => (await endpoint()).status === "outage");
  writeTree(cwd, withKeys({ interval_minutes: 1 }));
  await eventually(() => running.output.stdout.includes("Reloaded"));
  status = 200;
  await eventually(async () => (await endpoint()).status === "operational" && requests.length > 3);
  writeTree(cwd, withKeys({ enabled: false }));
  await eventually(async () => (await endpoint()).paused);
  expect((await endpoint()).uptime_24h).toBeGreaterThan(0);
  expect((await endpoint()).uptime_24h).toBeLessThan(100);
  await running.stop();
});

test("perch check leaves out a paused monitor and its dependants, unless one is named", async () => {
  const { url, requests } = await httpServer();
  const monitors = [
    { name: "on", url },
    { name: "off", url, enabled: false },
    { name: "child", url, after: "off" },
  ];
  const cwd = tempFolder(project({ monitors }));
  const { code, stdout, stderr } = await perch(["check", "--json"], { cwd });
  expect([code, JSON.parse(stdout).results.map(({ name }) => name), requests.length]).toEqual([0, ["on"], 1]);
  expect(stderr).toContain("Paused, and left out: off, child");
  expect((await perch(["check", "off"], { cwd })).stdout).toMatch(/up +off/);
});

test("perch cost prints the time to an alert beside the bill", async () => {
  const monitors = [website("home"), website("shop", { interval_minutes: 1 })];
  const { stdout } = await perch(["cost"], { cwd: tempFolder(project({ confirm_after_seconds: 15, monitors })) });
  expect(stdout).toMatch(/^shop +1 minute +90 s +3 minutes\nhome +30 minutes +31 minutes +32 minutes$/m);
});
