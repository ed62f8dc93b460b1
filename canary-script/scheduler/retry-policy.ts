// Decides whether a monitor gets another attempt, and after what pause. Confirming a failure is in check-run.ts.
import { BACKOFF_MS, isRepeatable, retriesOf } from "../../model/planning/time-budget";
import type { Monitor } from "../../model/schema/monitors";
import type { RateLimits } from "./rate-limits";
import type { AttemptResult } from "./outcomes";

const MAX_REMEASUREMENTS = 2;

function backoffMs(retries: number): number {
  const { min, max } = BACKOFF_MS;
  return min + Math.random() * (Math.min(max, min * 2 ** retries) - min);
}

/** One monitor's retries within one run. */
export class RetryPolicy {
  private retries = 0;
  private remeasurements = 0;

  constructor(
    private readonly monitor: Monitor,
    private readonly rateLimits: RateLimits,
  ) {}

  /** Whether the next attempt is the last chance to time the endpoint, so that slow work should wait for its answer. */
  get needsExactTiming(): boolean {
    return this.remeasurements > 0 || !isRepeatable(this.monitor);
  }

  /** The pauses that would do before another attempt, best first. Empty when the outcome is final. */
  async pausesAfter({
    transient,
    inconclusive,
    rateLimit,
  }: Pick<AttemptResult, "transient" | "inconclusive" | "rateLimit">): Promise<number[]> {
    // Perch's own delay spoiled the measurement, so this does not use up a retry.
    if (inconclusive) return isRepeatable(this.monitor) && this.remeasurements++ < MAX_REMEASUREMENTS ? [0] : [];
    if (!transient || retriesOf(this.monitor) === 0) return [];
    const crowdedOut = rateLimit !== undefined && (await this.rateLimits.wasCrowdedOut(this.monitor, rateLimit));
    if (!crowdedOut && ++this.retries > retriesOf(this.monitor)) return [];
    const backoff = backoffMs(this.retries);
    return rateLimit ? [...this.rateLimits.pausesMs(rateLimit.retryAfterMs, crowdedOut), backoff] : [backoff];
  }
}
