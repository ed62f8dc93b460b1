// Keys that several check types share.
import * as z from "zod";
import { RANGES } from "../../limits";
import { referencesIn } from "../../monitors/references";
import { extractor } from "../assertions";
import {
  checked,
  checkedUnlessTemplate,
  integer,
  label,
  milliseconds,
  monitorName,
  oneOrMany,
  rule,
  text,
  uptimeTarget,
  urlProblem,
} from "../fields";
import { schedule } from "./schedule";

/** It has to fit an alarm's description whole. */
const MAX_RUNBOOK_LENGTH = 400;

function runbookProblem(url: string): string | undefined {
  if (referencesIn(url).length > 0) return "it is sent as it is written, so it cannot hold a variable or a secret";
  const problem = urlProblem(url);
  if (problem || new URL(url).href.length <= MAX_RUNBOOK_LENGTH) return problem;
  return `it can hold at most ${MAX_RUNBOOK_LENGTH} characters, once it is percent-encoded. Use a shorter link`;
}

/** How a monitor or a scripted canary appears on the page and whether it has an alarm. */
export const presentation = {
  display_name: text(200).optional().describe("The name on the page and in messages."),
  description: text(500).optional().describe("A line about it on the page."),
  group: label(100).optional().describe("The heading it sits under on the page."),
  runbook: checked(runbookProblem, z.string().trim())
    .optional()
    .describe("A private link, for messages and the alarm's description."),
  public: z.boolean().default(true).describe("`false` keeps it out of every published file."),
  alarm: z.boolean().default(true).describe("`false` leaves out the step metric and the alarm."),
  previous_names: oneOrMany(monitorName).optional().describe("Earlier names whose history it keeps."),
  uptime_target: uptimeTarget.optional().describe("The uptime, in percent, by which `perch report` judges it."),
};

export const common = {
  name: monitorName.describe("A letter, then letters, digits, `_` and `-`; 64 at most."),
  ...presentation,
  labels: oneOrMany(label(100))
    .optional()
    .describe("Private tags, which select it for channels, windows, components and reports."),
  ...schedule,
  show_target: z.boolean().optional().describe("Publish the host that is checked."),
  timeout_ms: milliseconds.default(10_000).describe("The deadline of one attempt, redirects included."),
  retries: integer(...RANGES.retries)
    .optional()
    .describe("Further attempts after a transient failure. 2, or 0 for POST and PATCH."),
  degraded_after_ms: integer(...RANGES.degraded_after_ms)
    .optional()
    .describe("Slower than this is degraded, and still up."),
  after: oneOrMany(monitorName).optional().describe("Monitors that must pass first."),
  extractors: z.array(extractor).optional().describe("Values to take from the response."),
};

/** For a check type to which some of the common keys mean nothing. */
export function withoutKeys(
  keys: readonly (keyof typeof common)[],
  because: string,
): z.core.CheckFn<Partial<Record<keyof typeof common, unknown>>> {
  return rule((monitor, refuse) => {
    for (const key of keys)
      if (monitor[key] !== undefined) refuse(key, `${because}, so this has no meaning. Remove it`);
  });
}

const pem = checkedUnlessTemplate((value) =>
  value.includes("-----BEGIN ") ? undefined : "give PEM text or a secret reference, not a file name",
);

export const certificateWarningDays = integer(0, 365)
  .optional()
  .describe("Warn when a certificate has less than this left. 14, unless set; 0 for never.");

export const tlsSettings = z.object({
  certificate_warning_days: certificateWarningDays,
  verify_hostname: z.boolean().optional().describe("`false` accepts a certificate for another name."),
  allow_self_signed: z.boolean().optional().describe("Accept any issuer. Dates and the name still count."),
  ca_certificate: pem
    .optional()
    .describe("PEM to trust in place of the public roots: a root, an intermediate or the leaf."),
  client_certificate: z
    .strictObject({ certificate: pem, private_key: pem, passphrase: z.string().optional() })
    .optional()
    .describe("`certificate` and `private_key` in PEM, and an optional `passphrase`."),
});
