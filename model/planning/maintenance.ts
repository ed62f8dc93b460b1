import { DateTime } from "luxon";
import { DAY, MINUTE } from "../util/time";

export const WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"] as const;

export interface MaintenanceWindow {
  title: string;
  description?: string;
  /** Null for every monitor. */
  monitors: string[] | null;
  /** As typed: see parseTime. */
  start: string;
  durationMinutes: number;
  timeZone: string;
  repeat?: "daily" | "weekly" | "monthly";
  weekdays?: (typeof WEEKDAYS)[number][];
  until?: number;
}

export interface Occurrence {
  start: number;
  end: number;
}

/** Reads an ISO 8601 time, with a space allowed for the T. Without an offset it is a time in the zone. */
export function parseTime(text: string, zone: string): DateTime {
  return DateTime.fromISO(text.replace(/^(\S+) +/, "$1T"), { zone });
}

/** A time as the zone's clocks show it, held in UTC, where adding days cannot drift across a change of the clocks. */
function wallClock(time: DateTime): DateTime {
  return time.setZone("UTC", { keepLocalTime: true });
}

function occursOn(window: MaintenanceWindow, first: DateTime, day: DateTime): boolean {
  if (window.repeat === "monthly") return day.day === Math.min(first.day, day.daysInMonth ?? first.day);
  if (window.repeat !== "weekly") return true;
  return window.weekdays?.some((name) => WEEKDAYS[day.weekday - 1] === name) ?? day.weekday === first.weekday;
}

/** The occurrences that end after `from`, in order. A window that repeats for ever yields for ever. */
export function* occurrencesFrom(window: MaintenanceWindow, from: number): Generator<Occurrence> {
  const length = window.durationMinutes * MINUTE;
  const start = parseTime(window.start, window.timeZone);
  if (!window.repeat) {
    if (start.toMillis() + length > from) yield { start: start.toMillis(), end: start.toMillis() + length };
    return;
  }
  // Read the start as wall-clock time: if it falls in an hour skipped by DST, later occurrences must not shift.
  const hasOffset = /[T ].*[Z+-]/i.test(window.start);
  const first = hasOffset ? wallClock(start) : parseTime(window.start, "UTC");
  for (let days = Math.max(0, Math.floor((from - length - first.toMillis()) / DAY) - 1); ; days++) {
    const day = first.plus({ days });
    const at = DateTime.fromObject(day.toObject(), { zone: window.timeZone }).toMillis();
    if (at > (window.until ?? Infinity)) return;
    if (at + length > from && occursOn(window, first, day)) yield { start: at, end: at + length };
  }
}

/** The running occurrence, or else the next one. */
export function nextOccurrence(window: MaintenanceWindow, now: number): Occurrence | undefined {
  return occurrencesFrom(window, now).next().value ?? undefined;
}

/**
 * The one place that decides whether a monitor is in maintenance: at any moment from `from` to a later `until`, which
 * defaults to `from`. If it is, this gives the latest end of those windows.
 */
export function maintenanceFrom(
  windows: readonly MaintenanceWindow[],
  from: number,
): (monitor: string, until?: number) => number | undefined {
  const coming = windows.flatMap((window) => {
    const occurrence = nextOccurrence(window, from);
    return occurrence ? [{ ...occurrence, monitors: window.monitors && new Set(window.monitors) }] : [];
  });
  coming.sort((a, b) => b.end - a.end);
  return (monitor, until = from) =>
    coming.find(({ start, monitors }) => start <= until && (monitors?.has(monitor) ?? true))?.end;
}

/** How many days can lie between the start of one occurrence and the start of the next. */
export function repeatGapDays(
  repeat: NonNullable<MaintenanceWindow["repeat"]>,
  weekdays: MaintenanceWindow["weekdays"] = ["mon"],
): { shortest: number; longest: number } {
  if (repeat === "daily") return { shortest: 1, longest: 1 };
  if (repeat === "monthly") return { shortest: 28, longest: 31 };
  const days = WEEKDAYS.flatMap((name, index) => (weekdays.includes(name) ? index : []));
  const gaps = days.map((day, index) => (days[index + 1] ?? (days[0] ?? 0) + WEEKDAYS.length) - day);
  return { shortest: Math.min(...gaps), longest: Math.max(...gaps) };
}
