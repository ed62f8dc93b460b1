// What one job has reported: an object for each job, which every ping updates.
import { PINGS_PREFIX } from "../aws/names";
import { isListOf, type StoredDocument } from "../storage/document";
import type { Job } from "./jobs";

/** How much of a ping's body is kept. */
export const MAX_MESSAGE_BYTES = 10_000;

export interface Ping {
  kind: "success" | "failure" | "start" | "log";
  at: number;
  exitStatus?: number;
  /** Pairs a start with its result. */
  runId?: string;
  durationMs?: number;
  /** What the job sent. It is private, like a failure's reason. */
  message?: string;
}

/** A result is expected within the grace, from the time when the job was due or started. */
export interface Wait {
  kind: "due" | "started";
  since: number;
}

/** A wait that was past its grace when a result ended it. */
export interface Lapse extends Wait {
  endedAt: number;
}

export interface Pings {
  /** Pings of every kind, ever. */
  count: number;
  /** The latest success or failure. */
  result?: Ping;
  failure?: Ping;
  /** The latest start that has had no result yet. */
  start?: Ping;
  /** Other such starts, of runs that overlap it. */
  earlierStarts?: Ping[];
  log?: Ping;
  /** The times of failures that no run has reported, so that a success just after one cannot hide it. */
  unreportedFailures: number[];
  /** Kept for the next run, for the same reason. */
  lapses?: Lapse[];
  /** Every deadline that was missed before this time has been reported. */
  reportedUntil?: number;
}

export function pingsOf({ id }: Pick<Job, "id">): StoredDocument<Pings> {
  return {
    key: `${PINGS_PREFIX}${id}.json`,
    version: 1,
    isValid: ({ count, unreportedFailures, result, failure, start, log, earlierStarts = [], lapses = [] }) =>
      typeof count === "number" &&
      Array.isArray(unreportedFailures) &&
      isListOf(earlierStarts, { at: "number" }) &&
      isListOf(lapses, { kind: "string", since: "number", endedAt: "number" }) &&
      isListOf(
        [result, failure, start, log].filter((ping) => ping !== undefined),
        { kind: "string", at: "number" },
      ),
    empty: { count: 0, unreportedFailures: [] },
    remedy: "The job's next ping replaces it.",
  };
}

/** Oldest first. */
export const openStartsOf = ({ earlierStarts = [], start }: Pings): Ping[] =>
  start ? [...earlierStarts, start] : earlierStarts;
