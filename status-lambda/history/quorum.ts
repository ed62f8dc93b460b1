// Turns the regions' votes into one status. With a single region, that is simply its latest result.
import type { Status } from "../../model/formats/published";
import { DAY } from "../../model/util/time";
import { DEGRADED, isFailure, isPass, MAINTENANCE, UP } from "./outcomes";
import { freshVotes, lastCheckFailed, type Vote } from "./votes";

const hasFailed = ({ outcome }: Vote): boolean => isFailure(outcome);
const hasPassed = ({ outcome }: Vote): boolean => isPass(outcome);
const isSlow = ({ outcome }: Vote): boolean => outcome === DEGRADED;
const hasNotRecovered = ({ passesToClear }: Vote): boolean => passesToClear > 0;

function quorumFails(fresh: readonly Vote[], quorum: number): boolean {
  return fresh.filter(hasFailed).length >= quorum;
}

/** While any region still fails, one lucky pass elsewhere does not end an outage: a region recovers with two. */
function outageContinues(fresh: readonly Vote[], outageVoters: readonly Vote[], quorum: number): boolean {
  return fresh.some(hasFailed) && outageVoters.filter(hasNotRecovered).length >= quorum;
}

/**
 * A quorum failed when it last checked, but some of those regions have since gone silent or into maintenance. One that
 * has been silent for a day may never report again.
 */
function failingRegionsAreSilent(outageVoters: readonly Vote[], quorum: number, now: number): boolean {
  return freshVotes(outageVoters, now - DAY).filter(lastCheckFailed).length >= quorum;
}

/** A failure counts as slow here, since it is no better. */
function quorumIsSlow(fresh: readonly Vote[], quorum: number): boolean {
  const slowOrFailed = fresh.filter((vote) => isSlow(vote) || hasFailed(vote));
  return fresh.some(isSlow) && slowOrFailed.length >= Math.min(quorum, fresh.length);
}

/**
 * A monitor's status at `now`. `votes` has each region's latest, oldest first. `outageStart` is the start of its open
 * incident, if it has one.
 */
export function decide(votes: readonly Vote[], now: number, outageStart?: number): Status {
  // Nearly every call ends here, and a compaction makes millions.
  if (votes.length > 0 && votes.every(({ outcome, staleAt }) => outcome === UP && staleAt >= now)) return "operational";

  const fresh = freshVotes(votes, now);
  const latest = fresh.at(-1);
  if (!latest) return "unknown";
  if (latest.outcome === MAINTENANCE) return "maintenance";

  // A deploy can change the quorum, so use the one from the latest run.
  const { quorum } = latest;
  // A region that was already silent when the outage began has no say in when it ends.
  const outageVoters = outageStart === undefined ? [] : freshVotes(votes, outageStart);
  if (quorumFails(fresh, quorum) || outageContinues(fresh, outageVoters, quorum)) return "outage";
  if (failingRegionsAreSilent(outageVoters, quorum, now) || !fresh.some(hasPassed)) return "unknown";
  return quorumIsSlow(fresh, quorum) ? "degraded" : "operational";
}
