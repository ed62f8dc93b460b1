// Slow synchronous work delays the reading of other checks' responses, which spoils their latency. So it waits until
// the attempts that cannot be repeated, which are called protected here, have had their responses.
import { setTimeout as sleep } from "node:timers/promises";
import type { Attempt } from "./attempt";

const POLL_MS = 20;
const protectedAttempts = new Set<Attempt>();

export function protectTiming(attempt: Attempt): void {
  protectedAttempts.add(attempt);
  attempt.onEnd(() => protectedAttempts.delete(attempt));
}

/** Waits until no protected attempt is awaiting its answer, for no longer than `attempt` has left. */
export async function awaitQuietPeriod(attempt: Attempt): Promise<void> {
  const giveUpAt = performance.now() + attempt.remainingMs;
  const isQuiet = (): boolean => [...protectedAttempts].every(({ latencyMs }) => latencyMs !== undefined);
  attempt.pause();
  while (!isQuiet() && performance.now() < giveUpAt) await attempt.race(sleep(POLL_MS));
  attempt.resume();
}
