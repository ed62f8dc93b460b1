// Turns the time that a source waited after a first failure into failed runs, at the interval that the monitor now has.
import { RANGES } from "../../model/limits";
import { isIdempotent } from "../../model/monitors/monitor-kinds";
import { plural } from "../../model/util/text";
import { formatInterval } from "../../model/util/time";
import type { Keys } from "../common/draft";
import { clamp, nearestAllowed } from "../common/monitor-keys";
import type { Notes } from "../common/notes";

const [MIN_PAUSE_SECONDS, MAX_PAUSE_SECONDS] = RANGES.confirm_after_seconds;
/** In a shorter run, a pause and a second attempt would leave too little for the timeout. */
const MIN_INTERVAL_TO_CONFIRM = 300;
const MAX_FURTHER_RUNS = RANGES.alarm_after_failures[1] - 1;

/** The interval, made longer if the most failures that Perch can count would not fill the wait. */
export function intervalForWait(intervalSeconds: number, waitSeconds: number, notes: Notes): number {
  const needed = Math.ceil(waitSeconds / MAX_FURTHER_RUNS);
  if (needed <= intervalSeconds) return intervalSeconds;
  const seconds = needed < 60 ? needed : nearestAllowed("interval_minutes", needed / 60) * 60;
  if (seconds > intervalSeconds)
    notes.add(
      "differs",
      `It is now checked every ${formatInterval(seconds)}, so that people are still ` +
        `told ${plural(Math.round(waitSeconds / 60), "minute")} after the first failure. Perch counts at most ${MAX_FURTHER_RUNS + 1} failures.`,
    );
  return seconds;
}

export function thresholdKeys(keys: Keys, intervalSeconds: number, waitSeconds: number, notes: Notes): Keys {
  const fitsOneRun =
    waitSeconds >= MIN_PAUSE_SECONDS && waitSeconds <= Math.min(MAX_PAUSE_SECONDS, intervalSeconds / 2);
  // Perch never repeats a POST or a PATCH within a run.
  const repeatable = isIdempotent({ http_method: keys.http_method as string | undefined });
  if (repeatable && fitsOneRun && intervalSeconds >= MIN_INTERVAL_TO_CONFIRM)
    return { confirm_after_seconds: Math.round(waitSeconds), alarm_after_failures: 1 };
  return { alarm_after_failures: clamp("alarm_after_failures", 1 + Math.ceil(waitSeconds / intervalSeconds), notes) };
}
