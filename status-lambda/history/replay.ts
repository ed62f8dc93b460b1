// Takes one monitor through its samples, in order. Every status, incident and uptime in Perch comes from here.
import type { Status } from "../../model/formats/published";
import { markMaintenance, openIncident, type Incident } from "./incidents";
import { DEGRADED, isFailure, MAINTENANCE, STOPPED, UP } from "./outcomes";
import { decide } from "./quorum";
import type { Sample } from "./samples";
import { freshVotes, withVote, type Vote } from "./votes";

/** How many runs a vote's `recent` looks back over. */
export const RECENT_RUNS = 10;

/** What a replay starts from and ends with. */
export interface MonitorState {
  votes: Vote[];
  incidents: Incident[];
}

/** Gets each sample that settles a status, the milliseconds that it stands for, and for an outage its incident's start. */
export type CountTime = (at: number, status: Exclude<Status, "unknown">, ms: number, incidentStart: number) => void;

/** Where a monitor once ran beside the one whose name it took over, its own results win. */
function isSuperseded({ run, renames }: Sample, votes: readonly Vote[]): boolean {
  return renames > 0 && votes.some((vote) => vote.renames < renames && vote.staleAt >= run.at);
}

/** The outcome that stands for a status which the votes have settled. */
function decidedOutcome(status: Exclude<Status, "unknown">, fresh: readonly Vote[]): string {
  if (status === "outage") return (fresh.findLast(({ outcome }) => isFailure(outcome)) as Vote).outcome;
  if (status === "maintenance") return MAINTENANCE;
  return status === "degraded" ? DEGRADED : UP;
}

export function replay(
  start: MonitorState,
  samples: readonly Sample[],
  failuresToAlert: number,
  countTime?: CountTime,
): MonitorState {
  const incidents = start.incidents.map((incident) => ({ ...incident }));
  let { votes } = start;

  for (const sample of samples) {
    if (isSuperseded(sample, votes)) continue;
    const { at, quorum, intervalMs } = sample.run;
    let incident = openIncident(incidents);
    if (sample.outcome === STOPPED) {
      if (incident) Object.assign(incident, { end: at, stopped: true });
      votes = [];
      continue;
    }

    votes = withVote(votes, sample);
    const status = decide(votes, at, incident?.start);
    if (status === "unknown") continue;
    const fresh = freshVotes(votes, at);
    // Every region's run stands for the same interval, so they share it.
    countTime?.(at, status, Math.round(intervalMs / fresh.length), incident?.start ?? at);
    if (incident) markMaintenance(incident, at, status === "maintenance");
    if (status === "maintenance") continue;

    const endsConfirmedOutage = status !== "outage" && incident?.confirmedAt !== undefined;
    // Its failures have had their alert, and must not count toward a warning as well.
    if (endsConfirmedOutage) votes = votes.map((vote) => ({ ...vote, recent: "" }));
    const outcome = decidedOutcome(status, fresh);
    // withVote has just made this vote, so changing it leaves the caller's state alone.
    const vote = votes.at(-1) as Vote;
    vote.recent = vote.recent.slice(1 - RECENT_RUNS) + outcome;
    if (status === "outage") {
      if (!incident) {
        incident = { start: at, outcome };
        incidents.push(incident);
      }
      const confirming = fresh.filter(({ failuresInRow }) => failuresInRow >= failuresToAlert);
      if (confirming.length >= quorum) incident.confirmedAt ??= at;
    } else if (incident) incident.end = at;
  }
  return { votes, incidents };
}
