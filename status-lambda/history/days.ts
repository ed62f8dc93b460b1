// Adds up each day's time up, down, degraded and in maintenance, and packs equal days into spans for storage.
import type { Status } from "../../model/formats/published";
import { entryOf } from "../../model/util/collections";

/** The milliseconds that an uptime is worked out from. */
export interface CheckedTime {
  passed: number;
  failed: number;
  /** Time down that `perch exclude` has made neither passed nor failed. A rollup holds it as failed. */
  excluded?: number;
}

/** Degraded time is part of passed time, and maintenance is part of neither passed nor failed. */
export interface Totals extends CheckedTime {
  degraded: number;
  maintenance: number;
}

/** What a sample's time counts as. */
export type TimeKind = Exclude<Status, "unknown"> | "excluded";

/** Totals by day, counted from 1970-01-01. */
export type Days = Map<number, Totals>;

/** The stored form of days in a row that have the same totals. */
export type DaySpan = [
  firstDay: number,
  count: number,
  passed: number,
  failed: number,
  degraded: number,
  maintenance: number,
];

export const emptyTotals = (): Totals => ({ passed: 0, failed: 0, degraded: 0, maintenance: 0 });

export function addTo(totals: Totals, more: Totals): Totals {
  totals.passed += more.passed;
  totals.failed += more.failed;
  totals.degraded += more.degraded;
  totals.maintenance += more.maintenance;
  if (more.excluded) addTime(totals, "excluded", more.excluded);
  return totals;
}

export function addTime(totals: Totals, kind: TimeKind, ms: number): void {
  if (kind === "outage") totals.failed += ms;
  else if (kind === "maintenance") totals.maintenance += ms;
  else if (kind === "excluded") totals.excluded = (totals.excluded ?? 0) + ms;
  else totals.passed += ms;
  if (kind === "degraded") totals.degraded += ms;
}

export const sumOf = (a: CheckedTime, b: CheckedTime): CheckedTime => ({
  passed: a.passed + b.passed,
  failed: a.failed + b.failed,
  excluded: (a.excluded ?? 0) + (b.excluded ?? 0),
});

/** Spans that overlap add up. */
export function expandDays(spans: readonly DaySpan[]): Days {
  const days: Days = new Map();
  for (const [first, count, passed, failed, degraded, maintenance] of spans) {
    const totals = { passed, failed, degraded, maintenance };
    for (let day = first; day < first + count; day++) addTo(entryOf(days, day, emptyTotals), totals);
  }
  return days;
}

function areEqual(a: Totals, b: Totals): boolean {
  return a.passed === b.passed && a.failed === b.failed && a.degraded === b.degraded && a.maintenance === b.maintenance;
}

export function toSpans(days: Days, firstKept = -Infinity): DaySpan[] {
  const spans: { first: number; count: number; totals: Totals }[] = [];
  for (const [day, totals] of [...days].sort(([a], [b]) => a - b)) {
    if (day < firstKept) continue;
    const last = spans.at(-1);
    if (last && last.first + last.count === day && areEqual(last.totals, totals)) last.count++;
    else spans.push({ first: day, count: 1, totals });
  }
  return spans.map(({ first, count, totals }) => {
    const { passed, failed, degraded, maintenance } = totals;
    return [first, count, passed, failed, degraded, maintenance];
  });
}
