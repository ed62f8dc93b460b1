// Decides when a monitor's outage alert opens and closes. outage-routing.ts decides who hears of it.
import type { StatusMonitor } from "../../model/planning/status-plan";
import { truncate } from "../../model/util/text";
import { iso } from "../../model/util/time";
import { LATE_ALERT_MS } from "../history/baseline";
import { incidentAt, incidentId, openIncident, type Incident } from "../history/incidents";
import { generalReason, isPass } from "../history/outcomes";
import type { MonitorView, View } from "../history/view";
import type { Alert, OutageAlert } from "./alert-state";
import { isDownByItself, isPassing, isWithinRuns, recentOutcomes, type Failure } from "./failures";

/** A monitor that goes down again within `withinRuns` of a recovery is flapping, and then needs `passes` in a row. */
export const FLAPPING = { withinRuns: 10, passes: 3 };
const FULL_REASON_LENGTH = 500;

export function passesToRecover({ flapping }: OutageAlert, { recoverAfterPasses = 1 }: StatusMonitor): number {
  return Math.max(recoverAfterPasses, flapping ? FLAPPING.passes : 1);
}

export interface OutageContext {
  projectView: View;
  project: string;
  /** When the present config was deployed. */
  deployedAt: number;
  /** Whether any channel gets the full reason of a failure. */
  keepsDetails: boolean;
  /** By name, for the monitors that are down now, and the agents that are silent. */
  failures: ReadonlyMap<string, Failure>;
  /** For each of those, the monitor whose failure is the cause. */
  roots: ReadonlyMap<string, string>;
}

export interface ClosedOutage {
  outage: OutageAlert;
  /** Undefined for a monitor that was removed, and for an agent. */
  view: MonitorView | undefined;
  stopped?: Alert["stopped"];
  faultOnly?: boolean;
}

export interface OpenOutage {
  outage: OutageAlert;
  /** Undefined for an agent. */
  view: MonitorView | undefined;
  /** A channel that covers one of these hears of it. */
  monitors: StatusMonitor[];
  /**
   * `fault` is a real fault on top of a failed expiry assertion. When a fault ends and the assertion still fails, that
   * is `expiry again` if it had an alert before the fault, and else `expiry`.
   */
  change: "opened" | "fault" | "expiry" | "expiry again" | undefined;
}

export interface OutageChanges {
  /** What to remember. These are copies, which routing goes on to fill in. */
  outages: OutageAlert[];
  closed: ClosedOutage[];
  open: OpenOutage[];
}

const isOpen = (outage: OutageAlert | undefined): outage is OutageAlert =>
  outage !== undefined && outage.closedAt === undefined;

/**
 * Takes a monitor's alert out of `remaining`. It prefers its own open one, then a previous name's open one whose
 * incident was kept, then its own closed one, then a previous name's closed one.
 */
function takeOutage({ monitor, incidents }: MonitorView, remaining: Map<string, OutageAlert>): OutageAlert | undefined {
  const [own, ...previous] = [monitor.name, ...monitor.previousNames].map((name) => remaining.get(name));
  const inherited = previous.find((outage) => isOpen(outage) && incidentAt(incidents, outage.confirmedAt));
  const taken = isOpen(own) ? own : (inherited ?? own ?? previous.find((outage) => outage?.closedAt !== undefined));
  if (!taken) return undefined;
  remaining.delete(taken.name);
  return { ...taken, name: monitor.name };
}

/** When the outage that people were told about ended. Undefined while it goes on. */
function endOf(outage: OutageAlert, view: MonitorView, now: number): Pick<Incident, "end" | "stopped"> | undefined {
  const incident = incidentAt(view.incidents, outage.confirmedAt);
  const passes = passesToRecover(outage, view.monitor);
  if (incident && passes === 1) return incident.end === undefined ? undefined : incident;

  // An alert that waits for passes spans several incidents, and a late record can undo the one that an alert was about.
  if (openIncident(view.incidents) || !isPassing(view)) return undefined;
  const latest = recentOutcomes(view, now).slice(-passes);
  if (passes > 1 && latest.filter(isPass).length < passes) return undefined;
  const end = view.incidents.at(-1)?.end ?? 0;
  return { end: end >= outage.confirmedAt ? end : now };
}

export function newOutage(view: MonitorView, incident: Incident, { projectView, project }: OutageContext): OutageAlert {
  const { name, displayName, group } = view.monitor;
  const id = incidentId(name, iso(incident.start));
  return {
    name,
    incident: id,
    confirmedAt: incident.confirmedAt ?? incident.start,
    sentAt: projectView.now,
    reminders: [],
    subject: { displayName, group, reason: generalReason(incident.outcome), startedAt: incident.start },
    dedupKeys: [`${project}/${id}`],
    channels: [],
    listedUnder: [],
  };
}

/** Outages that were over before anyone could be told. A new threshold must not raise alerts for old failures. */
function missedIncidents(
  { incidents, monitor }: MonitorView,
  notifiedUpTo: number,
  { projectView, deployedAt }: OutageContext,
): Incident[] {
  // An agent reports each change at once, so these come from the backlog of one that was cut off.
  if (monitor.agent) return [];
  const earliestEnd = Math.max(projectView.now - LATE_ALERT_MS, deployedAt);
  return incidents.filter(
    ({ start, end = 0, confirmedAt, stopped }) =>
      confirmedAt !== undefined && !stopped && start > notifiedUpTo && end >= earliestEnd,
  );
}

