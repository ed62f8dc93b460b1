// Fills the days before the first record from the step metrics of an earlier canary with the same name.
import type { StatusPlan } from "../../model/planning/status-plan";
import { entryOf } from "../../model/util/collections";
import { DAY, HOUR } from "../../model/util/time";
import { startOfHour, type Calendar } from "../history/calendar";
import { emptyTotals, expandDays, toSpans, type Days } from "../history/days";
import { KEPT_DAYS, rollupFinder, unpackRollup, withRollups, type History } from "../history/history";
import type { MetricPoint, MetricSource } from "../services";

/** A first query with this long period finds, in few points, which steps have any data at all. */
const SURVEY_PERIOD_MS = 30 * DAY;

/** Hourly points by monitor. */
export type Backfill = Map<string, MetricPoint[]>;

export async function readBackfill(
  { canary, steps }: NonNullable<StatusPlan["backfill"]>,
  metrics: MetricSource,
  until: number,
): Promise<Backfill> {
  const from = startOfHour(until - KEPT_DAYS * DAY);
  const survey = await metrics.stepHistory({ canary, steps }, { from, until, periodMs: SURVEY_PERIOD_MS });
  const found = steps.filter((_, index) => survey[index]?.length);
  if (found.length === 0) return new Map();
  const earliest = Math.min(...survey.flat().map(({ at }) => at));
  const series = await metrics.stepHistory({ canary, steps: found }, { from: earliest, until, periodMs: HOUR });
  return new Map(found.map((step, index) => [step, series[index] ?? []]));
}

/** A canary runs at least once an hour, so each hour with a point stands for that hour. */
function toDays(points: readonly MetricPoint[], calendar: Calendar): Days {
  const days: Days = new Map();
  for (const { at, percent } of points) {
    const totals = entryOf(days, calendar.dayOf(at), emptyTotals);
    const passed = Math.floor((HOUR * Math.min(100, Math.max(0, percent))) / 100);
    totals.passed += passed;
    totals.failed += HOUR - passed;
  }
  return days;
}

/** Only days before history's first are filled, so doing it twice changes nothing. */
export function applyBackfill(history: History, backfill: Backfill, calendar: Calendar, now: number): History {
  const firstDay = history.rollups.reduce(
    (first, rollup) => Math.min(first, unpackRollup(rollup).days[0]?.[0] ?? first),
    calendar.dayOf(history.runs[0]?.at ?? now),
  );
  const rollupOf = rollupFinder(history);
  const rollups = [...backfill].flatMap(([name, points]) => {
    const earlier = points.filter(({ at }) => at < calendar.startOf(firstDay));
    const rollup = rollupOf(name);
    return earlier.length === 0
      ? []
      : { ...rollup, days: toSpans(new Map([...toDays(earlier, calendar), ...expandDays(rollup.days)])) };
  });
  return withRollups(history, rollups);
}
