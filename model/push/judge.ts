// Decides a push monitor's state from its pings.
import type { FailureKind } from "../formats/failure-kinds";
import { DAY, formatDuration, iso } from "../util/time";
import type { Job } from "./jobs";
import type { Ping, Pings, Wait } from "./pings";
import { dueFrom, graceOf, type JobSchedule } from "./schedule";
import { currentResult, waitsOf } from "./waits";

/** After Perch has been stopped for longer than this, a failure that the job has since recovered from is not reported. */
const REPORT_FAILURES_FOR_MS = DAY;

export interface JobFailure {
  kind: FailureKind;
  /** Holds nothing that the job sent but its exit status. */
  summary: string;
  message?: string;
}

export type JobState = { status: "up" | "unknown" } | ({ status: "down" } & JobFailure);

export interface Judgement {
  state: JobState;
  /** The change to store once the state has been reported, so that no later run reports the same again. */
  markReported?: (pings: Pings) => Pings;
}

export interface JudgeOptions {
  now: number;
  /** When the maintenance that the monitor was in at that time ends. Undefined when it was in none. */
  maintenanceEnd(time: number): number | undefined;
}

function reportedFailure({ exitStatus, message }: Ping, sequel = ""): JobState {
  const what = exitStatus === undefined ? "reported a failure" : `exited with status ${exitStatus}`;
  return { status: "down", kind: "job", summary: `the job ${what}${sequel}`, message };
}

/** A job that was due in maintenance gets until it is next due. Only once, or a nightly window would hide a dead job. */
function excused(wait: Wait, schedule: JobSchedule, { now, maintenanceEnd }: JudgeOptions): Wait {
  const end = wait.kind === "due" && wait.since <= now ? maintenanceEnd(wait.since) : undefined;
  return end === undefined ? wait : { ...wait, since: dueFrom(schedule, wait.since, end) };
}

export function judgeJob(schedule: JobSchedule, job: Job, pings: Pings, options: JudgeOptions): Judgement {
  const { now, maintenanceEnd } = options;
  const { failure, unreportedFailures, lapses = [], reportedUntil = 0 } = pings;
  const graceMs = graceOf(schedule);
  const deadlineOf = ({ since }: Wait): number => since + graceMs;
  const countsFrom = Math.max(job.activeSince, now - REPORT_FAILURES_FOR_MS);
  const overdue = waitsOf(schedule, job, pings)
    .map((wait) => excused(wait, schedule, options))
    .filter((wait) => now > deadlineOf(wait));

  const late = ({ kind, since }: Wait, ifStarted: string, ifDue: string): JobState => {
    const summary =
      kind === "started"
        ? `the job started at ${iso(since)}, and ${ifStarted} within ${formatDuration(graceMs)}`
        : `the job was due at ${iso(since)}, and ${ifDue}`;
    return { status: "down", kind: "late", summary };
  };

  const stateOf = (): JobState => {
    const result = currentResult(schedule, job, pings);
    if (result?.kind === "failure") return reportedFailure(result);
    if (overdue[0]) return late(overdue[0], "has not finished", `has ${pings.result ? "not" : "never"} reported`);
    if (failure && unreportedFailures.some((at) => at >= countsFrom && maintenanceEnd(at) === undefined))
      return reportedFailure(failure, ", and has since succeeded");
    for (const { endedAt, ...lapse } of lapses) {
      const wait = excused(lapse, schedule, options);
      const deadline = deadlineOf(wait);
      const isNew = deadline >= reportedUntil && endedAt >= countsFrom;
      if (isNew && endedAt > (maintenanceEnd(deadline) ?? deadline))
        return late(wait, "did not finish", `did not report until ${iso(endedAt)}`);
    }
    return { status: result ? "up" : "unknown" };
  };

  // Failures go by their times, since one that was sent before `now` may be stored after this read.
  const markReported = (stored: Pings): Pings => ({
    ...stored,
    unreportedFailures: stored.unreportedFailures.filter((at) => !unreportedFailures.includes(at)),
    lapses: stored.lapses?.filter(({ endedAt }) => endedAt > now),
    reportedUntil: Math.max(now, stored.reportedUntil ?? 0),
  });
  const hasNews =
    unreportedFailures.length > 0 || lapses.length > 0 || overdue.some((wait) => deadlineOf(wait) >= reportedUntil);
  return { state: stateOf(), markReported: hasNews ? markReported : undefined };
}
