// A run's monitors can set off a server's rate limit between them. They must not be reported as down for that.
// One limit can cover many host names, so all monitors that have had a 429 count as sharing it.
import { targetOf } from "../../model/monitors/check-types";
import type { Monitor } from "../../model/schema/monitors";
import type { RateLimit } from "../attempt/verdict";
import { within } from "../attempt/within";

/** Long enough for a limit of one request a second to let another through. */
const MIN_PAUSE_MS = 1000;
const SPREAD_MS = { min: 1000, perMonitor: 200, max: 5000 };
/** Every alert of a run waits for its last monitor, so Retry-After cannot hold the run up for longer than this. */
const MAX_STALL_MS = 65_000;

interface Refusal {
  /** The value that `admitted` had at the monitor's latest 429. */
  admitted: number;
  /** The most redirects that the monitor has followed before a 429. */
  redirects: number;
}

const hostOf = (monitor: Monitor): string => targetOf(monitor).host;

export class RateLimits {
  /** The monitors that are getting 429s. */
  private readonly refused = new Map<Monitor, Refusal>();
  /** The monitors that await an answer, each with the refused ones that wait to learn whether it gets through. */
  private readonly inFlight = new Map<Monitor, (() => void)[]>();
  /** How many times a monitor that competes with the refused ones has got through, or further along its redirects. */
  private admitted = 0;
  /** The run's first 429, or the latest admission after it. */
  private stalledSince: number | undefined;

  /** Call it before each attempt, and before a request is repeated within one. */
  noteSending(monitor: Monitor): void {
    this.inFlight.set(monitor, []);
  }

  /** Call it at each 429, and when an attempt ends. `result` is undefined when the run ended first. */
  noteAnswer(monitor: Monitor, result: { rateLimit?: RateLimit } | undefined): void {
    const refusal = this.refused.get(monitor);
    const waiting = this.inFlight.get(monitor) ?? [];
    this.inFlight.delete(monitor);
    if (refusal && result) {
      const redirects = result.rateLimit ? (result.rateLimit.redirects ?? 0) : Infinity;
      if (redirects > refusal.redirects) this.admit();
      refusal.redirects = Math.max(refusal.redirects, redirects);
      if (!result.rateLimit) this.refused.delete(monitor);
    } else if (waiting.length > 0 && result && !result.rateLimit) this.admit();
    for (const wake of waiting) wake();
  }

  /**
   * Notes a 429. Returns true if a competing monitor has got through since this one's previous 429, which shows that the
   * server is working and that this one lost its turn to Perch's other requests.
   */
  async wasCrowdedOut(monitor: Monitor, { redirects = 0 }: RateLimit): Promise<boolean> {
    this.stalledSince ??= performance.now();
    const before = this.refused.get(monitor);
    // The request that took the turn may still be waiting for a slow answer.
    if (before?.admitted === this.admitted) await within(monitor.timeout_ms, this.competitorsAnswered(monitor));
    this.refused.set(monitor, { admitted: this.admitted, redirects: before?.redirects ?? redirects });
    return before !== undefined && before.admitted < this.admitted;
  }

  /** Pauses after a 429, best first. While monitors are crowding each other out, their retries are spread wider. */
  pausesMs(retryAfterMs: number | undefined, crowdedOut: boolean): number[] {
    const { min, perMonitor, max } = SPREAD_MS;
    const spreadMs = crowdedOut ? Math.max(min, Math.min(this.refused.size * perMonitor, max)) : min;
    const stalledMs = performance.now() - (this.stalledSince ?? 0);
    const honoured = retryAfterMs !== undefined && stalledMs + retryAfterMs <= MAX_STALL_MS;
    const pauseMs = Math.max(MIN_PAUSE_MS, honoured ? retryAfterMs : 0);
    return [pauseMs + Math.random() * spreadMs, pauseMs];
  }

  /** A monitor competes with a refused one if it is refused too, or checks the same host. */
  private competitorsAnswered(monitor: Monitor): Promise<unknown> {
    const host = hostOf(monitor);
    const competitors = [...this.inFlight].filter(([other]) => this.refused.has(other) || hostOf(other) === host);
    return Promise.all(competitors.map(([, waiting]) => new Promise<void>((wake) => waiting.push(wake))));
  }

  private admit(): void {
    this.admitted++;
    this.stalledSince = performance.now();
  }
}
