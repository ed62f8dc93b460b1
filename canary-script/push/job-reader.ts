// Reads the pings of one run's push monitors.
import { JOBS, jobsNamed, type Job } from "../../model/push/jobs";
import { judgeJob, type JobState } from "../../model/push/judge";
import { pingsOf, type Pings } from "../../model/push/pings";
import type { PushMonitor } from "../../model/schema/monitors";
import { readDocument, updateDocument, type DocumentStore } from "../../model/storage/document";
import { codeOrNameOf } from "../../model/util/errors";
import { within } from "../attempt/within";

export interface JobReaderOptions {
  history: DocumentStore;
  maintenanceEnd(monitor: string, time: number): number | undefined;
  /** Told of a fault of Perch's own, which must not pass for the job's. */
  onError(message: string): void;
}

/** It fits the reserve at the end of a run beside the storing of the record, so that the run's metrics still go out. */
const MARK_TIMEOUT_MS = 1500;

async function orTimeout<T extends object>(ms: number, work: Promise<T>): Promise<T> {
  const result = await within(ms, work);
  if (!result) throw Object.assign(new Error("timed out"), { name: "TimeoutError" });
  return result;
}

export class JobReader {
  private jobs: Promise<{ jobs: Job[] }> | undefined;
  /** What to store once a monitor's verdict is, by monitor. */
  private readonly marks = new Map<string, () => Promise<Pings>>();

  constructor(private readonly options: JobReaderOptions) {}

  /** Never throws. The state is unknown when the pings cannot be read. */
  async stateOf(monitor: PushMonitor): Promise<JobState> {
    try {
      return await orTimeout(monitor.timeout_ms, this.judge(monitor));
    } catch (error) {
      this.options.onError(`the pings of ${monitor.name} could not be read (${codeOrNameOf(error)})`);
      return { status: "unknown" };
    }
  }

  /** Call this once these monitors' verdicts are stored. Until then, a later run would report the same failures. */
  async markReported(names: readonly string[]): Promise<void> {
    const mark = async (name: string): Promise<void> => {
      const store = this.marks.get(name);
      if (!store) return;
      await orTimeout(MARK_TIMEOUT_MS, store()).catch((error: unknown) =>
        this.options.onError(`the failure of ${name} could not be marked as reported (${codeOrNameOf(error)})`),
      );
    };
    await Promise.all(names.map(mark));
  }

  private async judge(monitor: PushMonitor): Promise<JobState> {
    const { history, maintenanceEnd } = this.options;
    const { name, previous_names = [] } = monitor;
    const { jobs } = await (this.jobs ??= readDocument(history, JOBS));
    const [job] = jobsNamed(jobs, [name, ...previous_names]);
    // A deploy updates the canary first, and registers its jobs last.
    if (job?.state !== "active") return { status: "unknown" };

    // Taken before the read, so that a ping which arrives during it cannot be missed and also be late.
    const now = Date.now();
    const pings = await readDocument(history, pingsOf(job));
    const options = { now, maintenanceEnd: (time: number) => maintenanceEnd(name, time) };
    const { state, markReported } = judgeJob(monitor, job, pings, options);
    if (markReported) this.marks.set(name, () => updateDocument(history, pingsOf(job), markReported));
    return state;
  }
}
