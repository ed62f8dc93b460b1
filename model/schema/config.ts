import * as z from "zod";
import { LIMITS } from "../limits";
import { announcement } from "./announcements";
import { bucketName, canarySettings, tags } from "./canary";
import { channel } from "./channels";
import { certificateWarningDays } from "./check-types/common";
import { alarmAfterFailures, confirmAfterSeconds, recoverAfterPasses } from "./check-types/schedule";
import {
  agentName,
  deployableRegion,
  emailAddress,
  integer,
  label,
  matching,
  oneOrMany,
  region,
  variableName,
} from "./fields";
import { maintenanceWindow } from "./maintenance";
import { providerVersion } from "./provider-version";
import { statusPage } from "./status-page";
import { template, writtenMonitor } from "./templates";

export const DEFAULT_REGION = "us-east-1";

export const configSchema = z.strictObject({
  project_name: matching(/^[a-z0-9][a-z0-9_-]{0,31}$/, "use at most 32 lower-case letters, digits, - and _").default(
    "perch",
  ),
  aws_region: deployableRegion
    .optional()
    .describe(`Where history and the page live. ${DEFAULT_REGION}, or a construct's provider's region.`),
  alert_email: oneOrMany(emailAddress).default([]),
  canary_interval_minutes: integer(1, 60, "Synthetics").default(30),

  monitors: z.array(writtenMonitor).optional().describe("What to check. Required, unless other files give something."),
  templates: z.record(z.string(), template).default({}).describe("Sets of keys, by name, for monitors to `use`."),
  include: oneOrMany(label(1000)).default([]).describe("Files and globs that add monitors, channels and maintenance."),
  variables_file: oneOrMany(label(1000)).default([]).describe("Variables, as `terraform output -json` prints them."),
  variables: z.record(variableName, z.string()).default({}).describe("Values for ${name} in monitors."),
  blueprints: oneOrMany(label(1000)).default([]).describe("Multi-checks blueprint files, whose steps become monitors."),
  scripts: oneOrMany(label(1000)).default([]).describe("Files, folders and globs that hold scripted canaries."),
  script_config_file: label(200).default("canary.yml").describe("The name or pattern to look for in a scripts folder."),

  alarm: z
    .boolean()
    .default(true)
    .describe("`false` gives a monitor no alarm or step metric unless it asks. It is still mailed about."),
  confirm_after_seconds: confirmAfterSeconds,
  alarm_after_failures: alarmAfterFailures,
  recover_after_passes: recoverAfterPasses,
  alarm_missing_data: z.enum(["ignore", "breaching"]).default("ignore"),
  certificate_warning_days: certificateWarningDays,
  warnings: z.boolean().default(true).describe("false sends no warnings by email, or to a channel that does not ask."),
  notifications: z.array(channel).default([]),
  ack_links: z.boolean().default(false).describe("true puts a link in each alert, with which to acknowledge it."),
  maintenance: z.array(maintenanceWindow).default([]),
  announcements: z.array(announcement).default([]),

  status_page: statusPage.prefault({}),
  status_page_domain: z
    .string()
    .trim()
    .toLowerCase()
    .regex(/^(?=.{4,64}$)([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]+$/, {
      error: 'write a bare name of at most 64 characters, such as "status.example.com"',
    })
    .optional(),
  status_page_zone_id: matching(
    /^Z[A-Z0-9]{1,31}$/,
    'give the id of a Route 53 zone, such as "Z0123456789ABC"',
  ).optional(),
  status_page_certificate_arn: matching(
    /^arn:aws:acm:us-east-1:\d{12}:certificate\/[\w-]+$/,
    "CloudFront needs the ARN of an ACM certificate in us-east-1",
  ).optional(),

  runner: z.enum(["synthetics", "lambda"]).default("synthetics"),
  step_mode: z.enum(["auto", "sequential", "concurrent"]).default("auto"),
  // A Lambda has 1,024 file descriptors, and a check can hold three while it looks up a name and connects.
  concurrency: integer(1, 300).default(100),
  regions: oneOrMany(deployableRegion, 1).optional().describe("Where the checks run. aws_region alone, unless set."),
  quorum: integer(1, 40).optional().describe("Regions that must agree on down. A majority, unless set."),
  agents: oneOrMany(agentName)
    .refine((names) => names.length <= LIMITS.agents, { error: `give at most ${LIMITS.agents}` })
    .refine((names) => new Set(names).size === names.length, { error: "name each agent once" })
    .default([])
    .describe("Names of the agents in your own networks, for a monitor's location."),
  canary: canarySettings.prefault({}),

  tags: tags.default({}),
  permissions_boundary_arn: matching(
    /^arn:aws[a-z-]*:iam::(\d{12}|aws):policy\/[\w+=,.@/-]+$/,
    "use the ARN of an IAM policy",
  ).optional(),
  protect_history: z.boolean().default(false),
  aws_provider_version: providerVersion
    .optional()
    .describe("A newer AWS provider than 6.25.0, as a version or a range."),
  state_backend: z
    .strictObject({
      bucket: bucketName,
      key: label(900),
      region: region.optional(),
      use_lockfile: z.boolean().optional(),
      dynamodb_table: label(255).optional(),
    })
    .optional()
    .describe("Keep Terraform's state in S3."),
});

export const CONFIG_KEYS = Object.keys(configSchema.shape);

/** A config as people write it. */
export type PerchConfig = z.input<typeof configSchema>;
export type Settings = Omit<z.infer<typeof configSchema>, "monitors">;
