import type { Target } from "./deployment";

/** States that end by themselves. */
export const TRANSIENT_STATES = ["CREATING", "UPDATING", "STARTING", "STOPPING"];

export interface RunSummary {
  id: string;
  /** PASSED, FAILED or RUNNING. A run fails when any of its monitors is down. */
  status: string;
  startedAt: Date;
  endedAt?: Date;
  reason?: string;
  /** Bucket and prefix of its files. */
  artifacts?: string;
}

/** What the operating commands do with a canary, whichever runner it has. */
export interface RunnerControl {
  /** In Synthetics' words: RUNNING, STOPPED, READY, ERROR and so on. */
  state(): Promise<{ state: string; reason?: string }>;
  start(): Promise<void>;
  stop(): Promise<void>;
  /** Newest first. */
  runs(limit: number): Promise<RunSummary[]>;
  log(run: RunSummary): Promise<string>;
}

export async function controlFor(target: Target): Promise<RunnerControl> {
  return target.runner === "lambda"
    ? (await import("./lambda-control")).lambdaControl(target)
    : (await import("./synthetics-control")).syntheticsControl(target);
}
