// Works out a period's figures from a past. Uptimes and incidents come from the functions that the page's come from.
import type { PublishedDay, PublishedIncident } from "../../model/formats/published";
import { sum } from "../../model/util/collections";
import { SECOND } from "../../model/util/time";
import type { Calendar } from "../../status-lambda/history/calendar";
import { addTo, emptyTotals, type Totals } from "../../status-lambda/history/days";
import { latencyBetween } from "../../status-lambda/history/latency";
import { publishedDay, uptimeOf, wholeSeconds } from "../../status-lambda/history/uptime";
import { publishedIncident } from "../../status-lambda/publish/public-view";
import { daysOf, type Period } from "./period";
import type { Past } from "./stored-history";
import type { Subject } from "./subjects";

/** With data for less of the period than this percentage, a target is never called met. */
export const ENOUGH_COVERAGE = 90;

/** docs/reports.md describes each field. */
export interface ReportRow {
  name: string;
  display_name: string;
  group: string | null;
  uptime: number | null;
  target: number | null;
  met: boolean | null;
  budget_left_seconds: number | null;
  up_seconds: number;
  down_seconds: number;
  degraded_seconds: number;
  maintenance_seconds: number;
  excluded_seconds: number;
  no_data_seconds: number;
  coverage: number;
  outages: number;
  mean_recovery_seconds: number | null;
  latency_median_ms: number | null;
  latency_p95_ms: number | null;
  /** Oldest first, the excluded ones too. */
  incidents: PublishedIncident[];
}

export interface ReportScope {
  period: Period;
  calendar: Calendar;
  now: number;
  /** In place of each subject's own. */
  target?: number;
}

export const hasLittleData = ({ coverage }: Pick<ReportRow, "coverage">): boolean => coverage < ENOUGH_COVERAGE;

export const isUnfinished = ({ period, calendar, now }: ReportScope): boolean => period.lastDay >= calendar.dayOf(now);

export type Times = Pick<ReportRow, `${"up" | "down" | "degraded" | "maintenance" | "excluded" | "no_data"}_seconds`>;

/** The part of the days from `firstDay` to `lastDay` that has passed, split up. */
export function timesOf(totals: Totals, { period, calendar, now }: ReportScope): Times & { coverage: number } {
  const { passed, failed, degraded, maintenance, excluded = 0 } = totals;
  const elapsed = Math.min(now, calendar.startOf(period.lastDay + 1)) - calendar.startOf(period.firstDay);
  // A run stands for the interval after it, which can reach past the end.
  const covered = Math.min(elapsed, passed + failed + maintenance + excluded);
  return {
    up_seconds: wholeSeconds(passed),
    down_seconds: wholeSeconds(failed),
    degraded_seconds: wholeSeconds(degraded),
    maintenance_seconds: wholeSeconds(maintenance),
    excluded_seconds: wholeSeconds(excluded),
    no_data_seconds: Math.floor((elapsed - covered) / SECOND),
    coverage: uptimeOf({ passed: covered, failed: elapsed - covered }) ?? 0,
  };
}

/** By the exact times, since a target may have more places than an uptime shows. */
function judge(
  { passed, failed }: Totals,
  target: number | undefined,
  coverage: number,
): Pick<ReportRow, "met" | "budget_left_seconds"> {
  if (target === undefined || passed + failed === 0) return { met: null, budget_left_seconds: null };
  const left = Math.round(((passed + failed) * (100 - target)) / 100) - failed;
  const met = left < 0 ? false : hasLittleData({ coverage }) ? null : true;
  return { met, budget_left_seconds: Math.floor(left / SECOND) };
}

function meanRecoveryOf(outages: readonly PublishedIncident[], until: number): number | null {
  const lengths = outages.flatMap(({ ended_at, checks_stopped, duration_seconds }) =>
    ended_at && !checks_stopped && Date.parse(ended_at) <= until ? (duration_seconds ?? []) : [],
  );
  return lengths.length > 0 ? Math.round(sum(lengths) / lengths.length) : null;
}

export function reportRow(subject: Subject, past: Past, scope: ReportScope): ReportRow {
  const { period, calendar, target = subject.uptimeTarget } = scope;
  const [from, until] = [calendar.startOf(period.firstDay), calendar.startOf(period.lastDay + 1)];
  const totals = emptyTotals();
  for (const [day, own] of past.days) if (day >= period.firstDay && day <= period.lastDay) addTo(totals, own);
  const times = timesOf(totals, scope);
  const incidents = past.incidents
    .filter(({ start, end = Infinity }) => start < until && end > from)
    .map((incident) => publishedIncident(subject.name, incident));
  const outages = incidents.filter(({ excluded_reason }) => excluded_reason === undefined);
  const latency = latencyBetween(past.latency, from, until);
  return {
    name: subject.name,
    display_name: subject.displayName,
    group: subject.group ?? null,
    uptime: uptimeOf(totals),
    target: target ?? null,
    ...judge(totals, target, times.coverage),
    ...times,
    outages: outages.length,
    mean_recovery_seconds: meanRecoveryOf(outages, until),
    latency_median_ms: latency?.median ?? null,
    latency_p95_ms: latency?.p95 ?? null,
    incidents,
  };
}

/** Each day of the period, as the page's bar has it. */
export function barsOf({ days, incidents }: Past, { period, calendar }: ReportScope): PublishedDay[] {
  return daysOf(period).map((day) => publishedDay(day, days.get(day), incidents, calendar));
}
