// How long checks can take. Synth uses these bounds to plan a run, and the engine uses them to stay within it.
import { confirmsFailures } from "../monitors/alerting";
import { inRunOrder, predecessorsOf } from "../monitors/dependencies";
import { fetchesCredentials, isIdempotent, waitMsOf } from "../monitors/monitor-kinds";
import type { Monitor } from "../schema/monitors";
import { sum } from "../util/collections";

/** The longest that Synthetics lets a canary run. Every runner keeps to it. */
export const MAX_RUN_SECONDS = 840;

export const BACKOFF_MS = { min: 500, max: 2000 };

/** Time that a run reserves for work other than checking. These are estimates: none was measured on AWS. */
export const RESERVES = {
  /** The runtime starts a browser before it calls the handler, and reports each step to CloudWatch by itself. */
  synthetics: { startMs: 12_000, stepMs: 150, endMs: 8000 },
  lambda: { startMs: 2000, stepMs: 2, endMs: 8000 },
} as const;

export function retriesOf(monitor: Monitor): number {
  return monitor.retries ?? (isIdempotent(monitor) ? 2 : 0);
}

/** Giving a POST retries says that it is safe to send twice. */
export function isRepeatable(monitor: Monitor): boolean {
  return isIdempotent(monitor) || retriesOf(monitor) > 0;
}

/** The longest that one attempt can take. */
export function attemptMsOf(monitor: Monitor): number {
  return monitor.timeout_ms * (fetchesCredentials(monitor) ? 2 : 1);
}

export function firstAttemptMsOf(monitor: Monitor): number {
  return waitMsOf(monitor) + attemptMsOf(monitor);
}

/** Every attempt times out. */
export function worstCaseMsOf(monitor: Monitor): number {
  return firstAttemptMsOf(monitor) + retriesOf(monitor) * (BACKOFF_MS.max + attemptMsOf(monitor));
}

export function confirmationDelayMsOf({ confirm_after_seconds = 0 }: Monitor): number {
  return confirm_after_seconds * 1000;
}

/** The longest that the attempt which confirms a failure can take. */
function confirmationMsOf(monitor: Monitor): number {
  return confirmsFailures(monitor) ? attemptMsOf(monitor) : 0;
}

/** How long a monitor takes to pass or fail for the first time in a run. */
export type FirstCheckMs = (monitor: Monitor) => number;

/**
 * For each monitor, the longest chain of checks that starts with it and runs through its dependants. It allows for one
 * confirmation: a failure that stands ends the chain, and a second blip in the same run is rare.
 */
export function chainMsOf(
  monitors: readonly Monitor[],
  firstCheckMs: FirstCheckMs = firstAttemptMsOf,
): Map<string, number> {
  const chains = new Map<string, number>();
  const withoutConfirmation = new Map<string, number>();
  const raise = (map: Map<string, number>, name: string, ms: number): void =>
    void map.set(name, Math.max(ms, map.get(name) ?? 0));
  for (const monitor of inRunOrder(monitors).reverse()) {
    const plain = firstCheckMs(monitor) + (withoutConfirmation.get(monitor.name) ?? 0);
    const confirmedHere = plain + confirmationDelayMsOf(monitor) + confirmationMsOf(monitor);
    const chain = Math.max(confirmedHere, firstCheckMs(monitor) + (chains.get(monitor.name) ?? 0));
    chains.set(monitor.name, chain);
    for (const name of predecessorsOf(monitor)) {
      raise(chains, name, chain);
      raise(withoutConfirmation, name, plain);
    }
  }
  return chains;
}

/** The time of these monitors one after another, if each fails and is confirmed. They share one pause. */
export function workMsOf(monitors: readonly Monitor[], firstCheckMs: FirstCheckMs): number {
  const pauseMs = Math.max(0, ...monitors.map(confirmationDelayMsOf));
  return sum(monitors.map((monitor) => firstCheckMs(monitor) + confirmationMsOf(monitor))) + pauseMs;
}

/** The latest that this much work can finish, in whatever order `concurrency` workers take it up (Graham's bound). */
export function finishBoundMs(workMs: number, longestChainMs: number, concurrency: number): number {
  return longestChainMs + Math.max(0, workMs - longestChainMs) / concurrency;
}

/** The longest that checking these monitors can take, confirmations included. */
export function checkingMs(monitors: readonly Monitor[], concurrency: number, firstCheckMs: FirstCheckMs): number {
  const longestChain = Math.max(0, ...chainMsOf(monitors, firstCheckMs).values());
  return monitors.length <= concurrency
    ? longestChain
    : finishBoundMs(workMsOf(monitors, firstCheckMs), longestChain, concurrency);
}
