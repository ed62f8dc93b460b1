import { causeOf, isFailure, isPass } from "./outcomes";
import type { Sample } from "./samples";

/** Passes that a region needs after a failure before it stops counting toward an open incident. */
const PASSES_TO_CLEAR = 2;

/** A region's latest result for a monitor. A monitor's votes are kept oldest first. */
export interface Vote {
  region: string;
  at: number;
  intervalMs: number;
  staleAt: number;
  quorum: number;
  outcome: string;
  latencyMs: number;
  /** See Sample. */
  renames: number;
  failuresInRow: number;
  /** How many of those, counting back from the latest, had the same cause. */
  sameCauseInRow: number;
  passesToClear: number;
  /**
   * What all regions together decided at each of this region's latest runs, oldest first, without maintenance. It starts
   * again after a gap, and at the end of a confirmed outage.
   */
  recent: string;
  /** A later run left this region out of those that vote. Its streaks are kept, in case it is still reporting. */
  displaced?: true;
}

/** The votes with this sample in place of its region's last. */
export function withVote(votes: readonly Vote[], { run, outcome, latencyMs, renames }: Sample): Vote[] {
  const { region, at, intervalMs, staleAt, quorum, regions } = run;
  const current = votes
    .map((vote): Vote => (regions?.includes(vote.region) === false ? { ...vote, displaced: true } : vote))
    .filter((vote) => !vote.displaced || vote.staleAt >= at);
  const previous = current.find((vote) => vote.region === region);
  // Runs on either side of a gap are not in a row.
  const adjacent = previous && previous.staleAt >= at ? previous : undefined;
  const failed = isFailure(outcome);
  const sameCause = failed && adjacent !== undefined && causeOf(adjacent.outcome) === causeOf(outcome);
  const kept = current.filter((vote) => vote !== previous);
  kept.push({
    region,
    at,
    intervalMs,
    staleAt,
    quorum,
    outcome,
    latencyMs,
    renames,
    failuresInRow: failed ? (adjacent?.failuresInRow ?? 0) + 1 : 0,
    sameCauseInRow: (sameCause ? adjacent.sameCauseInRow : 0) + Number(failed),
    passesToClear: failed ? PASSES_TO_CLEAR : Math.max(0, (previous?.passesToClear ?? 0) - Number(isPass(outcome))),
    recent: adjacent?.recent ?? "",
  });
  return kept;
}

/** Whether the region failed when it last checked, which may have been before maintenance. */
export const lastCheckFailed = ({ passesToClear }: Vote): boolean => passesToClear === PASSES_TO_CLEAR;

/** The votes that count, of regions that have not fallen silent. */
export function freshVotes(votes: readonly Vote[], now: number): Vote[] {
  return votes.filter(({ staleAt, displaced }) => staleAt >= now && !displaced);
}
