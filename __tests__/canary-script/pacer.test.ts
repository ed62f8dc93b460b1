import { performance } from "node:perf_hooks";
import { ownWork } from "../../canary-script/attempt/stopwatch";
import { Pacer } from "../../canary-script/scheduler/pacer";

/** Starts checks that each keep the process busy for `costMs`, and gives the size of each batch. */
async function batchesOf(count, costMs, onBatch = () => {}) {
  let active = 0;
  const spy = jest.spyOn(performance, "eventLoopUtilization").mockImplementation(() => ({ active }));
  const pacer = new Pacer();
  const [sizes, order] = [[], []];
  let inBatch = false;
  const start = async (index) => {
    await pacer.turn();
    if (!inBatch) {
      inBatch = true;
      sizes.push(0);
      active += onBatch(sizes.length) ?? 0;
      setImmediate(() => (inBatch = false));
    }
    sizes[sizes.length - 1]++;
    order.push(index);
    active += costMs;
  };
  await Promise.all(Array.from({ length: count }, (_, index) => start(index)));
  spy.mockRestore();
  expect(order).toEqual([...order.keys()]);
  return sizes;
}

test("cheap checks start in large batches", async () => {
  expect(Math.max(...(await batchesOf(500, 0.2)))).toBeGreaterThan(20);
});

test("a process that is short of CPU soon starts them one at a time", async () => {
  const sizes = await batchesOf(40, 30);
  expect(sizes.slice(3)).toEqual(sizes.slice(3).map(() => 1));
});

test("searching one large body does not slow the start of other checks", async () => {
  const search = () => {
    const started = performance.now();
    ownWork(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 500));
    return performance.now() - started;
  };
  const sizes = await batchesOf(100, 1, (batch) => (batch === 2 ? search() : 0));
  expect(sizes[2]).toBeGreaterThan(1);
});

/** When each of 600 checks of 2 ms starts, on a simulated clock whose timers fire `latenessOf(n)` ms late. */
async function startTimes(latenessOf) {
  let [now, active, timers] = [0, 0, 0];
  const spies = [
    jest.spyOn(performance, "now").mockImplementation(() => now),
    jest.spyOn(performance, "eventLoopUtilization").mockImplementation(() => ({ active })),
    jest.spyOn(globalThis, "setTimeout").mockImplementation((fire, delayMs) =>
      setImmediate(() => {
        now += delayMs + latenessOf(++timers);
        fire();
      }),
    ),
  ];
  const pacer = new Pacer();
  const start = async () => {
    await pacer.turn();
    active += 2;
    return now;
  };
  const times = await Promise.all(Array.from({ length: 600 }, start));
  for (const spy of spies) spy.mockRestore();
  return times;
}

test("the lateness of timers does not add up over a run", async () => {
  const [punctual, late] = [await startTimes(() => 0), await startTimes(() => 3)];
  expect(late.at(-1)).toBeCloseTo(punctual.at(-1) + 3);
});

test("a long stall is not made up for with a burst of checks", async () => {
  const times = await startTimes((timer) => (timer === 10 ? 500 : 0));
  const endOfStall = times.find((time) => time > 500);
  expect(times.filter((time) => time === endOfStall)).toHaveLength(5);
});

test("batches are due a little sooner than their work takes, so that the process does not sit idle", async () => {
  const share = (await startTimes(() => 0)).at(-1) / (600 * 2);
  expect(share).toBeGreaterThan(0.75);
  expect(share).toBeLessThan(0.9);
});