/** Follows a change between a failed expiry assertion and a real fault. Each has an incident of its own at a pager. */
function noteCause(
  outage: OutageAlert,
  view: MonitorView,
  { project, projectView: { now }, failures }: OutageContext,
  closed: ClosedOutage[],
): OpenOutage["change"] {
  const failure = failures.get(outage.name);
  const firstKey = `${project}/${outage.incident}`;
  const [keys, newKey] = [outage.dedupKeys ?? [firstKey], `${firstKey}/${now}`];
  if (outage.expiryOnly && failure?.confirmed && failure.cause !== "expiry") {
    Object.assign(outage, {
      expiryOnly: false,
      dedupKeys: [...keys, newKey],
      renewedAt: now,
      acknowledgedTo: undefined,
    });
    return "fault";
  }
  if (outage.expiryOnly || !failure?.expiryOnly) return undefined;
  closed.push({ outage: { ...outage, dedupKeys: keys.slice(-1), closedAt: now }, view, faultOnly: true });
  Object.assign(outage, { expiryOnly: true, dedupKeys: keys.length > 1 ? keys.slice(0, -1) : [newKey] });
  return keys.length > 1 ? "expiry again" : "expiry";
}

function confirm(outage: OutageAlert, failure: Failure | undefined): OpenOutage["change"] {
  if (failure?.incident?.confirmedAt === undefined) return undefined;
  Object.assign(outage, { unconfirmed: undefined, expiryOnly: failure.cause === "expiry" });
  return "opened";
}

/** Keeps what later calls need of this failure: whose fault it is, and its words, which only its record has. */
function noteFailure(outage: OutageAlert, { monitor }: MonitorView, context: OutageContext): void {
  const { failures, roots, keepsDetails, projectView } = context;
  const { summary, reason } = failures.get(monitor.name)?.result ?? {};
  if (summary !== undefined) {
    const isWorthKeeping = keepsDetails && reason !== undefined && reason !== summary;
    outage.latest = { summary, reason: isWorthKeeping ? truncate(reason, FULL_REASON_LENGTH) : undefined };
  }
  const root = roots.get(monitor.name);
  if (outage.parent === undefined || root === undefined) return;
  if (root !== monitor.name) outage.parent = root;
  else if (isDownByItself(monitor, failures)) Object.assign(outage, { parent: undefined, renewedAt: projectView.now });
}

/** Gives the alert to remember for this monitor, and adds what has happened to `changes`. */
function advance(
  view: MonitorView,
  before: OutageAlert | undefined,
  context: OutageContext,
  { closed, open }: OutageChanges,
): OutageAlert | undefined {
  const { now } = context.projectView;
  const failure = context.failures.get(view.monitor.name);
  let outage = before;
  if (view.monitor.paused) {
    if (isOpen(outage)) closed.push({ outage: { ...outage, closedAt: now }, view, stopped: "paused" });
    return undefined;
  }

  if (isOpen(outage)) {
    const ended = endOf(outage, view, now);
    if (!ended) {
      const change = outage.unconfirmed ? confirm(outage, failure) : noteCause(outage, view, context, closed);
      noteFailure(outage, view, context);
      open.push({ outage, view, monitors: [view.monitor], change });
      return outage;
    }
    outage = { ...outage, closedAt: ended.end, latest: undefined };
    closed.push({ outage, view, stopped: ended.stopped && "removed" });
  }

  for (const missed of missedIncidents(view, outage?.closedAt ?? -Infinity, context)) {
    outage = { ...newOutage(view, missed, context), closedAt: missed.end };
    closed.push({ outage, view });
  }

  // A dependant is listed in its parent's alert however many runs it waits for, and must then be seen to recover.
  const rootName = context.roots.get(view.monitor.name);
  const root = context.failures.get(rootName ?? "");
  const incident = failure?.incident;
  if (!incident || (incident.confirmedAt ?? root?.incident?.confirmedAt) === undefined) return outage;
  const opened: OutageAlert = {
    ...newOutage(view, incident, context),
    flapping: isWithinRuns(view, FLAPPING.withinRuns, outage?.closedAt ?? -Infinity, incident.start),
    unconfirmed: true,
    parent: rootName === view.monitor.name ? undefined : rootName,
  };
  noteFailure(opened, view, context);
  open.push({ outage: opened, view, monitors: [view.monitor], change: confirm(opened, failure) });
  return opened;
}

export function advanceOutages(before: readonly OutageAlert[], context: OutageContext): OutageChanges {
  const remaining = new Map(before.filter(({ agent }) => agent === undefined).map((outage) => [outage.name, outage]));
  const changes: OutageChanges = { outages: [], closed: [], open: [] };
  for (const view of context.projectView.monitors) {
    const outage = advance(view, takeOutage(view, remaining), context, changes);
    if (outage) changes.outages.push(outage);
  }
  for (const outage of [...remaining.values()].filter(isOpen))
    changes.closed.push({
      outage: { ...outage, closedAt: context.projectView.now },
      view: undefined,
      stopped: "removed",
    });
  return changes;
}
