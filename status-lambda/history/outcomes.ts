// History keeps one character for each result: one of these three, or the letter of a kind of failure.
import { FAILURE_KINDS } from "../../model/failure-kinds";
import type { RunResult } from "../../model/run-record";

export const UP = ".";
export const DEGRADED = "~";
export const MAINTENANCE = "_";

export const isPass = (outcome: string): boolean => outcome === UP || outcome === DEGRADED;
export const isFailure = (outcome: string): boolean => !isPass(outcome) && outcome !== MAINTENANCE;

export function outcomeOf({ status, kind = "content" }: RunResult): string {
  return status === "down"
    ? FAILURE_KINDS[kind].letter
    : { up: UP, degraded: DEGRADED, maintenance: MAINTENANCE }[status];
}

export function generalReason(outcome: string): string {
  return Object.values(FAILURE_KINDS).find(({ letter }) => letter === outcome)?.general ?? "Check failed";
}
