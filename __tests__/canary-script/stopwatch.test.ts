import { isTimingExactly, ownWork, Stopwatch } from "../../canary-script/attempt/stopwatch";

let now = 0;
const pass = (ms) => void (now += ms);
beforeAll(() => void jest.spyOn(performance, "now").mockImplementation(() => now));
afterAll(() => jest.restoreAllMocks());

test("a slow endpoint keeps its time, and own work during a pause is left out only once", () => {
  const stopwatch = new Stopwatch();
  pass(2000);
  stopwatch.pause();
  ownWork(() => pass(5000));
  pass(1000);
  stopwatch.resume();
  pass(100);
  expect([stopwatch.answered(), stopwatch.mayHaveMissed(2100)]).toEqual([2100, false]);
});

test("a limit that the answer may have missed during own work is in doubt", () => {
  const stopwatch = new Stopwatch();
  pass(100);
  ownWork(() => pass(1000));
  expect(stopwatch.answered()).toBe(100);
  expect([500, 1100].map((deadlineMs) => stopwatch.mayHaveMissed(deadlineMs))).toEqual([true, false]);
  expect([99, 500, 1100].map((limitMs) => stopwatch.isInDoubt(limitMs))).toEqual([false, true, false]);
});

test("a request that is sent again is timed from where it began", () => {
  const stopwatch = new Stopwatch();
  pass(700);
  stopwatch.rewindTo(200);
  pass(50);
  expect(stopwatch.answered()).toBe(250);
});

test("slow work waits for an exact timing only until its answer", () => {
  const stopwatch = new Stopwatch();
  stopwatch.timeExactly();
  expect(isTimingExactly()).toBe(true);
  stopwatch.answered();
  expect(isTimingExactly()).toBe(false);
});
