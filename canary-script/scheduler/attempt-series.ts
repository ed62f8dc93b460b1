import { attemptMsOf } from "../../model/planning/time-budget";
import type { Monitor } from "../../model/schema/monitors";
import type { Send } from "../http/client";
import type { Pacer } from "./pacer";
import type { RunContext } from "../checks/probe";
import type { RateLimits } from "./rate-limits";
import { RetryPolicy } from "./retry-policy";
import type { RunBudget } from "./run-budget";
import type { Semaphore } from "../attempt/semaphore";
import { tryMonitor } from "./try-monitor";
import type { AttemptResult } from "./outcomes";
import type { RateLimit } from "../attempt/verdict";

export type Sleep = (ms: number) => Promise<unknown>;

/** What the attempts of all monitors share. */
export interface RunResources {
  context: RunContext;
  slots: Semaphore;
  pacer: Pacer;
  budget: RunBudget;
  rateLimits: RateLimits;
  sleep: Sleep;
}

/** One monitor's attempts within one run. Its first check and its confirmation draw on the same retries. */
export class AttemptSeries {
  private readonly outcomes: AttemptResult[] = [];
  private readonly failedAddresses: string[] = [];
  private readonly policy: RetryPolicy;

  constructor(
    private readonly monitor: Monitor,
    private readonly valueOf: (reference: string) => string,
    private readonly run: RunResources,
  ) {
    this.policy = new RetryPolicy(monitor, run.rateLimits);
  }

  /** Makes an attempt, and the retries that it calls for. Undefined when the run had no time for even one. */
  async check(firstSend?: Send): Promise<AttemptResult | undefined> {
    const { outcomes } = this;
    let last: AttemptResult | undefined;
    for (let isRetry = false; ; isRetry = true) {
      const outcome = await this.attempt(isRetry, firstSend);
      if (!outcome) break;
      outcomes.push(outcome);
      last = outcome;
      if (!(await this.pauseIfTimeAllows(await this.policy.pausesAfter(outcome)))) break;
    }
    // The last outcome decides, and its verdict can describe them all.
    if (last) last.verdict.describeAttempts = () => outcomes.flatMap(({ describe }) => describe?.() ?? []);
    return last;
  }

  /** Waits for the first of the pauses that leaves time for another attempt. False when there is none. */
  private async pauseIfTimeAllows(pausesMs: readonly number[]): Promise<boolean> {
    const pause = pausesMs.find((pauseMs) => this.run.budget.allowsRetry(this.monitor, pauseMs));
    if (pause !== undefined) await this.run.sleep(pause);
    return pause !== undefined;
  }

  /** The attempt keeps its slot meanwhile, since waiting for another could leave the monitor with no verdict. */
  private async waitOutRateLimit(rateLimit: RateLimit): Promise<boolean> {
    const { monitor } = this;
    const { budget, rateLimits } = this.run;
    rateLimits.noteAnswer(monitor, { rateLimit });
    if (!budget.allowsRetry(monitor, 0)) return false;
    const mayRepeat = await this.pauseIfTimeAllows(await this.policy.pausesAfter({ transient: true, rateLimit }));
    if (mayRepeat) rateLimits.noteSending(monitor);
    return mayRepeat;
  }

  private async attempt(isRetry: boolean, firstSend: Send | undefined): Promise<AttemptResult | undefined> {
    const { monitor, valueOf, failedAddresses } = this;
    const { context, slots, pacer, budget, rateLimits } = this.run;
    const release = await slots.acquire({ lowPriority: isRetry });
    await pacer.turn();
    budget.markTried(monitor);
    const hasTime = isRetry ? budget.allowsRetry(monitor, 0) : budget.remainingMs > 0;
    const options = {
      context,
      valueOf,
      cutoff: budget.cutoff(),
      attempts: this.outcomes.length + 1,
      failedAddresses,
      waitOutRateLimit: (rateLimit: RateLimit) => this.waitOutRateLimit(rateLimit),
      needsExactTiming: this.policy.needsExactTiming,
      // A request sent by the Synthetics runtime always publishes a metric, which would be a failure if the cutoff aborted it.
      firstSend: !isRetry && attemptMsOf(monitor) < budget.remainingMs ? firstSend : undefined,
    };
    rateLimits.noteSending(monitor);
    let outcome: AttemptResult | undefined;
    try {
      return (outcome = hasTime ? await tryMonitor(monitor, options) : undefined);
    } finally {
      rateLimits.noteAnswer(monitor, outcome);
      release();
    }
  }
}
