// canary.yml, in the format of the aws-canary tool, plus Perch's keys for the page.
import * as z from "zod";
import { canaryCronProblem, isCron, shortestCronGapSeconds } from "../planning/canary-cron";
import {
  canaryName,
  environment,
  policyStatement,
  retentionDays,
  securityGroupIds,
  subnetIds,
  tags,
  timeoutSeconds,
} from "./canary";
import { checked, integer, label, matching, oneOrMany } from "./fields";
import { presentation } from "./monitors";

/** Seconds between runs: 0 for a canary that runs only when started, null for cron, undefined for anything else. */
export function intervalOf(expression: string): number | null | undefined {
  if (isCron(expression)) return null;
  const rate = /^rate\((\d+) +(minute|hour)s?\)$/.exec(expression);
  const seconds = rate ? Number(rate[1]) * (rate[2] === "hour" ? 3600 : 60) : Infinity;
  return seconds <= 3600 ? seconds : undefined;
}

function scheduleProblem(expression: string): string | undefined {
  if (isCron(expression)) return canaryCronProblem(expression);
  return intervalOf(expression) === undefined
    ? 'use "rate(N minutes)" up to an hour, "cron(...)", or "rate(0 hour)" to run only when started'
    : undefined;
}

/** The shortest time between two runs, in seconds. Synthetics rejects a longer timeout. */
export function shortestGapOf(expression: string): number {
  return isCron(expression) ? shortestCronGapSeconds(expression) : intervalOf(expression) || Infinity;
}

export const scriptedCanarySchema = z.strictObject({
  name: canaryName.optional().describe("The file's name, or its folder's for `canary` and `index`, unless set."),
  runtime: matching(
    /^syn-(nodejs|python)-[a-z0-9.-]+$/,
    'name a Node.js or Python runtime, such as "syn-nodejs-puppeteer-17.0"',
  )
    .optional()
    .describe("A Node.js or Python runtime. `canary.runtime_version` or `syn-python-selenium-14.0`, unless set."),
  memory: integer(128, 3008).default(1024).describe("MB, rounded up to a multiple of 64 and to at least 960."),
  timeout: timeoutSeconds.default(840).describe("Seconds, cut to the time between runs."),
  tracing: z.boolean().default(false).describe("X-Ray, for Puppeteer only."),
  env: environment
    .default({})
    .describe("Variables. They are in Terraform's state, so keep secrets in SSM under `/cwsyn/`."),
  retention: z
    .strictObject({ failure: retentionDays.default(31), success: retentionDays.default(31) })
    .prefault({})
    .describe("Days for `success` and `failure`. 31, unless set."),
  schedule: z
    .strictObject({
      duration: integer(0, 31_622_400, "Synthetics").default(0).describe("Seconds until it stops; 0 for never."),
      expression: checked(scheduleProblem, z.string().trim()).default("rate(0 hour)").describe("A `rate` or a `cron`."),
    })
    .prefault({}),
  tags: tags.default({}).describe("For this canary."),
  code: z
    .strictObject({
      handler: matching(
        /^(?!\/|.*\.\.)[\w./-]+\.[a-zA-Z_]\w*$/,
        'write a file inside code.src and its function, as in "index.handler"',
      )
        .default("index.handler")
        .describe("The file, without its extension, and the function."),
      src: z.string().default("./").describe("The code's folder, from this file."),
      exclude: oneOrMany(label(1000)).default([]).describe("Globs and folders to leave out of the zip."),
    })
    .prefault({}),
  vpc: z
    .strictObject({ subnets: subnetIds, securityGroups: securityGroupIds })
    .optional()
    .describe("`subnets` and `securityGroups`."),
  role: matching(/^[\w+=,.@:/-]+$/, "give the name or the ARN of a role")
    .optional()
    .describe("An existing role's name or ARN. Perch then grants it nothing."),
  policies: z
    .array(policyStatement)
    .default([])
    .describe("More for the new role: `Sid`, `Effect`, `Action`, `Resource`, `Condition`."),
  ...presentation,
});

export type ScriptedCanaryFile = z.infer<typeof scriptedCanarySchema>;
