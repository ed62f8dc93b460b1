// When Perch cannot check, people hear so once. It is no verdict on a monitor, so it pages nobody.
import type { StatusMonitor } from "../../model/planning/status-plan";
import { entryOf } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { RECENT_RUNS } from "../history/replay";
import type { View } from "../history/view";
import { severalOf, type Alert, type OwnFault } from "./alert-state";
import type { LatestResults } from "./latest-results";
import type { Subscription } from "./subscriptions";

const idOf = ({ summary, agent }: Pick<OwnFault, "summary" | "agent">): string =>
  `unchecked-${shortHash(agent === undefined ? summary : `${agent} ${summary}`)}`;

function alertAbout(fault: OwnFault, monitors: readonly StatusMonitor[], now: number): Alert {
  return {
    kind: "unchecked",
    incident: idOf(fault),
    monitor: "",
    displayName: "Perch",
    several: severalOf(monitors),
    reason: fault.summary,
    startedAt: now,
    at: now,
  };
}

/** A fault is forgotten once it has stayed away for some runs, so one that comes and goes is told once. */
export function advanceOwnFaults(
  before: readonly OwnFault[],
  subscriptions: readonly Subscription[],
  { projectView: { now, monitors }, results }: { projectView: View; results: LatestResults },
): { ownFaults: OwnFault[]; alerts: Map<Subscription, Alert[]> } {
  const faults = new Map(before.filter(({ until }) => until > now).map((fault) => [idOf(fault), { ...fault }]));
  const namesOf = new Map<OwnFault, Set<string>>();
  for (const { location, at, intervalMs, unchecked } of results.latestRuns()) {
    const agent =
      unchecked.length > 0 && monitors.some(({ monitor }) => monitor.agent === location) ? location : undefined;
    const until = at + (RECENT_RUNS + 0.5) * intervalMs;
    for (const { summary, names } of until > now ? unchecked : []) {
      const fault = entryOf(faults, idOf({ summary, agent }), () => ({ summary, agent, until, channels: [] }));
      fault.until = Math.max(fault.until, until);
      for (const name of names) entryOf(namesOf, fault, () => new Set()).add(name);
    }
  }

  const alerts = new Map<Subscription, Alert[]>();
  for (const [fault, names] of namesOf) {
    const affected = monitors
      .map(({ monitor }) => monitor)
      .filter(({ name, previousNames, paused }) => !paused && [name, ...previousNames].some((each) => names.has(each)));
    for (const subscription of subscriptions.filter(({ name }) => !fault.channels.includes(name))) {
      const covered = affected.filter(subscription.getsUnchecked);
      if (covered.length === 0) continue;
      fault.channels = [...fault.channels, subscription.name];
      entryOf(alerts, subscription, () => []).push(alertAbout(fault, covered, now));
    }
  }
  return { ownFaults: [...faults.values()], alerts };
}
