// Sums history up as of the latest full hour. With that, taking in a record needs only the runs since.
import type { EndpointDetails, PublishedDay } from "../../model/formats/published";
import { SHOWN_DAYS } from "../../model/formats/status-words";
import type { ExcludedSpan, Exclusion } from "../../model/notices/exclusions";
import { hasOwnRow, type StatusMonitor, type StatusPlan } from "../../model/planning/status-plan";
import { entryOf } from "../../model/util/collections";
import { DAY, HOUR } from "../../model/util/time";
import { startOfHour, type Calendar } from "./calendar";
import { ComponentHistory } from "./components";
import { addTime, emptyTotals, type CheckedTime, type Days, type TimeKind, type Totals } from "./days";
import { exclusionFinder } from "./exclusions";
import { rollupFinder, type History, type HistoryRules } from "./history";
import { incidentAt, incidentsBetween, type Incident } from "./incidents";
import { latencyCharts, NO_LATENCY } from "./latency";
import { listedIncidents } from "./listed-incidents";
import type { MonitorState } from "./replay";
import { filterLog, type Run, type RunLog } from "./run-log";
import { Samples } from "./samples";
import { isRealRun } from "./stops";
import { monthsOf, publishedDay, totalBeforeToday } from "./uptime";
import { wholePast } from "./whole-past";

/** An outage that was over before anyone could be told is still mentioned for this long. */
export const LATE_ALERT_MS = HOUR;
/** How far back, and for how many of each monitor's incidents, alerts that a lost live state held are looked for. */
const FORGOTTEN = { ms: 7 * DAY, incidents: 20 };

/** The stored form of one sample's part in an uptime. `offset` is its time after the start of the 24-hour window. */
export type TimedTotal = [offset: number, passed: number, failed: number, excluded?: number];

function timedTotal(offset: number, kind: TimeKind, ms: number): TimedTotal {
  if (kind === "excluded") return [offset, 0, 0, ms];
  return kind === "outage" ? [offset, 0, ms] : [offset, ms, 0];
}

/** `incidents` has only those that alerts may need, so that a day of flapping does not swell the live state. */
export interface MonitorBaseline extends MonitorState {
  name: string;
  today: Totals;
  /** How many of today's incidents are not in `incidents`. */
  earlierOutages?: number;
  /** Those that may be about `incidents`, or about the runs since. */
  exclusions?: ExcludedSpan[];
  beforeToday: Record<"7d" | "30d" | "90d", CheckedTime>;
  last24Hours: CheckedTime;
  /** An index into the baseline's `expiring`. */
  expiring: number;
  hasLatency: boolean;
  /** Monitors with the same id have the same incidents and, but for latency, the same votes. Set when it is read. */
  sharedStateIndex?: number;
}

/** The rest of what is shown of a component comes from its members' baselines. */
export interface ComponentBaseline extends Pick<MonitorBaseline, "name" | "beforeToday"> {
  /** Today's and the last 24 hours'. An open one is cut at the baseline, and goes on only while a member's does. */
  incidents: Incident[];
}

type RunTimes = Pick<Run, "at" | "staleAt">;

export interface Baseline {
  /** It sums up the runs before this moment. */
  until: number;
  latestRun?: RunTimes;
  monitors: MonitorBaseline[];
  components?: ComponentBaseline[];
  /** The samples that leave the 24-hour window in the next hour. Monitors that ran together and alike share a list. */
  expiring: TimedTotal[][];
}

/** What the page shows of a monitor's or a component's past, up to the baseline. */
export interface MonitorPast extends Pick<EndpointDetails, "name" | "latency" | "months"> {
  /** The shown days before today. */
  days: PublishedDay[];
  incidents: Incident[];
  /** Those that its details show. */
  listedIncidents: Incident[];
}

export function latestRunOf({ runs }: RunLog, earlier?: RunTimes): RunTimes | undefined {
  const latest = runs.findLast(isRealRun);
  return latest && latest.at >= (earlier?.at ?? 0) ? { at: latest.at, staleAt: latest.staleAt } : earlier;
}

/** Uptime windows end at the latest run, or on the hour once runs have stopped, so that no figure drifts between runs. */
export function windowsEnd(latestRun: RunTimes | undefined, now: number): number {
  return latestRun && latestRun.staleAt >= now ? latestRun.at : Math.max(latestRun?.at ?? 0, startOfHour(now));
}

/** When a baseline should be from. In some zones a day starts on the half hour, and so needs one of its own. */
export function baselineTime(end: number, calendar: Calendar): number {
  return Math.max(startOfHour(end), calendar.around(end).start);
}

