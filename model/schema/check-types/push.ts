import * as z from "zod";
import { RANGES } from "../../limits";
import { parseSecretReference } from "../../monitors/references";
import { cronProblem } from "../../push/cron";
import { checked, integer, rule } from "../fields";
import { timeZone } from "../times";
import { common } from "./common";

/** Keys of every monitor that are about the request, which a push monitor does not send. */
const REQUEST_KEYS = [
  "retries",
  "confirm_after_seconds",
  "degraded_after_ms",
  "after",
  "extractors",
  "show_target",
] as const;

const referenceIn = (text: string): string => /^\$\{([^{}]*)\}$/.exec(text)?.[1] ?? "";

// Parsed to what stands between the braces. Only the ping Lambda reads this secret, so a run must not fill it in.
const tokenReference = checked(
  (text) =>
    parseSecretReference(referenceIn(text))
      ? undefined
      : 'give a secret reference and nothing else, such as "${AWS_SSM:/perch/token}" (in a tfvars file, "$${AWS_SSM:/perch/token}")',
  z.string().trim(),
).transform(referenceIn);

const keys = z.strictObject({
  type: z.literal("push"),
  ...common,
  period_minutes: integer(...RANGES.period_minutes)
    .optional()
    .describe("The job is due this long after its last result."),
  cron: checked(cronProblem, z.string().trim())
    .optional()
    .describe("Or at the next match of these five crontab fields, or of a shortcut such as `@daily`."),
  time_zone: timeZone.optional().describe("The zone of cron. UTC, unless set."),
  grace_minutes: integer(...RANGES.grace_minutes)
    .default(60)
    .describe("How late it may be, and how long it may take after `/start`."),
  token: tokenReference.optional().describe("A secret reference to a token of your own."),
});

const rules = rule<z.infer<typeof keys>>((monitor, refuse) => {
  if ((monitor.period_minutes === undefined) === (monitor.cron === undefined))
    refuse("period_minutes", "give either period_minutes or cron");
  else if (monitor.time_zone && !monitor.cron) refuse("time_zone", "it goes with cron");
  for (const key of REQUEST_KEYS) {
    if (monitor[key] !== undefined) refuse(key, "a push monitor sends no request, so this has no meaning. Remove it");
  }
});

export const push = keys.check(rules);
