import { confirmsFailures } from "../../model/monitors/alerting";
import { attemptMsOf, chainMsOf, finishBoundMs, firstAttemptMsOf, workMsOf } from "../../model/planning/time-budget";
import type { Monitor } from "../../model/schema/monitors";

/** Reserves time for every first attempt and confirmation that is still to come. Retries get what is left. */
export class RunBudget {
  private readonly untried: Set<Monitor>;
  /** The monitors that have time reserved: the untried ones, and those that may still need a confirmation. */
  private readonly pending: Set<Monitor>;
  private chainMs: Map<string, number> | undefined;

  constructor(
    private readonly monitors: readonly Monitor[],
    private readonly concurrency: number,
    /** When checking must end, by performance.now(). */
    readonly cutoff: () => number = () => Infinity,
  ) {
    this.untried = new Set(monitors);
    this.pending = new Set(monitors);
  }

  get remainingMs(): number {
    return this.cutoff() - performance.now();
  }

  markTried(monitor: Monitor): void {
    this.untried.delete(monitor);
    if (!confirmsFailures(monitor)) this.pending.delete(monitor);
  }

  /** The monitor has its verdict, or has begun its confirmation. */
  release(monitor: Monitor): void {
    this.pending.delete(monitor);
  }

  allowsRetry(monitor: Monitor, pauseMs: number): boolean {
    return this.remainingMs === Infinity || pauseMs + attemptMsOf(monitor) + this.reservedMs() <= this.remainingMs;
  }

  private reservedMs(): number {
    const chains = (this.chainMs ??= chainMsOf(this.monitors));
    const pending = [...this.pending];
    const spentMs = (monitor: Monitor): number => (this.untried.has(monitor) ? 0 : firstAttemptMsOf(monitor));
    const longestChain = Math.max(0, ...pending.map((monitor) => (chains.get(monitor.name) ?? 0) - spentMs(monitor)));
    const workMs = workMsOf(pending, (monitor) => firstAttemptMsOf(monitor) - spentMs(monitor));
    return finishBoundMs(workMs, longestChain, this.concurrency);
  }
}
