import { readdirSync, symlinkSync, utimesSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { CONTENT_SECURITY_POLICY } from "../../model/formats/site";
import { dev } from "../support/dev";
import { readJson, readTree, tempFolder, writeTree } from "../support/files";
import { eventually, perch } from "../support/processes";
import { httpServer } from "../support/servers";

const tfvars = (...monitors) => ({
  "terraform.tfvars": `monitors = [${monitors.map(([name, url]) => `{ name = "${name}", url = "${url}" }`).join(",")}]\n`,
});

test("with no config it monitors the demo, and serves the page with the deployed headers", async () => {
  const { url, states, stop } = await dev(tempFolder());
  await eventually(async () => (await states()).failing === "outage");
  expect(await states()).toMatchObject({
    slow: "degraded",
    flaky: expect.stringMatching(/operational|outage/),
    healthy: "operational",
  });
  const page = await fetch(url);
  expect([page.headers.get("content-security-policy"), page.headers.get("access-control-allow-origin")]).toEqual([
    CONTENT_SECURITY_POLICY,
    "*",
  ]);
  expect(await page.text()).toContain("<title>Perch demo</title>");
  await stop();
});

test("a second one on the same folder is refused", async () => {
  const cwd = tempFolder();
  await dev(cwd);
  expect(await perch(["dev", "--port", "0"], { cwd })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("Another perch dev is using"),
  });
});

test("it reloads a changed config, and carries on through a bad one", async () => {
  const server = await httpServer(({ url }, response) => response.writeHead(url === "/bad" ? 404 : 200).end());
  const cwd = tempFolder(tfvars(["home", server.url]));
  const { states, output, stop } = await dev(cwd);
  await eventually(async () => (await states()).home === "operational");
  writeTree(cwd, tfvars(["home", "no-scheme"]));
  await eventually(() => output.stderr.includes('url is "no-scheme"'));
  expect(await states()).toEqual({ home: "operational" });
  writeTree(cwd, tfvars(["home", server.url], ["added", `${server.url}/bad`]));
  await eventually(async () => (await states()).added === "outage");
  await stop();
});

test("a bad config stops it from starting", async () => {
  const { code, stderr } = await perch(["dev", "--port", "0"], { cwd: tempFolder(tfvars(["home", "no-scheme"])) });
  expect([code, stderr]).toEqual([2, expect.stringContaining('monitors[0] "home": url')]);
});

test("it serves nothing outside the site's folder, and only to requests for loopback", async () => {
  const cwd = tempFolder({ ...tfvars(["home", (await httpServer()).url]), "private.txt": "private" });
  const { url, stop } = await dev(cwd, ["--data", "data"]);
  symlinkSync(join(cwd, "private.txt"), join(cwd, "data/site/link.txt"));
  const statusOf = (path, headers = {}) =>
    new Promise((resolve) => get(url, { path, headers }, (response) => resolve(response.resume().statusCode)));
  for (const path of [
    "/../../private.txt",
    "/%2e%2e/%2e%2e/private.txt",
    "/..%2fhistory/state/state.json.gz",
    `/${join(cwd, "private.txt")}`,
    "/link.txt",
    "/%00",
    "/%",
    "/badges",
  ]) {
    expect([path, await statusOf(path)]).toEqual([path, 404]);
  }
  expect([await statusOf("/status.json"), await statusOf("/status.json", { Host: "example.com" })]).toEqual([200, 403]);
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:/);
  await stop();
});

test("sample history is labelled, fills 90 days, and is kept apart from real history", async () => {
  const cwd = tempFolder(tfvars(["home", (await httpServer()).url]));
  const sample = await dev(cwd, ["--sample-history"]);
  await eventually(async () => (await sample.states()).home === "operational");
  expect((await sample.status()).page.sample).toBe(true);
  expect(readJson(cwd, ".perch/sample/site/history.json").endpoints[0].days.slice(0, -1)).not.toContain(null);
  await sample.stop();

  const real = await dev(cwd);
  expect((await real.status()).page.sample).toBeUndefined();
  await real.stop();
  expect((await perch(["dev", "--sample-history", "--data", ".perch/dev"], { cwd })).stderr).toContain(
    "holds real history",
  );
});

test("channels are left alone unless --notify is given", async () => {
  const [failing, hook] = await Promise.all([
    httpServer((_request, response) => response.writeHead(404).end()),
    httpServer(),
  ]);
  const config = {
    monitors: [{ name: "home", url: failing.url }],
    notifications: [{ type: "slack", webhook_url: "${AWS_SSM:hook}" }],
  };
  const quiet = await dev(tempFolder({ "terraform.tfvars.json": config }), [], { PERCH_SECRET_HOOK: hook.url });
  await eventually(() => quiet.output.stdout.includes("Would mail: [perch] home is down"));
  await quiet.stop();
  expect(hook.requests).toEqual([]);
  const loud = await dev(tempFolder({ "terraform.tfvars.json": config }), ["--notify"], {
    PERCH_SECRET_HOOK: hook.url,
  });
  await eventually(() => hook.requests.length === 1);
  await loud.stop();
});

test("killed between any two writes, it leaves whole files, and counts every stored run after a restart", async () => {
  const server = await httpServer((_request, response, count) => response.writeHead(count % 2 ? 404 : 200).end());
  const cwd = tempFolder({
    "terraform.tfvars.json": { monitors: [{ name: "home", url: server.url }] },
    // Dies just before the Nth file after a run's record would be put in place.
    "kill.js": `
      const fs = require("node:fs");
      const rename = fs.renameSync;
      let left;
      fs.renameSync = (from, to) => {
        if (left === 0) process.kill(process.pid, "SIGKILL");
        left = left === undefined && to.includes("/runs/") ? Number(process.env.N) : left && left - 1;
        rename(from, to);
      };`,
  });
  for (let writes = 0; writes < 10; writes++) {
    const { code } = await perch(["dev", "--port", "0", "--interval", "1"], {
      cwd,
      env: { N: String(writes), NODE_OPTIONS: "--require ./kill.js" },
    });
    expect(code).toBe(null);
    // As if the killed process's lock had had the time to go stale.
    const scratch = join(cwd, ".perch/dev/scratch");
    for (const name of readdirSync(scratch)) utimesSync(join(scratch, name), 0, 0);
    for (const [path, text] of Object.entries(readTree(join(cwd, ".perch/dev/site"))))
      if (path.endsWith(".json")) JSON.parse(text);
  }
  const last = await dev(cwd, ["--interval", "3600"]);
  await eventually(() => /\d (up|down)\n/.test(last.output.stdout));
  const runs = join(cwd, ".perch/dev/history/runs");
  const results = readdirSync(runs).map((name) => readJson(runs, name));
  const seconds = (records) => records.reduce((total, { intervalSeconds }) => total + intervalSeconds, 0);
  const passed = results.filter((record) => record.results[0].status === "up");
  const expected = Math.floor((seconds(passed) * 10_000) / seconds(results)) / 100;
  expect((await last.status()).endpoints[0].uptime_24h).toBe(expected);
  expect(readJson(cwd, ".perch/dev/site/details/0.json").endpoints[0].incidents).toHaveLength(
    results.length - passed.length,
  );
  await last.stop();

  writeTree(cwd, { ".perch/dev/history/state/state.json.gz": "spoilt" });
  expect((await perch(["dev", "--port", "0"], { cwd })).stderr).toContain("perch rebuild");
  expect((await perch(["rebuild", "--data", ".perch/dev"], { cwd })).stdout).toContain(`${results.length} run records`);
});
