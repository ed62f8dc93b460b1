// Fills in what a monitor takes from the stack's settings and from the monitors that it depends on.
import { DEFAULT_FAILURES_TO_ALERT, failuresToAlertOf, isPaused } from "../../monitors/alerting";
import { inRunOrder, requirementsOf } from "../../monitors/dependencies";
import { isPush } from "../../monitors/push";
import { isRepeatable } from "../../planning/time-budget";
import type { Settings } from "../../schema/config";
import type { Monitor } from "../../schema/monitors";

function withSettings(monitor: Monitor, settings: Settings): Monitor {
  // A job's grace does the work of retries and of failures in a row, and its failure may last only one run.
  if (isPush(monitor)) return { ...monitor, retries: 0, alarm_after_failures: monitor.alarm_after_failures ?? 1 };
  const { certificate_warning_days, recover_after_passes } = settings;
  const pause = isRepeatable(monitor) ? (monitor.confirm_after_seconds ?? settings.confirm_after_seconds) : undefined;
  // An agent publishes no metric, so its monitors have no alarm.
  const isOnAws = monitor.location === undefined;
  // When missing data counts as a failure, one late run would fire an alarm of 1 of 1.
  const oneRunIsEnough = pause !== undefined && !(isOnAws && settings.alarm_missing_data === "breaching");
  return {
    ...(certificate_warning_days !== undefined && { certificate_warning_days }),
    ...(recover_after_passes !== undefined && { recover_after_passes }),
    ...monitor,
    ...(!isOnAws && { alarm: false }),
    confirm_after_seconds: pause,
    enabled: monitor.enabled,
    alarm_after_failures:
      monitor.alarm_after_failures ?? settings.alarm_after_failures ?? (oneRunIsEnough ? 1 : undefined),
  };
}

/** A dependant is down whenever a parent is, so it must not alert sooner, and cannot be checked without it. */
function withParents(monitor: Monitor, parents: readonly Monitor[]): Monitor {
  const failures = Math.max(...[monitor, ...parents].map(failuresToAlertOf));
  return {
    ...monitor,
    alarm_after_failures: failures === DEFAULT_FAILURES_TO_ALERT ? undefined : failures,
    enabled: parents.some(isPaused) ? false : monitor.enabled,
  };
}

/** The monitors in the same order, each complete, so that planning and the engine need look at nothing else. */
export function inherit(monitors: readonly Monitor[], settings: Settings): Monitor[] {
  const resolved = new Map<string, Monitor>();
  for (const monitor of inRunOrder(monitors)) {
    const parents = requirementsOf(monitor).flatMap((name) => resolved.get(name) ?? []);
    resolved.set(monitor.name, withParents(withSettings(monitor, settings), parents));
  }
  return monitors.map((monitor) => resolved.get(monitor.name) ?? monitor);
}
