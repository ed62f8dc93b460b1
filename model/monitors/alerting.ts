// When a monitor is checked, and when people are told. These read a monitor of a loaded config, which has inherited its settings.
import type { Settings } from "../schema/config";
import type { Monitor } from "../schema/monitors";
import { sendsRequests } from "./check-types";

export const DEFAULT_FAILURES_TO_ALERT = 2;

/** The channel name of the status Lambda's own mail. No configured channel may take it. */
export const EMAIL_CHANNEL = "email";

export function intervalMinutesOf(monitor: Monitor, settings: Pick<Settings, "canary_interval_minutes">): number {
  return monitor.interval_minutes ?? settings.canary_interval_minutes;
}

/** Failed runs in a row before anyone is told. */
export function failuresToAlertOf({ alarm_after_failures }: { alarm_after_failures?: number }): number {
  return alarm_after_failures ?? DEFAULT_FAILURES_TO_ALERT;
}

/** One failed run is enough on a cron schedule, whose next run may be days away. */
export function scriptFailuresToAlert(
  { intervalSeconds }: { intervalSeconds: number | null },
  settings: Pick<Settings, "alarm_after_failures">,
): number {
  return intervalSeconds === null ? 1 : failuresToAlertOf(settings);
}

/** Whether a failure is checked again within the run before it counts. */
export function confirmsFailures({ confirm_after_seconds }: Monitor): boolean {
  return confirm_after_seconds !== undefined;
}

/** What a monitor asks of its alarm. */
export interface AlarmPolicy {
  /** It must get exactly one sample from a run: the verdict's. */
  verdictOnly: boolean;
  /** It must fire on a single failed sample, since there may be no second one. */
  firesOnOneSample: boolean;
  /** Having no data is normal, as for a job that has never reported. */
  mayLackData: boolean;
}

export function alarmPolicyOf(monitor: Monitor): AlarmPolicy {
  const [confirms, oneRunIsEnough] = [confirmsFailures(monitor), failuresToAlertOf(monitor) === 1];
  const mayLackData = !sendsRequests(monitor);
  return {
    verdictOnly: confirms || oneRunIsEnough,
    firesOnOneSample: oneRunIsEnough && (confirms || mayLackData),
    mayLackData,
  };
}

export function isPaused({ enabled }: Pick<Monitor, "enabled">): boolean {
  return enabled === false;
}
