// Node 24, which Lambda runs, prints a warning for a timer with a negative delay.
import { Attempt, OutOfTime } from "../../canary-script/attempt/attempt";
import { within } from "../../canary-script/attempt/within";

const never = () => new Promise(() => {});
let delays;

beforeEach(() => {
  const { mock } = jest.spyOn(globalThis, "setTimeout");
  delays = () => mock.calls.map(([, delayMs]) => delayMs);
});
afterEach(() => jest.restoreAllMocks());

test("an attempt that is already out of time ends without a negative delay", async () => {
  await expect(Attempt.run(1000, performance.now() - 5, never)).rejects.toThrow(OutOfTime);
  expect(delays()).toEqual([0]);
});

test("a wait that is already over ends without a negative delay", async () => {
  expect(await within(-5, never())).toBeUndefined();
  expect(delays()).toEqual([0]);
});
