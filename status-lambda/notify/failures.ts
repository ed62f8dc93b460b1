// What alerts need to know about a monitor beyond its status.
import type { RunResult } from "../../model/formats/run-record";
import type { StatusMonitor } from "../../model/planning/status-plan";
import { compareText } from "../../model/util/collections";
import { openIncident, type Incident } from "../history/incidents";
import { causeOf, generalReason, isFailure, type Cause } from "../history/outcomes";
import type { MonitorView, View } from "../history/view";
import { freshVotes } from "../history/votes";
import type { LatestResults } from "./latest-results";

export interface Failure {
  /** The latest run that failed. */
  at: number;
  cause: Cause;
  /** This cause alone has failed enough runs in a row for an alert. */
  confirmed: boolean;
  /** Enough regions have failed enough runs in a row for an alert, and in at least one a parent is not to blame. */
  confirmedWithoutParent: boolean;
  /** Too few regions see anything worse than a failed expiry assertion. */
  expiryOnly: boolean;
  /** The monitor's open incident. */
  incident: Incident | undefined;
  reason: string;
  /** Of the latest run that failed, if this invocation has read it. */
  result?: RunResult;
}

export const isPassing = ({ status }: MonitorView): boolean => status === "operational" || status === "degraded";

/** Undefined unless the monitor is down now. */
function failureOf(view: MonitorView, now: number, results: LatestResults): Failure | undefined {
  if (view.status !== "outage") return undefined;
  const failing = freshVotes(view.votes, now).filter(({ outcome }) => isFailure(outcome));
  const latest = failing.at(-1);
  if (!latest) return undefined;
  const cause = causeOf(latest.outcome);
  const lastingCauses = failing
    .filter(({ sameCauseInRow }) => sameCauseInRow >= view.monitor.failuresToAlert)
    .map(({ outcome }) => causeOf(outcome));
  const result = results.resultOf(latest, view.monitor);
  return {
    at: latest.at,
    cause,
    confirmed: lastingCauses.filter((each) => each === cause).length >= latest.quorum,
    confirmedWithoutParent:
      lastingCauses.length >= latest.quorum && lastingCauses.some((each) => each !== "dependency"),
    expiryOnly:
      cause === "expiry" && failing.filter(({ outcome }) => causeOf(outcome) !== "expiry").length < latest.quorum,
    incident: openIncident(view.incidents),
    reason: result?.summary ?? generalReason(latest.outcome),
    result,
  };
}

/** By name, for the monitors that are down now. */
export function failuresOf({ monitors, now }: View, results: LatestResults): Map<string, Failure> {
  const failures = new Map<string, Failure>();
  for (const view of monitors) {
    const failure = failureOf(view, now, results);
    if (failure) failures.set(view.monitor.name, failure);
  }
  return failures;
}

/** For each monitor that is down, the one at the root of it: itself, unless it fails only for a parent that is down. */
export function rootCauses({ monitors }: View, failures: ReadonlyMap<string, Failure>): Map<string, string> {
  const parents = new Map(monitors.map(({ monitor }) => [monitor.name, monitor.dependsOn]));
  const failingParentOf = (name: string): string | undefined =>
    failures.get(name)?.cause === "dependency" ? parents.get(name)?.find((parent) => failures.has(parent)) : undefined;
  return new Map(
    [...failures.keys()].map((name) => {
      let root = name;
      for (let parent = failingParentOf(root); parent !== undefined; parent = failingParentOf(root)) root = parent;
      return [name, root];
    }),
  );
}

/** Whether a monitor that is down has failed enough runs for an alert, with no parent to blame. */
export function isDownByItself({ name, dependsOn }: StatusMonitor, failures: ReadonlyMap<string, Failure>): boolean {
  const failure = failures.get(name);
  if (failure?.confirmed && failure.cause !== "dependency") return true;
  // A region that cannot reach a parent goes on blaming it, even though it is outvoted about that parent.
  return failure?.confirmedWithoutParent === true && !dependsOn.some((parent) => failures.has(parent));
}

/** The outcomes of the latest runs, oldest first. Runs are counted by one region, so that each round counts once. */
export function recentOutcomes({ votes }: MonitorView, now: number): string[] {
  const [counting] = freshVotes(votes, now).sort((a, b) => compareText(a.region, b.region));
  return [...(counting?.recent ?? "")];
}

export const intervalOf = ({ votes }: MonitorView): number => votes.at(-1)?.intervalMs ?? 0;

/** Whether `later` is at most this many of the monitor's runs after `earlier`. Half a run allows for jitter. */
export function isWithinRuns(view: MonitorView, runs: number, earlier: number, later: number): boolean {
  return later - earlier <= (runs + 0.5) * intervalOf(view);
}
