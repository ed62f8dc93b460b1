import { durationIn } from "../model/languages/words";
import { h } from "./dom";
import { locale, words } from "./words";

const formatter = (options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat =>
  new Intl.DateTimeFormat(locale, options);

export const formats = {
  moment: formatter({ month: "short", day: "numeric", hour: "numeric", minute: "2-digit" }),
  clock: formatter({ hour: "numeric", minute: "2-digit" }),
  hour: formatter({ hour: "numeric" }),
  day: formatter({ weekday: "short", year: "numeric", month: "short", day: "numeric" }),
  shortDay: formatter({ month: "short", day: "numeric" }),
  // These two show dates that were cut in the page's zone, which must not shift into the visitor's.
  date: formatter({ weekday: "short", month: "short", day: "numeric", timeZone: "UTC" }),
  month: formatter({ month: "short", year: "numeric", timeZone: "UTC" }),
};

export function timeElement(iso: string, format = formats.moment): HTMLTimeElement {
  return h("time", { datetime: iso }, format.format(new Date(iso)));
}

/** With `dayIsShown`, a span within one day leaves its date out. */
export function timeRange(start: string, end: string, dayIsShown = false): string {
  const [from, to] = [new Date(start), new Date(end)];
  return formats[dayIsShown && from.toDateString() === to.toDateString() ? "clock" : "moment"].formatRange(from, to);
}

export const duration = (seconds: number): string => durationIn(words, seconds);

const wholePercent = new Intl.NumberFormat(locale, { style: "percent" });
const exactPercent = new Intl.NumberFormat(locale, { style: "percent", minimumFractionDigits: 2 });
const decimal = new Intl.NumberFormat(locale, { maximumFractionDigits: 2 });

/** Uptimes arrive rounded down to two places, and must not be rounded again. */
export function percent(uptime: number | null): string {
  return uptime === null ? "–" : (uptime === 100 ? wholePercent : exactPercent).format(uptime / 100);
}

export function milliseconds(ms: number): string {
  return ms < 1000 ? `${ms} ms` : `${decimal.format(ms / 1000)} s`;
}
