// History as one row for each day of each monitor and component.
import { SECOND } from "../../model/util/time";
import { dateOf } from "../../status-lambda/history/calendar";
import { incidentsBetween } from "../../status-lambda/history/incidents";
import { uptimeOf } from "../../status-lambda/history/uptime";
import type { Cell } from "./csv";
import { timesOf, type ReportScope } from "./report";
import type { Past } from "./stored-history";

export const DAY_COLUMNS = [
  "date",
  "name",
  "uptime",
  "up_seconds",
  "down_seconds",
  "degraded_seconds",
  "maintenance_seconds",
  "excluded_seconds",
  "no_data_seconds",
  "outages",
  "latency_median_ms",
  "latency_p95_ms",
] as const;

export type DayRow = Record<(typeof DAY_COLUMNS)[number], Cell>;

/** Oldest first. A day without data has no row. */
export function exportDays(name: string, { days, incidents, latency }: Past, scope: ReportScope): DayRow[] {
  const { period, calendar } = scope;
  const latencies = new Map(latency.days.map((point) => [point[0] * SECOND, point]));
  return [...days]
    .filter(([day]) => day >= period.firstDay && day <= period.lastDay)
    .sort(([a], [b]) => a - b)
    .map(([day, totals]) => {
      const { coverage, ...times } = timesOf(totals, { ...scope, period: { firstDay: day, lastDay: day } });
      const [start, end] = [calendar.startOf(day), calendar.startOf(day + 1)];
      const [, median = null, p95 = null] = latencies.get(start) ?? [];
      return {
        date: dateOf(day),
        name,
        uptime: uptimeOf(totals),
        ...times,
        outages: totals.failed > 0 ? incidentsBetween(incidents, start, end) : 0,
        latency_median_ms: median,
        latency_p95_ms: p95,
      };
    });
}
