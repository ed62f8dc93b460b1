// The rules by which a run shares out its time. Deadlines here are far longer than any test takes.
import { setTimeout as sleep } from "node:timers/promises";
import { CheckRun } from "../../canary-script/scheduler/check-run";
import { configOf } from "../support/config";
import { urlServing } from "../support/raw-servers";
import { httpServer } from "../support/servers";
import { skippingClock } from "../support/skipping-clock";

/** A run of these monitors that must end `withinMs` from now. */
async function runOf(values, { withinMs = Infinity, ...options } = {}) {
  const { monitors } = configOf({ runner: "lambda", canary_interval_minutes: 15, monitors: values });
  const cutoff = performance.now() + withinMs;
  const run = await CheckRun.start(monitors, { concurrency: 1, cutoff: () => cutoff, ...options });
  return (name) => run.check(monitors.find((monitor) => monitor.name === name));
}

describe("a retry, with a minute left in the run", () => {
  async function attemptsBeside(others, { concurrency = 1, timeout_ms = 20_000, checkFirst = [] } = {}) {
    const url = await urlServing("ok");
    const failing = { name: "failing", url: await urlServing("", {}, 503), retries: 1, timeout_ms };
    const check = await runOf([failing, ...others.map((other) => ({ url, retries: 0, ...other }))], {
      withinMs: 60_000,
      sleep: skippingClock.sleep,
      concurrency,
    });
    for (const name of checkFirst) await check(name);
    return (await check("failing")).attempts;
  }
  const waiting = (name, timeout_ms, more = {}) => ({ name, timeout_ms, ...more });

  test("is made when the untried monitors keep their time", async () => {
    expect(await attemptsBeside([waiting("a", 10_000)])).toBe(2);
  });

  test("never takes the time of another monitor's first attempt", async () => {
    expect(await attemptsBeside([waiting("a", 45_000)])).toBe(1);
    expect(await attemptsBeside([waiting("a", 25_000), waiting("b", 20_000)])).toBe(1);
  });

  test("never takes the time of another monitor's confirmation", async () => {
    const { monitors } = configOf({
      runner: "lambda",
      canary_interval_minutes: 15,
      monitors: [
        { name: "unconfirmed", url: await urlServing("", {}, 404), timeout_ms: 30_000, confirm_after_seconds: 15 },
        { name: "failing", url: await urlServing("", {}, 503), retries: 1, timeout_ms: 20_000 },
      ],
    });
    const cutoff = performance.now() + 60_000;
    const run = await CheckRun.start(monitors, { concurrency: 1, cutoff: () => cutoff });
    expect((await run.begin(monitors[0])).isFinal).toBe(false);
    expect((await run.check(monitors[1])).attempts).toBe(1);
  });

  test("may use the time of a monitor that has been checked", async () => {
    expect(await attemptsBeside([waiting("a", 45_000)], { checkFirst: ["a"] })).toBe(2);
  });

  test("counts untried monitors as running side by side, unless one waits for another", async () => {
    const [a, b] = [waiting("a", 22_000), waiting("b", 22_000)];
    expect(await attemptsBeside([a, b], { concurrency: 10 })).toBe(2);
    expect(await attemptsBeside([a, { ...b, after: "a" }], { concurrency: 10 })).toBe(1);
  });

  test("never takes the time of a confirmation, or of the pause before it", async () => {
    expect(await attemptsBeside([waiting("a", 10_000, { confirm_after_seconds: 10 })])).toBe(2);
    expect(await attemptsBeside([waiting("a", 10_000, { confirm_after_seconds: 25 })])).toBe(1);
  });

  test("is not begun unless its own deadline fits", async () => {
    expect(await attemptsBeside([], { timeout_ms: 60_000 })).toBe(1);
  });
});

