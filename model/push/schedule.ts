// When a job is due.
import type { PushMonitor } from "../schema/monitors";
import { MINUTE } from "../util/time";
import { nextCronMatch } from "./cron";

export type JobSchedule = Pick<PushMonitor, "period_minutes" | "cron" | "time_zone" | "grace_minutes">;

/** How far the clock of a job's host may be ahead. */
const MAX_EARLY_MS = MINUTE;

export const graceOf = ({ grace_minutes }: JobSchedule): number => grace_minutes * MINUTE;

export function dueAfter({ period_minutes = 0, cron, time_zone = "UTC" }: JobSchedule, time: number): number {
  return cron === undefined ? time + period_minutes * MINUTE : nextCronMatch(cron, time_zone, time);
}

/** A result that comes just before a cron job's time is that run's, so the job is next due at the match after it. */
export function dueAfterResult(schedule: JobSchedule, at: number): number {
  const next = dueAfter(schedule, at);
  if (schedule.cron === undefined || next - at > MAX_EARLY_MS) return next;
  const following = dueAfter(schedule, next);
  return next - at <= (following - next) / 2 ? following : next;
}

/** The first time from `time` on that a job is due, when it was due at the earlier `dueAt`. */
export function dueFrom(schedule: JobSchedule, dueAt: number, time: number): number {
  if (schedule.period_minutes === undefined) return dueAfter(schedule, time - 1);
  const periodMs = schedule.period_minutes * MINUTE;
  return dueAt + Math.ceil((time - dueAt) / periodMs) * periodMs;
}
