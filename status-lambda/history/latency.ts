import { groupBy } from "../../model/collections";
import type { LatencyPoint } from "../../model/published";
import { HOUR } from "../../model/time";
import type { Ledger } from "../state";
import type { Calendar } from "./calendar";
import type { Sample } from "./samples";

const QUARTER_DAY = 6 * HOUR;

/** A point for each bucket that has an answer. Percentiles are by nearest rank. */
export function latencyPoints(samples: readonly Sample[], bucketOf: (time: number) => number): LatencyPoint[] {
  const buckets = groupBy(
    samples.filter(({ latencyMs }) => latencyMs > 0),
    ({ run }) => bucketOf(run.at),
  );
  return [...buckets].map(([start, members]) => {
    const sorted = new Uint16Array(members.map(({ latencyMs }) => latencyMs)).sort();
    const percentile = (share: number): number => sorted[Math.ceil(sorted.length * share) - 1] ?? 0;
    return [start / 1000, percentile(0.5), percentile(0.95)];
  });
}

/** The ledger's points and then the samples', for the 7 and the 30 days that end with `lastDay`. */
export function extendLatency(
  earlier: Ledger["latency"],
  samples: readonly Sample[],
  calendar: Calendar,
  lastDay: number,
): Ledger["latency"] {
  const dayStart = (time: number): number => calendar.startOf(calendar.dayOf(time));
  // The hour that a change of the clocks adds to a day goes to its last quarter.
  const quarterStart = (time: number): number =>
    dayStart(time) + Math.min(3, Math.floor((time - dayStart(time)) / QUARTER_DAY)) * QUARTER_DAY;
  const last = (days: number, points: LatencyPoint[]): LatencyPoint[] =>
    points.filter(([start]) => start * 1000 >= calendar.startOf(lastDay - days + 1));
  return {
    quarterDays: last(7, [...earlier.quarterDays, ...latencyPoints(samples, quarterStart)]),
    days: last(30, [...earlier.days, ...latencyPoints(samples, dayStart)]),
  };
}
