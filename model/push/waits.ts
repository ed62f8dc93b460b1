// What Perch is waiting for from a job: the next result, and the end of each run that has started.
import type { Job } from "./jobs";
import { openStartsOf, type Ping, type Pings, type Wait } from "./pings";
import { dueAfter, dueAfterResult, graceOf, type JobSchedule } from "./schedule";

/** The latest result, unless it had gone stale while the monitor was paused or removed. */
export function currentResult(schedule: JobSchedule, { activeSince }: Job, { result }: Pings): Ping | undefined {
  if (!result || result.at >= activeSince) return result;
  return dueAfterResult(schedule, result.at) + graceOf(schedule) >= activeSince ? result : undefined;
}

/** When the next result is expected. The job is late once its grace has passed as well. */
export function dueAtOf(schedule: JobSchedule, job: Job, pings: Pings): number {
  const result = currentResult(schedule, job, pings);
  return result ? dueAfterResult(schedule, result.at) : dueAfter(schedule, job.activeSince);
}

export function waitsOf(schedule: JobSchedule, job: Job, pings: Pings): Wait[] {
  const starts = openStartsOf(pings).filter(({ at }) => at >= job.activeSince);
  return [
    ...starts.map(({ at }): Wait => ({ kind: "started", since: at })),
    { kind: "due", since: dueAtOf(schedule, job, pings) },
  ];
}
