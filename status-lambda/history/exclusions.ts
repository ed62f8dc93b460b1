// Applies `perch exclude` whenever history is read. What is stored stays as it was measured.
import { followRenames, type ExcludedSpan, type Exclusion } from "../../model/notices/exclusions";
import type { StatusMonitor } from "../../model/planning/status-plan";
import { entryOf, groupBy, sum } from "../../model/util/collections";
import { iso } from "../../model/util/time";
import type { Calendar } from "./calendar";
import type { Days, TimeKind } from "./days";
import type { MonitorRollup } from "./history";
import { downMsBetween, incidentId, type Incident } from "./incidents";
import { replay, type MonitorState } from "./replay";
import type { Sample } from "./samples";

export interface Judging {
  failuresToAlert: number;
  exclusions?: readonly ExcludedSpan[];
}

export type CountKind = (at: number, kind: TimeKind, ms: number) => void;

/** Looks up a monitor's exclusions by its present name. */
export function exclusionFinder(
  exclusions: readonly Exclusion[],
  monitors: readonly StatusMonitor[],
): (name: string) => ExcludedSpan[] {
  const byName = new Map<string, ExcludedSpan[]>();
  for (const { id, names, start, end, reason } of followRenames(exclusions, monitors))
    for (const name of names) {
      const isInherited = id !== incidentId(name, iso(start)) || undefined;
      entryOf(byName, name, () => []).push({ start, end, reason, isInherited });
    }
  return (name) => byName.get(name) ?? [];
}

/** An incident that late records have made longer than its exclusion is no longer what was judged false, and counts. */
function marked({ incidents, votes }: MonitorState, exclusions: readonly ExcludedSpan[]): Incident[] {
  const lastRunAt = votes.at(-1)?.at ?? Infinity;
  return incidents.map(({ excluded, ...incident }) => {
    const { start, end = lastRunAt + 1 } = incident;
    // After a merge, an incident that merely lies inside it is the other monitor's, which nobody has judged false.
    const exclusion = exclusions.find(
      (span) => (span.isInherited ? span.start === start : span.start <= start) && end <= span.end,
    );
    return exclusion ? { ...incident, excluded: exclusion.reason } : incident;
  });
}

/** As `replay`, but excluded incidents are marked, and their time down is counted as excluded. */
export function replayExcluding(
  start: MonitorState,
  samples: readonly Sample[],
  { failuresToAlert, exclusions = [] }: Judging,
  count: CountKind,
): MonitorState {
  if (exclusions.length === 0) return replay(start, samples, failuresToAlert, count);
  // Whether an incident is excluded depends on its end, so the time is counted in a second pass.
  const state = replay(start, samples, failuresToAlert);
  const incidents = marked(state, exclusions);
  const excludedStarts = new Set(incidents.flatMap((each) => (each.excluded === undefined ? [] : each.start)));
  replay(start, samples, failuresToAlert, (at, status, ms, incidentStart) =>
    count(at, status === "outage" && excludedStarts.has(incidentStart) ? "excluded" : status, ms),
  );
  return { ...state, incidents };
}

/** Moves the marked incidents' time on sealed days from failed to excluded. */
export function excludeSealedTime(
  days: Days,
  { downTime = [] }: MonitorRollup,
  incidents: readonly Incident[],
  calendar: Calendar,
): void {
  const excluded = incidents.filter((incident) => incident.excluded !== undefined);
  if (excluded.length === 0) return;
  const byDay = groupBy(downTime, ([, day]) => day);
  for (const [day, totals] of days) {
    if (totals.failed === 0) continue;
    const known = new Map(byDay.get(day)?.map(([start, , ms]) => [start, ms]));
    // A day that an earlier release sealed has only its total, which its incidents share by their lengths.
    const lengthOf = (some: readonly Incident[]): number =>
      downMsBetween(
        some.filter(({ start }) => !known.has(start)),
        calendar.startOf(day),
        calendar.startOf(day + 1),
      );
    const rest = totals.failed - sum([...known.values()]);
    const share = rest > 0 ? Math.round((rest * lengthOf(excluded)) / (lengthOf(incidents) || 1)) : 0;
    const ms = Math.min(totals.failed, sum(excluded.map(({ start }) => known.get(start) ?? 0)) + share);
    if (ms > 0) days.set(day, { ...totals, failed: totals.failed - ms, excluded: ms });
  }
}
