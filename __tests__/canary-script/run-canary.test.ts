import http from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { runOnce } from "../support/canary";
import { eventually } from "../support/processes";
import { freePort, httpServer } from "../support/servers";
import { unhelpfulRuntime } from "../support/unhelpful-runtime.js";

const WAYS = [
  ["sequential", "sequential", {}],
  ["sequential, with signal, agent and lookup dropped", "sequential", { drops: ["signal", "agent", "lookup"] }],
  ["sequential, with a runtime that reads every body", "sequential", { readsBody: true }],
  ["concurrent", "concurrent", {}],
];

describe.each(WAYS)("a run that is %s", (_title, step_mode, runtime) => {
  const run = (monitors, options = {}) => runOnce({ step_mode, monitors }, { runtime, ...options });

  test("reports a step for each monitor and then the heartbeat, whatever fails first", async () => {
    const server = await httpServer(({ url }, response) =>
      url === "/hang" ? undefined : response.writeHead(url === "/bad" ? 404 : 200).end("fine"),
    );
    const { samples, results, log } = await run([
      { name: "refused", url: `http://127.0.0.1:${await freePort()}`, retries: 0 },
      { name: "hang", url: `${server.url}/hang`, timeout_ms: 300, retries: 0 },
      { name: "bad", url: `${server.url}/bad` },
      { name: "good", url: `${server.url}/good`, body_contains: "fine" },
    ]);
    expect(samples.map(({ name, passed }) => [name, passed])).toEqual([
      ["refused", false],
      ["hang", false],
      ["bad", false],
      ["good", true],
      ["perch-heartbeat", true],
    ]);
    expect(samples.slice(0, 4).map(({ kind }) => kind)).toEqual(
      Array(4).fill(step_mode === "sequential" ? "http" : "step"),
    );
    expect(Object.values(results).map(({ kind }) => kind)).toEqual(["refused", "timeout", "status", undefined]);
    expect(log).toContain("PERCH_DOWN monitor=bad reason=HTTP 404 Not Found;");
    expect(server.requests.map(({ url }) => url).sort()).toEqual(["/bad", "/good", "/hang"]);
  });

  test("sends the method, headers and body once, on a connection of their own", async () => {
    const server = await httpServer();
    const monitor = {
      url: `${server.url}/orders?a=1`,
      http_method: "POST",
      headers: { "X-Trace": "t" },
      body: '{"é":1}',
    };
    await run([
      { name: "one", ...monitor },
      { name: "two", ...monitor },
    ]);
    expect(server.requests).toHaveLength(2);
    expect(server.requests[0]).toMatchObject({
      method: "POST",
      url: "/orders?a=1",
      body: '{"é":1}',
      headers: { "x-trace": "t", "content-length": "8", "content-type": "application/json" },
    });
    expect(server.requests[0].socket).not.toBe(server.requests[1].socket);
  });

  test("a retry that passes leaves a passing sample", async () => {
    const flaky = await httpServer((_request, response, count) => response.writeHead(count === 1 ? 502 : 200).end());
    const resets = await httpServer((request, response, count) =>
      count === 1 ? request.socket.resetAndDestroy() : response.end(),
    );
    const { samplesOf, results } = await run([
      { name: "flaky", url: flaky.url },
      { name: "resets", url: resets.url },
    ]);
    expect(samplesOf("flaky")).toEqual([true]);
    expect(samplesOf("resets")).toEqual(step_mode === "sequential" ? [false, true] : [true]);
    expect([results.flaky, results.resets]).toMatchObject([
      { status: "up", attempts: 2 },
      { status: "up", attempts: 2 },
    ]);
  });

  test("a dripping body is cut at the deadline, and its connection closed", async () => {
    const server = await httpServer((_request, response) => {
      const drip = setInterval(() => response.write("."), 20);
      response.on("close", () => clearInterval(drip));
    });
    const { samplesOf, results } = await run([
      { name: "body", url: server.url, body_contains: "never", timeout_ms: 400, retries: 0 },
      { name: "status", url: server.url },
    ]);
    expect(results.body).toMatchObject({ status: "down", summary: "timed out after 400 ms reading the body" });
    expect(samplesOf("body")).toEqual([false]);
    expect(samplesOf("status").at(-1)).toBe(true);
    await eventually(() => server.requests.every(({ socket }) => socket.destroyed));
  });

  test("a record that cannot be stored fails the heartbeat alone", async () => {
    const { url } = await httpServer();
    const { samplesOf, log } = await run([{ name: "home", url }], {
      storeRecord: () => Promise.reject(Object.assign(new Error(), { name: "AccessDenied" })),
    });
    expect([samplesOf("home"), samplesOf("perch-heartbeat")]).toEqual([[true], [false]]);
    expect(log.join()).toContain("the run record could not be stored (AccessDenied)");
  });

  test("a secret that cannot be read costs only its own monitor", async () => {
    const { url } = await httpServer();
    const monitors = [
      { name: "keyed", url, headers: { "X-Key": "${AWS_SSM:missing}" } },
      { name: "open", url },
    ];
    const { samples, results } = await run(monitors);
    expect(samples.map(({ passed }) => passed)).toEqual([false, true, true]);
    expect(results.keyed.summary).toMatch(/^secret missing could not be read/);
  });

  test("alarm = false withholds the metric, and maintenance the whole step", async () => {
    const server = await httpServer((_request, response) => response.writeHead(404).end());
    const maintenance = [
      { monitors: ["paused"], start: new Date(Date.now() - 60_000).toISOString(), duration_minutes: 60 },
    ];
    const monitors = [
      { name: "quiet", url: server.url, alarm: false },
      { name: "paused", url: server.url },
      { name: "behind", url: server.url, after: "paused" },
    ];
    const { samples, results } = await runOnce({ step_mode, monitors, maintenance }, { runtime });
    expect(samples.map(({ name, metric }) => [name, metric])).toEqual([
      ["quiet", false],
      ["perch-heartbeat", true],
    ]);
    expect(Object.values(results).map(({ status }) => status)).toEqual(["down", "maintenance", "maintenance"]);
  });
});

