// Moves history from a monitor's previous names to its present one. Where both have results, the present name's win.
import type { LatencyPoint } from "../../model/formats/published";
import type { StatusMonitor } from "../../model/planning/status-plan";
import { entryOf } from "../../model/util/collections";
import { HOUR } from "../../model/util/time";
import type { Calendar } from "./calendar";
import { addTo, emptyTotals, expandDays, toSpans, type Totals } from "./days";
import { rollupFinder, withRollups, type History, type MonitorRollup } from "./history";
import { openIncident, type Incident } from "./incidents";
import type { LatencySum } from "./latency";
import { mergeLogs, nameListId, type RunLog } from "./run-log";
import { parseListedName, RENAME_MARK } from "./samples";

/** For each previous name, the present one. `position` counts from 1, and among previous names the first wins. */
function renamesOf(monitors: readonly StatusMonitor[]): Map<string, { name: string; position: number }> {
  return new Map(
    monitors.flatMap(({ name, previousNames }) =>
      previousNames.map((previous, index) => [previous, { name, position: index + 1 }] as const),
    ),
  );
}

export function renameInLog(log: RunLog, monitors: readonly StatusMonitor[]): RunLog {
  const renames = renamesOf(monitors);
  if (renames.size === 0) return log;
  const rename = (listed: string): string => {
    const before = parseListedName(listed);
    const after = renames.get(before.name);
    return after ? after.name + RENAME_MARK.repeat(before.renames + after.position) : listed;
  };
  const lists = new Map(
    log.nameLists.map(([id, before]) => {
      const names = before.map(rename);
      return [id, { id: nameListId(names), names }];
    }),
  );
  return mergeLogs({
    runs: log.runs.map((run) => ({ ...run, nameList: lists.get(run.nameList)?.id ?? run.nameList })),
    nameLists: [...lists.values()].map(({ id, names }) => [id, names]),
  });
}

const lastRunAt = ({ votes }: MonitorRollup): number => votes.at(-1)?.at ?? 0;

function stoppedIncidents(rollup: MonitorRollup): Incident[] {
  return rollup.incidents.map((incident) =>
    incident.end === undefined ? { ...incident, end: lastRunAt(rollup), stopped: true } : incident,
  );
}

function mergePoints(own: readonly LatencyPoint[], previous: readonly LatencyPoint[]): LatencyPoint[] {
  const byStart = new Map([...previous, ...own].map((point) => [point[0], point]));
  return [...byStart.values()].sort(([a], [b]) => a - b);
}

function mergeSums(own: readonly LatencySum[] = [], previous: readonly LatencySum[] = []): LatencySum[] {
  const apart = previous.filter(([first, last]) => !own.some((each) => each[0] < last && first < each[1]));
  return [...own, ...apart].sort(([a], [b]) => a - b);
}

function mergeRollups(
  own: MonitorRollup,
  previous: MonitorRollup,
  position: number,
  calendar: Calendar,
): MonitorRollup {
  const days = expandDays(own.days);
  // A rollup has only daily totals. The two can be added on the day when one name took over from the other.
  const tookOverOn = (day: number, { passed, failed, maintenance }: Totals): boolean =>
    lastRunAt(previous) + passed + failed + maintenance <= calendar.startOf(day + 1) + HOUR;
  const sideBySideDays = new Set<number>();
  for (const [day, totals] of expandDays(previous.days)) {
    const ownTotals = days.get(day);
    if (ownTotals && !tookOverOn(day, ownTotals)) sideBySideDays.add(day);
    else addTo(entryOf(days, day, emptyTotals), totals);
  }

  const previousGoesOn = lastRunAt(previous) > (own.votes.at(-1)?.staleAt ?? 0);
  const ownIncidents = previousGoesOn ? stoppedIncidents(own) : own.incidents;
  const previousIncidents = (previousGoesOn ? previous.incidents : stoppedIncidents(previous)).filter(
    ({ start }) =>
      !sideBySideDays.has(calendar.dayOf(start)) && start < (openIncident(ownIncidents)?.start ?? Infinity),
  );
  return {
    name: own.name,
    days: toSpans(days),
    downTime: [
      ...(own.downTime ?? []),
      ...(previous.downTime ?? []).filter(([, day]) => !sideBySideDays.has(day)),
    ].sort((a, b) => a[0] - b[0] || a[1] - b[1]),
    incidents: [...ownIncidents, ...previousIncidents].sort((a, b) => a.start - b.start),
    votes: previousGoesOn ? previous.votes.map((vote) => ({ ...vote, renames: vote.renames + position })) : own.votes,
    latency: {
      quarterDays: mergePoints(own.latency.quarterDays, previous.latency.quarterDays),
      days: mergePoints(own.latency.days, previous.latency.days),
      months: mergeSums(own.latency.months, previous.latency.months),
    },
  };
}

export function applyRenames(history: History, monitors: readonly StatusMonitor[], calendar: Calendar): History {
  const renames = renamesOf(monitors);
  const rollupOf = rollupFinder(history);
  const merged = new Map<string, MonitorRollup>();
  for (const [previousName, { name, position }] of renames) {
    const previous = rollupOf(previousName);
    if (previous.days.length > 0)
      merged.set(name, mergeRollups(merged.get(name) ?? rollupOf(name), previous, position, calendar));
  }
  const rollups = history.rollups.filter(([name]) => !renames.has(name));
  return withRollups({ ...history, ...renameInLog(history, monitors), rollups }, [...merged.values()]);
}
