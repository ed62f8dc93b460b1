import type { SecretReader } from "../model/aws/secrets";
import type { Store } from "../model/storage/store";

export interface MetricPoint {
  at: number;
  /** The average SuccessPercent of its period. */
  percent: number;
}

export interface FailedRun {
  startedAt: number;
  endedAt: number;
}

export interface MetricSource {
  /** A point for each period that has data, for each of the steps in turn. */
  stepHistory(
    source: { canary: string; steps: string[] },
    span: { from: number; until: number; periodMs: number },
  ): Promise<MetricPoint[][]>;
  /** A point for each minute in which the canary finished a run. The span is a day at most. */
  canaryRuns(canary: string, from: number, until: number): Promise<MetricPoint[]>;
  /** The canary's latest runs that failed, as Synthetics itself lists them. */
  failedRuns(canary: string): Promise<FailedRun[]>;
}

/** What the status handler needs from the world: AWS when deployed, a folder under `perch dev`. */
export interface StatusServices {
  history: Store;
  site: Store;
  pageUrl: string;
  /** Of the HTTP API, if there is one. */
  apiUrl?: string;
  now(): number;
  /** Waits by the same clock as `now`. The real one, unless given. */
  sleep?(ms: number): Promise<void>;
  /** How long this invocation may still take. */
  remainingMs(): number;
  log: Pick<Console, "error">;
  readSecret: SecretReader;
  /** To an email channel's topic, or else to that of `alert_email`. */
  sendEmail(subject: string, text: string, channel?: string): Promise<void>;
  metrics?: MetricSource;
}
