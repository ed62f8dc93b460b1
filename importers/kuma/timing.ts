// How often Kuma checks, and how soon it tells people.
import type { MonitorKeys } from "../common/draft";
import { nearestAllowed } from "../common/monitor-keys";
import type { Section } from "../common/section";

const DEFAULT_INTERVAL_SECONDS = 60;

export const intervalOf = (monitor: Section): number =>
  Math.max(0, monitor.number("interval") ?? 0) || DEFAULT_INTERVAL_SECONDS;

/** After a first failure Kuma checks some more times, at the retry interval, before it says down. */
function retrySecondsOf(monitor: Section): number {
  const count = Math.max(0, monitor.number("maxretries") ?? 0);
  return count * (Math.max(0, monitor.number("retry_interval") ?? 0) || intervalOf(monitor));
}

/**
 * The time from a first failure to the first alert. `lineage` is a monitor and then its groups. A group starts its own
 * retries only once what is in it is down.
 */
export function waitSecondsOf(
  monitor: Section,
  lineage: readonly Section[],
  notifies: (row: Section) => boolean,
): number {
  let total = 0;
  const waits = lineage.flatMap((row) => {
    total += retrySecondsOf(row);
    return notifies(row) ? total : [];
  });
  if (new Set(waits).size > 1)
    monitor.notes.add("differs", "Its group's channels were told later than its own, and now all are told at once.");
  return waits[0] ?? retrySecondsOf(monitor);
}

export function pushKeys(monitor: Section, waitSeconds: number): MonitorKeys {
  monitor.notes.add(
    "action",
    'The job must call a new host, with the same path and token. After the deploy, "perch push-url NAME" prints it.',
  );
  return {
    type: "push",
    period_minutes: Math.ceil(intervalOf(monitor) / 60),
    grace_minutes: nearestAllowed("grace_minutes", waitSeconds / 60),
    token: monitor.text("push_token"),
  };
}
