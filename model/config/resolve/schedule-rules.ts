// Rules that tie a monitor's schedule to the stack's settings and to the monitors that it depends on.
import { alarmPolicyOf, intervalMinutesOf } from "../../monitors/alerting";
import { CHECK_TYPES } from "../../monitors/check-types";
import { predecessorsOf } from "../../monitors/dependencies";
import { placementOf } from "../../planning/placement";
import { RUNNERS } from "../../planning/runners";
import type { Settings } from "../../schema/config";
import { plural } from "../../util/text";
import { quote } from "../diagnostics/problems";
import type { Entry } from "./monitor-list";
import { ONE_LATE_RUN } from "./setting-rules";

function checkChainIntervals(entries: readonly Entry[], settings: Settings): void {
  const byName = new Map(entries.map(({ name, monitor }) => [name, monitor]));
  for (const { place, monitor } of entries) {
    if (!monitor) continue;
    const minutes = intervalMinutesOf(monitor, settings);
    const other = predecessorsOf(monitor)
      .flatMap((name) => byName.get(name) ?? [])
      .find((parent) => intervalMinutesOf(parent, settings) !== minutes);
    if (!other) continue;
    place.report(
      `it runs every ${plural(minutes, "minute")} and depends on ${quote(other.name)}, which runs every ` +
        `${plural(intervalMinutesOf(other, settings), "minute")}. A chain runs together, so give both the same interval_minutes.`,
    );
  }
}

function checkRunnable({ place, monitor }: Entry, settings: Settings): void {
  if (!monitor) return;
  const { label, offers } = RUNNERS[placementOf(monitor, settings).runner];
  if (!offers.includes(CHECK_TYPES[monitor.type].needs))
    place.refuse(["type"], monitor.type, `${label} cannot run that check. Give it a location that can`);
}

/** Skips a rule that depends on an invalid setting, since that setting now holds its default. */
export function checkSchedules(entries: readonly Entry[], settings: Settings, invalidKeys: ReadonlySet<string>): void {
  for (const entry of entries) checkRunnable(entry, settings);
  if (!invalidKeys.has("canary_interval_minutes")) checkChainIntervals(entries, settings);
  if (settings.alarm_missing_data !== "breaching") return;
  for (const { place, monitor } of entries) {
    if (monitor?.alarm && !alarmPolicyOf(monitor).mayLackData && monitor.alarm_after_failures === 1)
      place.refuse(["alarm_after_failures"], 1, ONE_LATE_RUN);
  }
}
