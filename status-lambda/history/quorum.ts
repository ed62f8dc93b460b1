// What the regions' votes come to. With one region and a quorum of one, that is simply its latest result.
import type { Vote } from "../state";
import { DEGRADED, isFailure, isPass, MAINTENANCE, UP } from "./outcomes";

/** A region that has gone silent does not vote. The latest vote stays last. */
export function freshVotes(votes: readonly Vote[], now: number): Vote[] {
  return votes.filter(({ staleAt }) => staleAt >= now);
}

/**
 * Undefined when the votes do not settle it: too few say down, and none says up. During an outage one failing region
 * is enough, so that another's silence cannot pass for a recovery.
 */
export function decide(votes: readonly Vote[], duringOutage: boolean): string | undefined {
  const latest = votes.at(-1);
  if (!latest || latest.outcome === MAINTENANCE) return latest?.outcome;
  const failures = votes.filter(({ outcome }) => isFailure(outcome));
  if (failures.length >= (duringOutage ? 1 : latest.quorum)) return failures.at(-1)?.outcome;
  if (!votes.some(({ outcome }) => isPass(outcome))) return undefined;
  const slow = votes.filter(({ outcome }) => outcome === DEGRADED).length;
  return slow > 0 && slow + failures.length >= Math.min(latest.quorum, votes.length) ? DEGRADED : UP;
}
