// How soon Kuma tells people, in Perch's keys.
import { isIdempotent } from "../../model/monitors/monitor-kinds";
import type { MonitorKeys } from "../common/draft";
import { clamp, nearestAllowed } from "../common/monitor-keys";
import type { Section } from "../common/section";

const DEFAULT_INTERVAL_SECONDS = 60;
const CONFIRM_SECONDS = { min: 5, max: 300 };
/** In a shorter run, a pause and a second attempt would leave too little for the timeout. */
const MIN_INTERVAL_TO_CONFIRM = 300;

export const intervalOf = (monitor: Section): number =>
  Math.max(0, monitor.number("interval") ?? 0) || DEFAULT_INTERVAL_SECONDS;

/** After a first failure Kuma checks `count` more times, at the retry interval, before it says down. */
function retriesOf(monitor: Section): { count: number; totalSeconds: number } {
  const count = Math.max(0, monitor.number("maxretries") ?? 0);
  return { count, totalSeconds: count * (monitor.number("retry_interval") || intervalOf(monitor)) };
}

export function thresholdKeys(monitor: Section, check: MonitorKeys): MonitorKeys {
  const { count, totalSeconds } = retriesOf(monitor);
  const interval = Math.min(3600, Math.max(60, intervalOf(monitor)));
  const fitsOneRun = totalSeconds >= CONFIRM_SECONDS.min && totalSeconds <= Math.min(CONFIRM_SECONDS.max, interval / 2);
  // Perch never repeats a POST or a PATCH within a run.
  const repeatable = isIdempotent({ name: "", http_method: check.http_method as string | undefined });
  if (repeatable && fitsOneRun && interval >= MIN_INTERVAL_TO_CONFIRM)
    return { confirm_after_seconds: totalSeconds, alarm_after_failures: 1 };
  // Quick retries on a slow monitor must not become as many slow runs.
  const furtherRuns = intervalOf(monitor) <= 60 ? count : Math.min(count, Math.ceil(totalSeconds / interval));
  return { alarm_after_failures: clamp("alarm_after_failures", 1 + furtherRuns, monitor.notes) };
}

export function pushKeys(monitor: Section): MonitorKeys {
  monitor.notes.add(
    "action",
    'The job must call a new host, with the same path and token. After the deploy, "perch push-url NAME" prints it.',
  );
  return {
    type: "push",
    period_minutes: Math.ceil(intervalOf(monitor) / 60),
    grace_minutes: nearestAllowed("grace_minutes", retriesOf(monitor).totalSeconds / 60),
    token: monitor.text("push_token"),
  };
}
