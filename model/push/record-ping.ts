// How a ping changes what is stored of a job. What it puts right is kept until a run has seen it.
import type { Job } from "./jobs";
import { openStartsOf, type Lapse, type Ping, type Pings } from "./pings";
import { graceOf } from "./schedule";
import { waitsOf } from "./waits";

/** The most failures, lapses and open starts that are kept, of each. */
const MAX_KEPT = 50;

function withOpenStarts(pings: Pings, starts: Ping[]): Pings {
  // The oldest are kept, since they are the first to be overdue.
  const earlier = starts.slice(0, -1).slice(0, MAX_KEPT);
  const earlierStarts = earlier.map(({ kind, at, runId }) => ({ kind, at, runId }));
  return { ...pings, start: starts.at(-1), earlierStarts: earlierStarts.length > 0 ? earlierStarts : undefined };
}

/** The waits that were past their grace when this result came. A job that had failed was down anyway. */
function lapsesEndedBy({ at }: Ping, job: Job, pings: Pings): Lapse[] {
  const { schedule } = job;
  if (!schedule || job.state !== "active" || pings.result?.kind === "failure") return [];
  return waitsOf(schedule, job, pings)
    .filter(({ since }) => at > since + graceOf(schedule))
    .map((wait) => ({ ...wait, endedAt: at }));
}

export function withPing(pings: Pings, ping: Ping, job: Job): Pings {
  const counted = { ...pings, count: pings.count + 1 };
  if (ping.kind === "log") return { ...counted, log: ping };

  const starts = openStartsOf(pings);
  const isOverdue = ({ at }: Ping): boolean => job.schedule !== undefined && ping.at > at + graceOf(job.schedule);
  const isSameRun = ({ runId }: Ping): boolean => runId === ping.runId;
  // A run may start again. Once it is overdue only a result helps, or a job that always hangs would look well.
  if (ping.kind === "start")
    return withOpenStarts(counted, [...starts.filter((start) => !isSameRun(start) || isOverdue(start)), ping]);

  const start = starts.findLast(isSameRun);
  const result = { ...ping, durationMs: ping.durationMs ?? (start && Math.max(0, ping.at - start.at)) };
  // Another run's result ends a wait only when that is overdue: a run that was killed never reports.
  const running = ping.runId === undefined ? [] : starts.filter((each) => !isSameRun(each) && !isOverdue(each));
  const lapses = [...(pings.lapses ?? []), ...lapsesEndedBy(ping, job, pings)].slice(-MAX_KEPT);
  const ended = withOpenStarts({ ...counted, result, lapses: lapses.length > 0 ? lapses : undefined }, running);
  if (ping.kind === "success") return ended;
  return { ...ended, failure: result, unreportedFailures: [...pings.unreportedFailures, ping.at].slice(-MAX_KEPT) };
}
