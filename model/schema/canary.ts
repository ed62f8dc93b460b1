import * as z from "zod";
import { mergeTags } from "../aws/tags";
import { checked, integer, matching, oneOrMany, roleArn } from "./fields";

const DEFAULT_RUNTIME = "syn-nodejs-puppeteer-17.0";

const RESERVED_VARIABLE =
  /^(AWS_(REGION|DEFAULT_REGION|ACCESS_KEY|SECRET|SESSION|EXECUTION_ENV|LAMBDA_)|LAMBDA_|PERCH_)/;
// Lambda allows 4 KB, of which Perch's own variables take a part.
const ENVIRONMENT_BYTES = 3600;

export const canaryName = matching(/^[0-9a-z_-]{1,48}$/, "use at most 48 lower-case letters, digits, - and _");
export const timeoutSeconds = integer(3, 840, "Synthetics");
export const retentionDays = integer(1, 455, "Synthetics");

export const environment = z
  .record(
    checked((name) => {
      if (!/^[a-zA-Z]\w+$/.test(name)) return "a variable's name is a letter and then letters, digits and _";
      return RESERVED_VARIABLE.test(name) ? "that name is reserved. Choose another" : undefined;
    }),
    z.string(),
  )
  .refine((variables) => Buffer.byteLength(JSON.stringify(variables)) <= ENVIRONMENT_BYTES, {
    error: `of Lambda's 4 KB, ${ENVIRONMENT_BYTES} bytes are free for your variables`,
  });

const TAG_CHARACTERS = "letters, digits, spaces and _ . : / = + - @";

export const tags = z
  .record(
    checked((key) =>
      /^(?!aws:)[\p{L}\p{N} _.:/=+@-]{1,128}$/iu.test(key)
        ? undefined
        : `a tag's key has 1 to 128 ${TAG_CHARACTERS}, and does not start with aws:`,
    ),
    checked((value) =>
      /^[\p{L}\p{N} _.:/=+@-]{0,256}$/u.test(value) ? undefined : `a tag's value has at most 256 ${TAG_CHARACTERS}`,
    ),
  )
  .refine((all) => Object.keys(all).length <= 24, {
    error: "AWS allows 50 tags on a resource, so give at most 24 here",
  })
  .refine((all) => Object.keys(mergeTags(all)).length === Object.keys(all).length, {
    error: "two of its keys differ only in case, which IAM refuses. Remove one",
  });

export const subnetIds = z
  .array(matching(/^subnet-\w+$/, 'a subnet id starts with "subnet-"'))
  .min(1, { error: "give at least one" })
  .max(16, { error: "Lambda allows 16" });
export const securityGroupIds = z
  .array(matching(/^sg-\w+$/, 'a security group id starts with "sg-"'))
  .min(1, { error: "give at least one" })
  .max(5, { error: "Lambda allows 5" });

export const policyStatement = z.strictObject({
  Sid: matching(/^[a-zA-Z0-9]+$/, "use letters and digits").optional(),
  Effect: z.enum(["Allow", "Deny"]).default("Allow"),
  Action: oneOrMany(z.string(), 1),
  Resource: oneOrMany(z.string(), 1),
  Condition: z.record(z.string(), z.record(z.string(), oneOrMany(z.string(), 1))).optional(),
});

export const bucketName = matching(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "give a bucket's name, without s3://");

export const canarySettings = z.strictObject({
  name: canaryName.optional().describe("`project_name`, unless set."),
  memory_mb: integer(256, 3008, "Synthetics needs at least 960, and the lambda runner")
    .optional()
    .describe("1024, or 512 with the lambda runner. Synthetics takes steps of 64 from 960."),
  timeout_seconds: timeoutSeconds.optional().describe("The interval or 840, unless set lower."),
  runtime_version: checked((version) => {
    const major = /^syn-nodejs-puppeteer-(\d+)\.\d+$/.exec(version)?.[1];
    if (!major) return `use a Puppeteer runtime, such as "${DEFAULT_RUNTIME}"`;
    return Number(major) < 15 ? "before 15.0 a run could pass despite failed steps. Use 15.0 or later" : undefined;
  }, z.string().trim())
    .default(DEFAULT_RUNTIME)
    .describe("A Puppeteer runtime from 15.0. Earlier ones could pass despite failed steps."),
  tracing: z.boolean().default(false).describe("X-Ray."),
  environment: environment.default({}).describe("Variables. They are in Terraform's state, so keep secrets out."),
  success_retention_days: retentionDays.default(7).describe("How long Synthetics lists passed runs."),
  failure_retention_days: retentionDays.default(31).describe("The same for failed runs."),
  tags: tags.default({}).describe("For the canary alone."),
  vpc: z
    .strictObject({ subnet_ids: subnetIds, security_group_ids: securityGroupIds, ipv6: z.boolean().optional() })
    .optional()
    .describe("`subnet_ids`, `security_group_ids`, and `ipv6` for a dual-stack one."),
  role_arn: roleArn.optional().describe("An existing role. Perch then grants it nothing."),
  policy_statements: z
    .array(policyStatement)
    .default([])
    .describe("More for the new role: `Sid`, `Effect` (`Allow` or `Deny`), `Action`, `Resource`, `Condition`."),
  artifact_bucket: bucketName
    .refine((name) => !name.includes("."), { error: "Synthetics cannot use a bucket with a dot in its name" })
    .optional()
    .describe("An existing bucket for run reports, in the canary's region. Perch expires nothing in it."),
  start: z.boolean().default(true).describe("`false` deploys it stopped, with its heartbeat silent."),
});

export type CanarySettings = z.infer<typeof canarySettings>;
