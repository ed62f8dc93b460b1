// What a run leaves in the history bucket: one immutable JSON object.
import { iso } from "../util/time";
import type { AttemptTrace } from "./attempt-trace";
import type { FailureKind } from "./failure-kinds";

export const RUN_RECORD_VERSION = 2;
export const RUNS_PREFIX = "runs/";
export const HEARTBEAT_STEP = "perch-heartbeat";

/** Starts the log line of a monitor that is down. The dashboard's query looks for it. */
export const FAILURE_LOG_MARK = "PERCH_DOWN";

/** Something to put right that is not an outage. It changes no state, uptime or alarm. */
export interface Warning {
  /** The same from run to run for one cause. */
  key: string;
  /** Holds nothing observed but a status code or a number of days, so it can be logged and sent. */
  summary: string;
  /** May hold observed values, with resolved secrets masked. It stays in the record. */
  reason?: string;
  /** When the certificate or the domain expires, if that is the cause. */
  expiresAt?: string;
}

export interface RunResult {
  name: string;
  status: "up" | "degraded" | "down" | "maintenance";
  /** Absent unless the endpoint answered. */
  latencyMs?: number;
  attempts?: number;
  kind?: FailureKind;
  /** This region alone judges the monitor, whatever the record's `quorum` and `regions`. */
  soleVoter?: true;
  /** It is down only because an expiry assertion failed: the endpoint passed everything else. */
  expiryOnly?: true;
  /** A result that is down may lack a warning that still applies, since the check may not have got that far. */
  warnings?: Warning[];
  /** Holds nothing from the request or the response but a status code, so it can be logged and sent. */
  summary?: string;
  /** May hold observed values, with resolved secrets masked. It stays in the record. */
  reason?: string;
  /** Each attempt at a monitor that is down. Like `reason`, it stays in the record. */
  trace?: AttemptTrace[];
}

/** Monitors that got no verdict through a fault of Perch's own, such as a bug or a secret store that does not answer. */
export interface Unchecked {
  /** The same from run to run for one fault. It holds nothing observed, so it can be logged and sent. */
  summary: string;
  names: string[];
}

export interface RunRecord {
  version: 1 | typeof RUN_RECORD_VERSION;
  canary: string;
  /** Where it was made: an AWS region, or the name of an agent. */
  region: string;
  startedAt: string;
  /** The time that this run stands for. */
  intervalSeconds: number;
  timeoutSeconds: number;
  /** How many regions had to agree on "down" when the run was made. */
  quorum: number;
  /** The regions that voted when the run was made. Version 1 does not say. */
  regions?: string[];
  /** A monitor that was never tried is absent. */
  results: RunResult[];
  /** Absent when Perch could check everything. */
  unchecked?: Unchecked[];
  /** The other runs of an agent's upload, which share this one's record. */
  earlier?: RunRecord[];
}

/** In the order in which they ended. */
export function runsIn({ earlier = [], ...last }: RunRecord): RunRecord[] {
  return [...earlier, last];
}

/** Keys sort by time, so that a listing can start at any moment. */
export function runKeyAt(time: number): string {
  return RUNS_PREFIX + iso(time).replace(/[-:.]/g, "");
}

export function runKey({ startedAt, region, canary }: Pick<RunRecord, "startedAt" | "region" | "canary">): string {
  return `${runKeyAt(Date.parse(startedAt))}_${region}_${canary}.json`;
}

/** How long a run's results hold. After that the next one is overdue. */
export function freshMsOf({
  intervalSeconds,
  timeoutSeconds,
}: Pick<RunRecord, "intervalSeconds" | "timeoutSeconds">): number {
  return (2 * intervalSeconds + timeoutSeconds) * 1000;
}
