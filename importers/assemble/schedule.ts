// Sets how often each monitor runs, and cuts timeouts to what fits a run.
import type { Config } from "../../model/config/config";
import { collecting } from "../../model/config/diagnostics/problems";
import { RANGES } from "../../model/limits";
import { planAgents } from "../../model/planning/agent-plan";
import { placementOf } from "../../model/planning/placement";
import { planRuns } from "../../model/planning/run-plan";
import type { Monitor } from "../../model/schema/monitors";
import { groupBy } from "../../model/util/collections";
import { formatInterval, SECOND } from "../../model/util/time";
import type { Keys } from "../common/draft";
import { nearestAllowed } from "../common/monitor-keys";
import type { ImportedMonitor } from "./monitors";
import { intervalForWait, thresholdKeys } from "./thresholds";

const TIMEOUT_KEYS = ["timeout_ms", "connection_timeout_ms", "read_timeout_ms"];
const DEFAULT_TIMEOUT_SECONDS = 10;
const MAX_TIMEOUT_SECONDS = RANGES.timeout_ms[1] / SECOND;
/** For a source with nothing but push monitors, whose periods say nothing about how often to look. */
const PUSH_INTERVAL_MINUTES = 5;

/** A tie goes to the lowest. */
function commonest(values: readonly number[]): number | undefined {
  const counted = [...groupBy(values, (value) => value)];
  return counted.sort(([a, as], [b, bs]) => bs.length - as.length || a - b)[0]?.[0];
}

/** Takes a key off the monitors that have the commonest value `among` some, and returns that for the top level. */
export function hoist(monitors: readonly ImportedMonitor[], key: string, among = monitors): number | undefined {
  const common = commonest(among.flatMap(({ keys }) => (keys[key] as number | undefined) ?? []));
  for (const { keys } of monitors) if (keys[key] === common) delete keys[key];
  return common;
}

function setSchedule({ keys, intervalSeconds: old, waitSeconds, notes }: ImportedMonitor): void {
  if (old === undefined) return;
  let seconds =
    keys.location && Math.round(old) < 60
      ? nearestAllowed("interval_seconds", Math.round(old))
      : nearestAllowed("interval_minutes", Math.round(old / 60)) * 60;
  if (seconds !== old)
    notes.add(
      "differs",
      `The interval of ${formatInterval(old)} is now ${formatInterval(seconds)}, the nearest that Perch allows.`,
    );
  if (waitSeconds !== undefined) {
    seconds = intervalForWait(seconds, waitSeconds, notes);
    Object.assign(keys, thresholdKeys(keys, seconds, waitSeconds, notes));
  }
  Object.assign(keys, seconds < 60 ? { interval_seconds: seconds } : { interval_minutes: seconds / 60 });
}

/** Sets an interval on the monitors that need one, and returns the canary's. */
export function setIntervals(monitors: readonly ImportedMonitor[]): number | undefined {
  monitors.forEach(setSchedule);
  // On AWS each further interval is a further function. On an agent it costs nothing.
  const onAws = monitors.filter(({ keys }) => !keys.location && keys.interval_minutes);
  const pushed = monitors.filter(({ keys }) => keys.type === "push");
  const common =
    hoist(monitors, "interval_minutes", onAws.length > 0 ? onAws : monitors) ??
    (pushed.length > 0 ? PUSH_INTERVAL_MINUTES : undefined);
  // A push monitor is judged only when it runs, so a slow canary would be late to report a failed job.
  for (const { keys } of pushed)
    if ((common ?? 0) > PUSH_INTERVAL_MINUTES) keys.interval_minutes = PUSH_INTERVAL_MINUTES;
  return common;
}

/** The longest timeout with which these monitors need no more shards than they do with the default one. */
function longestTimeoutSeconds(config: Config, monitors: readonly Monitor[]): number {
  const shardsWith = (seconds: number): number => {
    // A paused monitor must still fit when it is resumed.
    const capped = monitors.map((monitor) => ({
      ...monitor,
      enabled: true,
      timeout_ms: Math.min(monitor.timeout_ms, seconds * SECOND),
    }));
    const trial = { ...config, monitors: capped };
    return collecting([], () => planAgents(trial) && planRuns(trial).length) ?? Infinity;
  };
  const allowed = Math.min(shardsWith(DEFAULT_TIMEOUT_SECONDS), monitors.length);
  let [fits, tooLong] = [1, MAX_TIMEOUT_SECONDS + 1];
  while (tooLong - fits > 1) {
    const middle = Math.floor((fits + tooLong) / 2);
    if (shardsWith(middle) <= allowed) fits = middle;
    else tooLong = middle;
  }
  return fits;
}

/** `config` is the validated form of `monitors`. */
export function fitTimeouts(monitors: readonly ImportedMonitor[], config: Config): void {
  const imported = new Map(monitors.map((monitor) => [monitor.keys.name, monitor]));
  const runOf = (monitor: Monitor): string => `${monitor.location} ${placementOf(monitor, config).intervalSeconds}`;
  for (const sameRun of groupBy(config.monitors, runOf).values()) {
    const limitMs = longestTimeoutSeconds(config, sameRun) * SECOND;
    for (const { name, timeout_ms: oldMs } of sameRun.filter(({ timeout_ms }) => timeout_ms > limitMs)) {
      const { keys, notes } = imported.get(name) as ImportedMonitor;
      const tooLong = TIMEOUT_KEYS.filter((key) => key === "timeout_ms" || Number(keys[key]) > limitMs);
      Object.assign(keys, Object.fromEntries(tooLong.map((key) => [key, limitMs])) as Keys);
      notes.add(
        "differs",
        `The timeout of ${oldMs / SECOND} s is now ${limitMs / SECOND} s, the most that fits a run.`,
      );
    }
  }
}
