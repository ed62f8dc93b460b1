// The runs that the server does not have yet.
import { BACKLOG_MS, TIME_TOLERANCE_MS, UPLOAD_LIMITS, type AgentRunReport } from "../model/agents/protocol";

/** Leaves room for the rest of an upload. */
const BATCH_BYTES = UPLOAD_LIMITS.bytes - 1024;

const bytesOf = (run: AgentRunReport): number => Buffer.byteLength(JSON.stringify(run)) + 1;

function withoutDetails(run: AgentRunReport): AgentRunReport {
  return { ...run, results: run.results.map(({ reason, trace, ...result }) => result) };
}

function withOnly(names: ReadonlySet<string>, run: AgentRunReport): AgentRunReport {
  const unchecked = run.unchecked?.map((fault) => ({ ...fault, names: fault.names.filter((name) => names.has(name)) }));
  return {
    ...run,
    results: run.results.filter(({ name }) => names.has(name)),
    unchecked: unchecked?.filter((fault) => fault.names.length > 0),
  };
}

export class Backlog {
  /** In the order in which they ended. */
  private runs: AgentRunReport[] = [];

  get size(): number {
    return this.runs.length;
  }

  add(run: AgentRunReport): void {
    this.runs.push(bytesOf(run) > BATCH_BYTES ? withoutDetails(run) : run);
  }

  /** Drops the runs that are too old to hand in, or that were dated by a clock which has since been put right. */
  expire(now: number): void {
    this.runs = this.runs.filter(({ startedAt }) => {
      const ageMs = now - Date.parse(startedAt);
      return ageMs <= BACKLOG_MS && ageMs >= -TIME_TOLERANCE_MS / 2;
    });
  }

  /** The newest runs that fit one upload. They go first, so that an outage that is over is never taken for news. */
  newest(): AgentRunReport[] {
    let [start, bytes] = [this.runs.length, 0];
    for (const run of this.runs.slice(-UPLOAD_LIMITS.runs).reverse()) {
      bytes += bytesOf(run);
      if (bytes > BATCH_BYTES && start < this.runs.length) break;
      start--;
    }
    return this.runs.slice(start);
  }

  remove(batch: readonly AgentRunReport[]): void {
    const done = new Set(batch);
    this.runs = this.runs.filter((run) => !done.has(run));
  }

  clear(): void {
    this.runs = [];
  }
}

/** A deploy may have taken monitors away since these runs, and the server would refuse them all for it. */
export function forMonitors(names: ReadonlySet<string>, batch: readonly AgentRunReport[]): AgentRunReport[] {
  return batch
    .map((run) => withOnly(names, run))
    .filter(({ results, unchecked }) => results.length > 0 || unchecked?.length);
}
