import { plural } from "./text";

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export const iso = (time: number): string => new Date(time).toISOString();

const ENGLISH_UNITS = { s: " s", min: " min", h: " h", d: " d" };

/** The two largest units of a span, as in "2 h 5 min". */
export function formatDuration(ms: number, units = ENGLISH_UNITS): string {
  if (ms < MINUTE) return `${Math.max(0, Math.round(ms / SECOND))}${units.s}`;
  const minutes = Math.round(ms / MINUTE);
  const parts = [
    [Math.floor(minutes / 1440), units.d],
    [Math.floor(minutes / 60) % 24, units.h],
    [minutes % 60, units.min],
  ] as const;
  const first = parts.findIndex(([count]) => count > 0);
  return parts
    .slice(first, first + 2)
    .filter(([count]) => count > 0)
    .map((part) => part.join(""))
    .join(" ");
}

/** As in "20 s" or "5 minutes". */
export function formatInterval(seconds: number): string {
  return seconds % 60 === 0 ? plural(seconds / 60, "minute") : `${seconds} s`;
}
