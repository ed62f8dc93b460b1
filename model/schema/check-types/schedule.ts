// The keys that say whether, where and when a monitor is checked, and how soon people are told.
import * as z from "zod";
import { RANGES } from "../../limits";
import { agentName, integer } from "../fields";

export const confirmAfterSeconds = integer(...RANGES.confirm_after_seconds)
  .optional()
  .describe("What failed is checked again after this pause, within the run.");
export const alarmAfterFailures = integer(...RANGES.alarm_after_failures)
  .optional()
  .describe("Failed runs in a row before anyone is told. 2, or 1 when failures are confirmed.");
export const recoverAfterPasses = integer(...RANGES.recover_after_passes)
  .optional()
  .describe("Passing runs in a row before the recovery is sent. 1, unless set. The page does not wait.");

export const schedule = {
  enabled: z.boolean().optional().describe("`false` pauses it and its dependants, and keeps their history."),
  location: agentName.optional().describe("The agent that checks it. AWS does, unless set."),
  interval_seconds: integer(...RANGES.interval_seconds)
    .optional()
    .describe("On an agent, in place of `interval_minutes`."),
  interval_minutes: integer(...RANGES.interval_minutes)
    .optional()
    .describe("Its own interval."),
  confirm_after_seconds: confirmAfterSeconds.describe("Replaces the stack's."),
  alarm_after_failures: alarmAfterFailures.describe("Replaces the stack's."),
  recover_after_passes: recoverAfterPasses.describe("Replaces the stack's."),
};