describe("when time runs short", () => {
  // The reserves take 20 s of a run's timeout, and 150 ms for each step.
  const leaving = (seconds) => ({ plan: { timeoutSeconds: 20 + seconds } });

  test.each(["sequential", "concurrent"])("retries go first (%s)", async (step_mode) => {
    const hanging = await httpServer(() => {});
    const { url } = await httpServer();
    const monitors = [
      { name: "hang", url: hanging.url, timeout_ms: 1500, retries: 5 },
      { name: "last", url, timeout_ms: 1000 },
    ];
    const { results, samplesOf } = await runOnce({ step_mode, concurrency: 1, monitors }, leaving(3.6));
    expect(results).toMatchObject({ hang: { status: "down", attempts: 1 }, last: { status: "up" } });
    expect(samplesOf("perch-heartbeat")).toEqual([true]);
  });

  test.each(["sequential", "concurrent"])(
    "a monitor that was not fully tried gets no sample, and the heartbeat fails (%s)",
    async (step_mode) => {
      const hanging = await httpServer(() => {});
      const monitors = ["first", "second"].map((name) => ({ name, url: hanging.url, timeout_ms: 5000 }));
      const { record, samples } = await runOnce({ step_mode, concurrency: 1, monitors }, leaving(1));
      expect(record.results).toEqual([]);
      expect(samples.map(({ name, passed }) => [name, passed])).toEqual([["perch-heartbeat", false]]);
    },
  );
});

test("time that the runtime takes before a request counts toward neither deadline nor latency", async () => {
  const { url } = await httpServer();
  const { synthetics } = unhelpfulRuntime();
  const steps = {
    ...synthetics,
    executeHttpStep: (...given) => sleep(1500).then(() => synthetics.executeHttpStep(...given)),
  };
  const { results } = await runOnce({ monitors: [{ name: "home", url, timeout_ms: 1000, retries: 0 }] }, { steps });
  expect(results.home).toMatchObject({ status: "up", attempts: 1 });
});

test("a runtime that refuses to send a request does not make the endpoint down", async () => {
  const { url } = await httpServer();
  const reported = [];
  const steps = {
    executeHttpStep: () => Promise.reject(new Error("no")),
    executeStep: (name, action) => action().then(() => reported.push(name)),
  };
  await runOnce({ monitors: [{ name: "home", url }] }, { steps });
  expect(reported).toEqual(["home", "perch-heartbeat"]);
});

test("a runtime with an agent of its own still has its request stopped at the deadline", async () => {
  const server = await httpServer(() => {});
  const { synthetics, samples } = unhelpfulRuntime();
  const steps = {
    ...synthetics,
    executeHttpStep: (name, options, ...rest) =>
      synthetics.executeHttpStep(name, { ...options, agent: new http.Agent() }, ...rest),
  };
  const monitors = [
    { name: "hang", url: server.url, timeout_ms: 300, retries: 0 },
    { name: "refused", url: `http://127.0.0.1:${await freePort()}`, retries: 0 },
  ];
  const { results } = await runOnce({ monitors }, { steps });
  expect([results.hang.kind, results.refused.kind]).toEqual(["timeout", "refused"]);
  expect(samples.map(({ passed }) => passed)).toEqual([false, false, true]);
  await eventually(() => server.requests[0].socket.destroyed);
});

test("the global agents are put back after a run", async () => {
  const before = http.globalAgent;
  await runOnce({ monitors: [{ name: "home", url: (await httpServer()).url }] });
  expect(http.globalAgent).toBe(before);
});