describe("a retry that is waiting for its turn", () => {
  /** `failing` fails, and `blocker` then holds the only slot until the retry is due. Gives the paths that were asked for. */
  async function requestsWhen(whileBlocked, options = {}) {
    const { url, requests } = await httpServer((request, response) => {
      if (request.url === "/blocker") setTimeout(() => (whileBlocked(), response.end()), 1500);
      else response.writeHead(request.url === "/failing" ? 503 : 200).end();
    });
    const monitors = [{ name: "failing", retries: 1 }, { name: "blocker" }, { name: "late", wait_time_seconds: 1 }];
    const check = await runOf(
      monitors.map((monitor) => ({ ...monitor, url: `${url}/${monitor.name}` })),
      options,
    );
    const failing = check("failing");
    const blocker = check("blocker");
    // It joins the queue after the retry, whose pause is at most a second.
    await sleep(300);
    await Promise.all([failing, blocker, check("late")]);
    return requests.map((request) => request.url);
  }

  test("goes after first attempts", async () => {
    expect(await requestsWhen(() => {})).toEqual(["/failing", "/blocker", "/late", "/failing"]);
  });

  test("is dropped if its time has gone meanwhile", async () => {
    let cutoff = Infinity;
    const shorten = () => (cutoff = performance.now() + 9000);
    expect(await requestsWhen(shorten, { cutoff: () => cutoff })).toEqual(["/failing", "/blocker", "/late"]);
  });
});

describe("when the run's time is up", () => {
  test("no attempt is begun", async () => {
    const resolver = { addressesOf: jest.fn(() => new Promise(() => {})) };
    const check = await runOf([{ name: "a", url: "http://a.test" }], { withinMs: 0, resolver });
    expect(await check("a")).toBeUndefined();
    expect(resolver.addressesOf).not.toHaveBeenCalled();
  });

  test("wait_time_seconds is not sat out", async () => {
    const check = await runOf([{ name: "a", url: await urlServing("ok"), wait_time_seconds: 60 }], { withinMs: 0 });
    expect(await check("a")).toBeUndefined();
  }, 30_000);

  test("the dependant of an untried monitor is untried too, and not in maintenance", async () => {
    const url = await urlServing("ok");
    const check = await runOf(
      [
        { name: "a", url },
        { name: "b", url, after: "a" },
      ],
      { withinMs: 0 },
    );
    expect(await check("b")).toBeUndefined();
  });
});

test("a process that was frozen past a deadline does not blame the endpoint", async () => {
  const freeze = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  const { url } = await httpServer((_request, response, count) => {
    if (count > 1) return void response.end();
    freeze(4000);
    setTimeout(() => response.end(), 100);
  });
  const check = await runOf([{ name: "a", url, timeout_ms: 2000, retries: 0 }]);
  expect(await check("a")).toMatchObject({ status: "up", attempts: 2 });
});

describe("a list that is longer than the queue", () => {
  async function checkList(valuesAt, respond) {
    const { url, requests } = await httpServer(respond);
    const values = Array.from({ length: 400 }, (_, index) => ({
      name: `m${index}`,
      url: `${url}/${index}`,
      ...valuesAt(index),
    }));
    const { monitors } = configOf({ runner: "lambda", monitors: values });
    const run = await CheckRun.start(monitors, { concurrency: 2 });
    const verdicts = await Promise.all(monitors.map((monitor) => run.check(monitor)));
    return { verdicts, paths: requests.map((request) => request.url) };
  }

  test("gets every verdict in order", async () => {
    const { verdicts } = await checkList(() => ({}));
    expect(verdicts.map(({ name, status }) => `${name} ${status}`)).toEqual(
      Array.from({ length: 400 }, (_, at) => `m${at} up`),
    );
  });

  test("may start with monitors that all wait for its last one", async () => {
    const { verdicts, paths } = await checkList((index) => (index < 300 ? { after: "m399" } : {}));
    expect(verdicts.filter(({ status }) => status === "up")).toHaveLength(400);
    expect(paths[0]).toBe("/399");
    expect(paths).toHaveLength(400);
  });
});