/** The last hour's, for an open alert of any age the one that it is about and the latest, and any forgotten ones. */
function incidentsForAlerts(
  incidents: readonly Incident[],
  until: number,
  alertedAt: number,
  mayHaveForgotten: boolean,
): Incident[] {
  const ofAlert = alertedAt === Infinity ? [] : [incidentAt(incidents, alertedAt), incidents.at(-1)];
  const forgotten = mayHaveForgotten
    ? incidents.filter(({ confirmedAt = 0 }) => confirmedAt >= until - FORGOTTEN.ms).slice(-FORGOTTEN.incidents)
    : [];
  const kept = new Set([...ofAlert, ...forgotten]);
  return incidents.filter((each) => (each.end ?? Infinity) >= until - LATE_ALERT_MS || kept.has(each));
}

interface SummaryOptions {
  exclusions: readonly Exclusion[];
  /** The alerts are from the archive, and so may lack some that were sent. */
  mayHaveForgotten: boolean;
  /** The run that confirmed the monitor's open alert, or Infinity. */
  alertedAt(monitor: StatusMonitor): number;
  /** Gets that of each row of the page in turn, since all of them together are large. */
  onPast(past: MonitorPast): void;
}

export function summarize(
  history: History,
  { monitors, components }: Pick<StatusPlan, "monitors" | "components">,
  { calendar }: HistoryRules,
  now: number,
  { exclusions, mayHaveForgotten, alertedAt, onPast }: SummaryOptions,
): Baseline {
  const until = baselineTime(windowsEnd(latestRunOf(history), now), calendar);
  const today = calendar.dayOf(until);
  const earlierDays = Array.from({ length: SHOWN_DAYS - 1 }, (_, index) => today - SHOWN_DAYS + 1 + index);
  const log = filterLog(history, ({ at }) => at < until);
  const [allSamples, rollupOf] = [new Samples(log), rollupFinder(history)];
  const exclusionsOf = exclusionFinder(exclusions, monitors);
  const baseline: Baseline = { until, latestRun: latestRunOf(log), monitors: [], expiring: [] };
  const expiringIndexes = new Map<string, number>();
  const outagesToday = (incidents: readonly Incident[]): number =>
    incidentsBetween(incidents, calendar.startOf(today), Infinity);
  const beforeToday = (days: Days): MonitorBaseline["beforeToday"] => ({
    "7d": totalBeforeToday(days, 7, today),
    "30d": totalBeforeToday(days, 30, today),
    "90d": totalBeforeToday(days, SHOWN_DAYS, today),
  });
  const showPast = (name: string, days: Days, incidents: Incident[], latency: MonitorPast["latency"]): void =>
    onPast({
      name,
      days: earlierDays.map((day) => publishedDay(day, days.get(day), incidents, calendar)),
      months: monthsOf(days, today),
      latency,
      incidents,
      listedIncidents: listedIncidents(incidents, calendar, today),
    });
  const componentHistories = new Map(components?.map(({ name }) => [name, new ComponentHistory()]));

  for (const monitor of monitors) {
    const { name, failuresToAlert } = monitor;
    const [rollup, samples] = [rollupOf(name), allSamples.of(name)];
    const judging = { failuresToAlert, exclusions: exclusionsOf(name) };
    const last24Hours = emptyTotals();
    const expiring: TimedTotal[] = [];
    const { votes, incidents, days } = wholePast(rollup, samples, judging, calendar, (at, kind, ms) => {
      const offset = at - (until - DAY);
      if (offset <= 0 || kind === "maintenance") return;
      addTime(last24Hours, kind, ms);
      if (offset <= HOUR) expiring.push(timedTotal(offset, kind, ms));
    });

    const latency = latencyCharts(rollup.latency, samples, calendar, until);
    const kept = incidentsForAlerts(incidents, until, alertedAt(monitor), mayHaveForgotten);
    const recentExclusions = judging.exclusions.filter(({ end }) => end >= (kept[0]?.start ?? until));
    baseline.monitors.push({
      name,
      votes,
      incidents: kept,
      earlierOutages: outagesToday(incidents) - outagesToday(kept) || undefined,
      exclusions: recentExclusions.length > 0 ? recentExclusions : undefined,
      today: days.get(today) ?? emptyTotals(),
      beforeToday: beforeToday(days),
      last24Hours: { passed: last24Hours.passed, failed: last24Hours.failed, excluded: last24Hours.excluded },
      expiring: entryOf(expiringIndexes, expiring.join(), () => baseline.expiring.push(expiring) - 1),
      hasLatency: latency["30d"].length > 0,
    });
    if (hasOwnRow(monitor)) showPast(name, days, incidents, latency);
    for (const component of monitor.memberOf ?? []) componentHistories.get(component)?.add({ days, incidents, votes });
  }

  const recentFrom = Math.min(calendar.startOf(today), until - DAY);
  for (const [name, component] of componentHistories) {
    const days = component.days(calendar);
    const recent = component.incidents().filter(({ end = Infinity }) => end >= recentFrom);
    const incidents = recent.map((incident) => ({ ...incident, end: incident.end ?? until }));
    (baseline.components ??= []).push({ name, beforeToday: beforeToday(days), incidents });
    showPast(name, days, component.incidents(), latencyCharts(NO_LATENCY, [], calendar, until));
  }
  return baseline;
}
