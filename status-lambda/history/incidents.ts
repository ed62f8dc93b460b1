import { sum } from "../../model/util/collections";

/** It has no end while it lasts. */
export interface Span {
  start: number;
  end?: number;
}

/** A span of failed runs of one monitor. A monitor's incidents are kept oldest first, and only the last can be open. */
export interface Incident {
  start: number;
  /** The first passing run after it, or when the monitor was stopped. */
  end?: number;
  /** The outcome of its first failed run. */
  outcome: string;
  /** The run at which it had failed often enough in a row to tell people. */
  confirmedAt?: number;
  /** It ended because the monitor was removed or paused, and not with a pass. */
  stopped?: true;
  /** The parts of it that fell in maintenance, and so do not count as down. */
  maintenance?: Span[];
  /** Why it does not count as an outage. It is set when history is read, and is never in the archive. */
  excluded?: string;
}

export function openIncident(incidents: readonly Incident[]): Incident | undefined {
  const last = incidents.at(-1);
  return last?.end === undefined ? last : undefined;
}

export function incidentAt(incidents: readonly Incident[], time: number): Incident | undefined {
  return incidents.findLast(({ start, end = Infinity }) => start <= time && time <= end);
}

/** How many overlap the span, without the excluded ones. */
export function incidentsBetween(incidents: readonly Incident[], from: number, until: number): number {
  return incidents.filter(({ start, end = Infinity, excluded }) => start < until && end > from && !excluded).length;
}

/** Named after its first failed run, whose time is given in ISO 8601. */
export function incidentId(monitor: string, startedAt: string): string {
  return `${monitor}-${startedAt.slice(0, 19).replace(/[-:]/g, "")}Z`;
}

/** When the latest incident began or ended. */
export function lastChangeOf(incidents: readonly Incident[]): number | undefined {
  return incidents.at(-1)?.end ?? incidents.at(-1)?.start;
}

/** The incident without its maintenance. */
export function downSpansOf({ start, end, maintenance = [] }: Incident): Span[] {
  const starts = [start, ...maintenance.flatMap((span) => span.end ?? [])];
  const spans = starts.map((from, index) => ({ start: from, end: maintenance[index]?.start ?? end }));
  return spans.filter((span) => span.end !== span.start);
}

/** How much of the span lies in these incidents, outside their maintenance. */
export function downMsBetween(incidents: readonly Incident[], from: number, until: number): number {
  const spans = incidents.filter(({ start, end = Infinity }) => start < until && end > from).flatMap(downSpansOf);
  return sum(spans.map(({ start, end = Infinity }) => Math.max(0, Math.min(end, until) - Math.max(start, from))));
}

/** What every list, bar and message leaves out of its length. An open incident's counts until `now`. */
export function maintenanceMsOf({ maintenance = [], end }: Incident, now: number): number {
  return maintenance.reduce((total, span) => total + (span.end ?? end ?? now) - span.start, 0);
}

/** Records that a run inside an open incident was, or was not, in maintenance. It copies the list, which may be shared. */
export function markMaintenance(incident: Incident, at: number, inMaintenance: boolean): void {
  const last = incident.maintenance?.at(-1);
  const running = last?.end === undefined ? last : undefined;
  if (inMaintenance === (running !== undefined)) return;
  const earlier = incident.maintenance ?? [];
  incident.maintenance = running ? [...earlier.slice(0, -1), { ...running, end: at }] : [...earlier, { start: at }];
}
