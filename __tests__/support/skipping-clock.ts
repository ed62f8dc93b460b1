import { setImmediate as nextTurn } from "node:timers/promises";

let skippedMs = 0;

/** Real time, except that a pause is jumped over. A server that tells the time by `now` still sees it pass. */
export const skippingClock = {
  now: () => performance.now() + skippedMs,
  async sleep(ms) {
    const wakeAt = skippingClock.now() + ms;
    await nextTurn();
    skippedMs += Math.max(0, wakeAt - skippingClock.now());
  },
};

/** Options for a run whose pauses must really pass. */
export const REAL_PAUSES = { sleep: undefined };
