import { MINUTE } from "../../model/util/time";
import type { Keys } from "../common/draft";
import type { Section } from "../common/section";
import { LONG_AGO } from "../common/windows";
import { durationMs } from "./syntax";

/** For the file's `maintenance`, or one of an endpoint's `maintenance-windows`. Empty when it is absent or switched off. */
export function convertWindow(window: Section): Keys[] {
  if (window.keys().length === 0 || window.flag("enabled") === false) {
    window.ignore(...window.keys());
    return [];
  }
  const weekdays = window.texts("every").map((day) => day.trim().slice(0, 3).toLowerCase());
  const length = window.read("duration", durationMs);
  return [
    {
      start: `${LONG_AGO.toISODate()} ${window.text("start")?.trim().padStart("hh:mm".length, "0")}`,
      duration_minutes: length && Math.ceil(length / MINUTE),
      time_zone: window.text("timezone") ?? "UTC",
      repeat: weekdays.length > 0 ? "weekly" : "daily",
      weekdays,
    },
  ];
}
