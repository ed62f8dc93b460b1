// Rules that tie one top-level setting to another.
import { statSync } from "node:fs";
import { unique } from "../collections";
import { LIMITS } from "../limits";
import type { Settings } from "../schema/config";
import type { Place } from "./problems";

function checkAlarms(place: Place, settings: Settings): void {
  const { alarm_after_failures: failures, alarm_missing_data: missing, step_mode: mode } = settings;
  if (missing === "breaching" && settings.maintenance.length > 0) {
    place.refuse(
      ["alarm_missing_data"],
      missing,
      'maintenance works by withholding data, which would then fire the alarms. Use "ignore"',
    );
  }
  if (missing === "breaching" && failures === 1) {
    place.refuse(
      ["alarm_after_failures"],
      failures,
      'with alarm_missing_data = "breaching" one late run would fire every alarm. Use 2 or more',
    );
  }
  if (mode === "sequential" && failures === 1) {
    place.refuse(
      ["step_mode"],
      mode,
      'with alarm_after_failures = 1 an alarm could fire before a retry passes. Use "concurrent"',
    );
  }
}

function checkDomain(place: Place, settings: Settings): void {
  for (const key of ["status_page_zone_id", "status_page_certificate_arn"] as const) {
    if (settings[key] && !settings.status_page_domain)
      place.refuse(["status_page_domain"], undefined, `${key} needs it`);
  }
}

function checkRegions(place: Place, { regions, quorum, canary, aws_region }: Settings): void {
  const count = regions?.length ?? 1;
  if (regions && unique(regions).length < count) place.refuse(["regions"], regions, "name each region once");
  if (quorum !== undefined && quorum > count)
    place.refuse(["quorum"], quorum, `it cannot be above the number of regions, ${count}`);
  const elsewhere = count > 1 || (regions !== undefined && aws_region !== undefined && regions[0] !== aws_region);
  for (const key of ["vpc", "artifact_bucket"] as const) {
    if (elsewhere && canary[key])
      place.refuse(["canary", key], canary[key], "it belongs to one region, so it cannot go with regions");
  }
}

function checkCanary(place: Place, settings: Settings): void {
  const { memory_mb: memory, timeout_seconds: timeout } = settings.canary;
  const interval = settings.canary_interval_minutes * 60;
  if (timeout !== undefined && timeout > interval)
    place.refuse(["canary", "timeout_seconds"], timeout, `it cannot be above the interval, ${interval} s`);
  if (settings.runner === "synthetics" && memory !== undefined && (memory < 960 || memory % 64 !== 0)) {
    place.refuse(["canary", "memory_mb"], memory, "Synthetics allows 960 to 3008, in steps of 64");
  }
  if (settings.runner === "lambda" && settings.step_mode === "sequential") {
    place.refuse(
      ["step_mode"],
      "sequential",
      "that mode exists for the Synthetics console, which the lambda runner does not use. Remove it",
    );
  }
}

export function checkLogo(place: Place, typed: string, path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile())
    place.refuse(["status_page", "logo"], typed, "there is no such file. Give its path from the config's folder");
  else if (stats.size > LIMITS.logoBytes)
    place.refuse(["status_page", "logo"], typed, `it is ${stats.size} bytes, and the limit is ${LIMITS.logoBytes}`);
}

export function checkSettings(placeOf: (key: string) => Place, settings: Settings): void {
  checkAlarms(placeOf("alarm_after_failures"), settings);
  checkDomain(placeOf("status_page_domain"), settings);
  checkRegions(placeOf("regions"), settings);
  checkCanary(placeOf("canary"), settings);
}
