// Rules that tie one top-level setting to another.
import { statSync } from "node:fs";
import { LIMITS } from "../../limits";
import type { Settings } from "../../schema/config";
import { unique } from "../../util/collections";
import type { Place } from "../diagnostics/problems";

type Refuse = (path: [string, ...string[]], value: unknown, rule: string) => void;

export const ONE_LATE_RUN = 'with alarm_missing_data = "breaching" one late run would fire every alarm. Use 2 or more';

function checkAlarms(refuse: Refuse, settings: Settings): void {
  const { alarm_after_failures: failures, alarm_missing_data: missing, step_mode: mode } = settings;
  if (missing === "breaching" && settings.maintenance.length > 0) {
    refuse(
      ["alarm_missing_data"],
      missing,
      'maintenance works by withholding data, which would then fire the alarms. Use "ignore"',
    );
  }
  if (missing === "breaching" && failures === 1) {
    refuse(["alarm_after_failures"], failures, ONE_LATE_RUN);
  }
  if (mode === "sequential" && failures === 1 && settings.confirm_after_seconds === undefined) {
    refuse(
      ["step_mode"],
      mode,
      'with alarm_after_failures = 1 an alarm could fire before a retry passes. Use "concurrent", or set confirm_after_seconds',
    );
  }
}

function checkDomain(refuse: Refuse, settings: Settings): void {
  for (const key of ["status_page_zone_id", "status_page_certificate_arn"] as const) {
    if (settings[key] && !settings.status_page_domain)
      refuse(["status_page_domain"], undefined, `${key} needs it. Set it, or remove that`);
  }
}

function checkSubscribers(refuse: Refuse, { status_page: { subscribers, password_hash } }: Settings): void {
  if (subscribers && password_hash)
    refuse(
      ["status_page", "subscribers", "from"],
      subscribers.from,
      "a private page cannot have subscribers, since their mail would not ask for its password. Remove subscribers or password_hash",
    );
}

function checkRegions(refuse: Refuse, { regions, quorum, canary, aws_region }: Settings): void {
  const count = regions?.length ?? 1;
  if (regions && unique(regions).length < count) refuse(["regions"], regions, "name each region once");
  if (quorum !== undefined && quorum > count)
    refuse(["quorum"], quorum, `it cannot be above the number of regions, ${count}`);
  const elsewhere = count > 1 || (regions !== undefined && aws_region !== undefined && regions[0] !== aws_region);
  for (const key of ["vpc", "artifact_bucket"] as const) {
    if (elsewhere && canary[key])
      refuse(["canary", key], canary[key], "it belongs to one region, so it cannot go with regions");
  }
}

function checkCanary(refuse: Refuse, settings: Settings): void {
  const { memory_mb: memory, timeout_seconds: timeout } = settings.canary;
  const interval = settings.canary_interval_minutes * 60;
  if (timeout !== undefined && timeout > interval)
    refuse(["canary", "timeout_seconds"], timeout, `it cannot be above the interval, ${interval} s`);
  if (settings.runner === "synthetics" && memory !== undefined && (memory < 960 || memory % 64 !== 0)) {
    refuse(["canary", "memory_mb"], memory, "Synthetics allows 960 to 3008, in steps of 64");
  }
  if (settings.runner === "lambda" && settings.step_mode === "sequential") {
    refuse(
      ["step_mode"],
      "sequential",
      "that mode exists for the Synthetics console, which the lambda runner does not use. Remove it",
    );
  }
}

function sizeOfFile(path: string): number | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() ? stats.size : undefined;
  } catch {
    return undefined;
  }
}

export function checkLogo(place: Place, typed: string, path: string): void {
  const size = sizeOfFile(path);
  if (size === undefined)
    place.refuse(["status_page", "logo"], typed, "there is no such file. Give its path from the config's folder");
  else if (size > LIMITS.logoBytes)
    place.refuse(["status_page", "logo"], typed, `it is ${size} bytes, and the limit is ${LIMITS.logoBytes}`);
}

/** Skips a rule that depends on an invalid setting, since that setting now holds its default. */
export function checkSettings(
  placeOf: (key: string) => Place,
  settings: Settings,
  invalidKeys: ReadonlySet<string>,
): void {
  const refuse: Refuse = (path, value, rule) => placeOf(path[0]).refuse(path, value, rule);
  checkAlarms(refuse, settings);
  checkSubscribers(refuse, settings);
  if (!invalidKeys.has("status_page_domain")) checkDomain(refuse, settings);
  if (!invalidKeys.has("regions")) checkRegions(refuse, settings);
  if (!invalidKeys.has("runner")) checkCanary(refuse, settings);
}
