// Kuma's maintenance, as windows.
import { DateTime } from "luxon";
import { WEEKDAYS } from "../../model/planning/maintenance";
import { CannotImport, type Keys } from "../common/draft";
import type { Notes } from "../common/notes";
import type { Section } from "../common/section";
import { LONG_AGO, wallTime } from "../common/windows";
import { jsonIn } from "./tables";

const DAY_MINUTES = 24 * 60;
/** Perch moves a monthly window to the last day of a shorter month. */
const LAST_DAY = 31;

/** When a window repeats. With neither list it does so daily. */
interface Recurrence {
  minuteOfDay: number;
  durationMinutes: number;
  /** Sunday is 0 or 7. */
  weekdays?: number[];
  monthDays?: number[];
}

/** Kuma stores times as the window's own clocks show them. */
function timeIn(row: Section, column: string): DateTime | undefined {
  const time = DateTime.fromISO(row.text(column)?.replace(" ", "T") ?? "", { zone: "UTC" });
  return time.isValid ? time : undefined;
}

function numbersIn(field: string): number[] {
  const numbered = field
    .toLowerCase()
    .replace(/[a-z]{3}/g, (name) => String(WEEKDAYS.indexOf(name as "mon") + 1 || NaN));
  return numbered.split(",").flatMap((part) => {
    if (part === "l") return LAST_DAY;
    const [, first, last = first] = /^(\d\d?)(?:-(\d\d?))?$/.exec(part) ?? [];
    if (first === undefined || Number(last) < Number(first))
      throw new CannotImport("its schedule is not daily, weekly or monthly");
    return Array.from({ length: Number(last) - Number(first) + 1 }, (_, index) => Number(first) + index);
  });
}

function fromCron(row: Section): Recurrence[] {
  const [minute = "", hour = "", day = "", month, weekday = "", extra] = row.text("cron")?.trim().split(/\s+/) ?? [];
  if (month !== "*" || extra !== undefined || (day !== "*" && weekday !== "*"))
    throw new CannotImport("its schedule is not daily, weekly or monthly");
  const days = {
    durationMinutes: Math.ceil((row.number("duration") ?? 0) / 60),
    weekdays: weekday === "*" ? undefined : numbersIn(weekday),
    monthDays: day === "*" ? undefined : numbersIn(day),
  };
  return numbersIn(hour).flatMap((h) => numbersIn(minute).map((m) => ({ ...days, minuteOfDay: h * 60 + m })));
}

function fromForm(row: Section, strategy: string): Recurrence {
  const [start = NaN, end = NaN] = ["start_time", "end_time"].map((column) => {
    const [hour = NaN, minute = NaN] = row.text(column)?.split(":").map(Number) ?? [];
    return hour * 60 + minute;
  });
  if (Number.isNaN(start + end)) throw new CannotImport("it has no start or end time");
  const times = { minuteOfDay: start, durationMinutes: (end - start + DAY_MINUTES) % DAY_MINUTES };
  const listIn = (column: string): number[] => numbersIn([jsonIn(row, column)].flat().join().replace("lastDay1", "L"));
  if (strategy === "recurring-weekday") return { ...times, weekdays: listIn("weekdays") };
  if (strategy === "recurring-day-of-month") return { ...times, monthDays: listIn("days_of_month") };
  const [everyDays, firstDay] = [row.number("interval_day") ?? 1, timeIn(row, "start_date")];
  if (everyDays === 7 && firstDay) return { ...times, weekdays: [firstDay.weekday] };
  if (everyDays !== 1) throw new CannotImport(`it repeats every ${everyDays} days`);
  return times;
}

function repeating({ minuteOfDay, durationMinutes, weekdays, monthDays }: Recurrence, notBefore: DateTime): Keys[] {
  const firstOn = (monthDay: number | undefined): string => {
    const days = Array.from({ length: 2 * LAST_DAY + 1 }, (_, index) =>
      notBefore.startOf("day").plus({ days: index, minutes: minuteOfDay }),
    );
    const first = days.find((time) => time >= notBefore && (monthDay === undefined || time.day === monthDay));
    if (!first) throw new CannotImport(`no month has a day ${monthDay}`);
    return wallTime(first);
  };
  const repeat = monthDays ? "monthly" : weekdays ? "weekly" : "daily";
  return (monthDays ?? [undefined]).map((monthDay) => ({
    start: firstOn(monthDay),
    duration_minutes: durationMinutes,
    repeat,
    weekdays: weekdays?.map((day) => WEEKDAYS[(day + 6) % 7]),
  }));
}

function occurrencesOf(row: Section): Keys[] {
  const strategy = row.text("strategy") ?? "single";
  const [start, end] = [timeIn(row, "start_date"), timeIn(row, "end_date")];
  // A day's margin covers every time zone.
  if (end && end.plus({ days: 1 }) < DateTime.now()) return [];
  if (strategy === "single") return [{ start: start && wallTime(start), end: end && wallTime(end) }];
  const recurrences = strategy === "cron" || !row.has("start_time") ? fromCron(row) : [fromForm(row, strategy)];
  return recurrences
    .flatMap((recurrence) => repeating(recurrence, start ?? LONG_AGO))
    .map((keys) => ({ ...keys, until: end && wallTime(end) }));
}

/** Manual maintenance has no times: it lasts until someone ends it. */
export const isManual = (row: Section): boolean => row.text("strategy") === "manual";

/** For one active maintenance of a monitor, whose `notes` these are. */
export function convertMaintenance(row: Section, notes: Notes): Keys[] {
  const title = row.text("title");
  const zone = row.text("timezone")?.replace("SAME_AS_SERVER", "");
  try {
    const windows = occurrencesOf(row);
    if (!zone && windows.length > 0)
      notes.add(
        "action",
        `The maintenance "${title}" used the server's time zone, and now uses UTC. Set its time_zone.`,
      );
    return windows.map((times) => ({
      title,
      description: row.text("description"),
      ...times,
      time_zone: zone || "UTC",
    }));
  } catch (error) {
    if (!(error instanceof CannotImport)) throw error;
    notes.add("action", `The maintenance "${title}" is left out, so alerts are sent during it: ${error.message}.`);
    return [];
  }
}
