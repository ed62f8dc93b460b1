import type { AttemptTrace } from "../../model/formats/attempt-trace";
import type { FailureKind } from "../../model/formats/failure-kinds";
import type { RunResult } from "../../model/formats/run-record";

export interface Verdict extends Omit<RunResult, "status" | "trace"> {
  /** The last two get no step and no result. See `StateUnknown` and `CannotCheck`. */
  status: RunResult["status"] | "unknown" | "unchecked";
  /** For the log: the code or the class of the error that left it unchecked. */
  errorCode?: string;
  attempts: number;
  /** How long the last attempt took, whether or not a response came. */
  durationMs: number;
  /** A hint about the config, which only `perch check` shows. */
  note?: string;
  /** A function, so that a run pays for formatting and masking only the traces that are read. */
  describeAttempts?: () => AttemptTrace[];
}

/** The server answered 429. */
export interface RateLimit {
  retryAfterMs?: number;
  /** How many redirects had been followed by then. */
  redirects?: number;
}

interface FailureDetails {
  /** Values from the request or the response. They reach `perch check` and the run record, and nothing else. */
  observed?: string;
  /** The failure may be temporary, so it is worth a retry. */
  transient?: boolean;
  rateLimit?: RateLimit;
  /** The runner's own resolver gave no answer. The failure is the target's only if it answers other questions. */
  resolverSilent?: boolean;
  /** Node's code for the error, for the log or for a caller that can work round it. */
  code?: string;
  /** What to do about it, as a sentence. It ends the reason. */
  nextStep?: string;
}

/** Why an attempt failed. The summary is logged and sent in alerts, so request and response data go in `observed`. */
export class CheckFailure extends Error {
  constructor(
    readonly kind: FailureKind,
    summary: string,
    readonly details: FailureDetails = {},
  ) {
    super(summary);
  }
}

/**
 * Thrown by a probe when the fault is Perch's own, such as a program that the runner lacks. The monitor and its
 * dependants get no verdict, the record lists them under `summary`, and the heartbeat fails. People are told once for
 * each summary, so keep it the same from run to run and from monitor to monitor.
 */
export class CannotCheck extends Error {
  constructor(
    summary: string,
    readonly details: FailureDetails = {},
  ) {
    super(summary);
  }
}

/** Thrown by a probe that has nothing to judge by, when that is nobody's fault. Its dependants are checked as usual. */
export class StateUnknown extends Error {}
