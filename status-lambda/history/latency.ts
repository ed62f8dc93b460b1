import type { EndpointDetails, LatencyPoint } from "../../model/formats/published";
import { sum } from "../../model/util/collections";
import { DAY, HOUR } from "../../model/util/time";
import { monthOf, startOfHour, type Calendar } from "./calendar";
import type { Sample } from "./samples";

const QUARTER_DAY = 6 * HOUR;

/** The daily points of one month, added up. `first` and `last` are those points' starts. */
export type LatencySum = [first: number, last: number, days: number, medians: number, p95s: number];

/** The points of the 7-day and the 30-day chart. */
export interface LatencyRollup {
  quarterDays: LatencyPoint[];
  days: LatencyPoint[];
  /** For reports: the days before `days`, oldest first. Earlier releases kept none. */
  months?: LatencySum[];
}

export const NO_LATENCY: LatencyRollup = { quarterDays: [], days: [] };

function pointOf(start: number, latencies: readonly number[]): LatencyPoint {
  const sorted = new Uint16Array(latencies).sort();
  const byNearestRank = (share: number): number => sorted[Math.ceil(sorted.length * share) - 1] ?? 0;
  return [start / 1000, byNearestRank(0.5), byNearestRank(0.95)];
}

/** A point for each bucket that has an answer. The samples are in order, so each bucket's come together. */
function latencyPoints(samples: readonly Sample[], bucketOf: (time: number) => number): LatencyPoint[] {
  const buckets: { start: number; latencies: number[] }[] = [];
  for (const { run, latencyMs } of samples) {
    if (latencyMs === 0) continue;
    const start = bucketOf(run.at);
    const last = buckets.at(-1);
    if (last?.start === start) last.latencies.push(latencyMs);
    else buckets.push({ start, latencies: [latencyMs] });
  }
  return buckets.map(({ start, latencies }) => pointOf(start, latencies));
}

/** The earlier points and then the samples', for the 7 and the 30 days that end with `lastDay`. */
export function extendLatency(
  earlier: LatencyRollup,
  samples: readonly Sample[],
  calendar: Calendar,
  lastDay: number,
): LatencyRollup {
  const dayStart = (time: number): number => calendar.around(time).start;
  const quarterStart = (time: number): number => {
    const start = dayStart(time);
    // The hour that a change of the clocks adds to a day goes to its last quarter.
    return start + Math.min(3, Math.floor((time - start) / QUARTER_DAY)) * QUARTER_DAY;
  };
  const last = (days: number, points: LatencyPoint[]): LatencyPoint[] =>
    points.filter(([start]) => start * 1000 >= calendar.startOf(lastDay - days + 1));
  return {
    ...earlier,
    quarterDays: last(7, [...earlier.quarterDays, ...latencyPoints(samples, quarterStart)]),
    days: last(30, [...earlier.days, ...latencyPoints(samples, dayStart)]),
  };
}

/** As `extendLatency`, and the days that leave the chart are added to their months. */
export function sealLatency(
  earlier: LatencyRollup,
  samples: readonly Sample[],
  calendar: Calendar,
  lastDay: number,
  firstKeptDay: number,
): LatencyRollup {
  const charts = extendLatency(earlier, samples, calendar, lastDay);
  const chartStart = charts.days[0]?.[0] ?? Infinity;
  const older = samples.filter(({ run }) => run.at < chartStart * 1000);
  const points = [...earlier.days, ...latencyPoints(older, (time) => calendar.around(time).start)];
  const monthAt = (start: number): string => monthOf(calendar.dayOf(start * 1000));
  const months = [...(earlier.months ?? [])];
  for (const [start, median, p95] of points.filter(([start]) => start < chartStart)) {
    const latest = months.at(-1);
    const [first, , days, medians, p95s] =
      latest && monthAt(latest[0]) === monthAt(start) ? (months.pop() as LatencySum) : [start, start, 0, 0, 0];
    months.push([first, start, days + 1, medians + median, p95s + p95]);
  }
  return { ...charts, months: months.filter(([, last]) => last * 1000 >= calendar.startOf(firstKeptDay)) };
}

/** The means of the days' figures. Days that were added up count only when the span has them all. */
export function latencyBetween(
  { days, months = [] }: LatencyRollup,
  from: number,
  until: number,
): { median: number; p95: number } | undefined {
  const sums = [...months, ...days.map(([start, median, p95]): LatencySum => [start, start, 1, median, p95])].filter(
    ([first, last]) => first * 1000 >= from && last * 1000 < until,
  );
  const mean = (column: 3 | 4): number =>
    Math.round(sum(sums.map((each) => each[column])) / sum(sums.map(([, , count]) => count)));
  return sums.length > 0 ? { median: mean(3), p95: mean(4) } : undefined;
}

/** The three charts as they stand at `time`. */
export function latencyCharts(
  earlier: LatencyRollup,
  samples: readonly Sample[],
  calendar: Calendar,
  time: number,
): EndpointDetails["latency"] {
  const { quarterDays, days } = extendLatency(earlier, samples, calendar, calendar.dayOf(time));
  const lastDay = samples.filter(({ run }) => run.at >= startOfHour(time) - DAY);
  return { "24h": latencyPoints(lastDay, startOfHour), "7d": quarterDays, "30d": days };
}
