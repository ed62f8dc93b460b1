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
  project_name: matching(/^[a-z0-9][a-z0-9_-]{0,31}$/, "use at most 32 lower-case letters, digits, - and _")
    .default("perch")
    .describe("Starts resources' names. Up to 32 lower-case letters, digits, `-` and `_`."),
  aws_region: deployableRegion
    .optional()
    .describe(`Holds history, the page and secrets, and cannot change. ${DEFAULT_REGION}, unless set.`),
  alert_email: oneOrMany(emailAddress).default([]).describe("An address or a list. Each confirms a mail from AWS."),
  canary_interval_minutes: integer(1, 60, "Synthetics").default(30).describe("For monitors without their own."),

  monitors: z.array(writtenMonitor).optional().describe("What to check."),
  templates: z.record(z.string(), template).default({}).describe("Sets of keys, by name, for monitors to `use`."),
  include: oneOrMany(label(1000)).default([]).describe("Files and globs that add monitors, channels and maintenance."),
  variables_file: oneOrMany(label(1000)).default([]).describe("Variables, as `terraform output -json` prints them."),
  variables: z.record(variableName, z.string()).default({}).describe("Values for `${name}`."),
  blueprints: oneOrMany(label(1000)).default([]).describe("Multi-checks blueprint files, whose steps become monitors."),
  scripts: oneOrMany(label(1000)).default([]).describe("Files, folders and globs that hold scripted canaries."),
  script_config_file: label(200).default("canary.yml").describe("The name or pattern to look for in a scripts folder."),

  alarm: z
    .boolean()
    .default(true)
    .describe("`false` gives monitors no alarm unless they ask. They are still mailed about."),
  confirm_after_seconds: confirmAfterSeconds,
  alarm_after_failures: alarmAfterFailures,
  recover_after_passes: recoverAfterPasses,
  alarm_missing_data: z
    .enum(["ignore", "breaching"])
    .default("ignore")
    .describe(
      "`breaching` fires an alarm when its data stops. Not with maintenance, or with alerting after one failure.",
    ),
  certificate_warning_days: certificateWarningDays,
  warnings: z.boolean().default(true).describe("`false` sends warnings only to channels that ask."),
  notifications: z.array(channel).default([]).describe("Where alerts go."),
  ack_links: z.boolean().default(false).describe("Put a link in each alert that acknowledges it."),
  maintenance: z.array(maintenanceWindow).default([]).describe("Planned windows."),
  announcements: z.array(announcement).default([]).describe("Posted incidents."),

  status_page: statusPage.prefault({}).describe("The page."),
  status_page_domain: z
    .string()
    .trim()
    .toLowerCase()
    .regex(/^(?=.{4,64}$)([a-z0-9]([a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]+$/, {
      error: 'write a bare name of at most 64 characters, such as "status.example.com"',
    })
    .optional()
    .describe("The page's own name."),
  status_page_zone_id: matching(/^Z[A-Z0-9]{1,31}$/, 'give the id of a Route 53 zone, such as "Z0123456789ABC"')
    .optional()
    .describe("Its Route 53 zone."),
  status_page_certificate_arn: matching(
    /^arn:aws:acm:us-east-1:\d{12}:certificate\/[\w-]+$/,
    "CloudFront needs the ARN of an ACM certificate in us-east-1",
  )
    .optional()
    .describe("Its existing certificate, in us-east-1."),

  runner: z.enum(["synthetics", "lambda"]).default("synthetics").describe("What runs the checks."),
  step_mode: z.enum(["auto", "sequential", "concurrent"]).default("auto"),
  // A Lambda has 1,024 file descriptors, and a check can hold three while it looks up a name and connects.
  concurrency: integer(1, 300).default(100).describe("Checks at once."),
  regions: oneOrMany(deployableRegion, 1).optional().describe("Where the checks run. aws_region alone, unless set."),
  quorum: integer(1, 40).optional().describe("Regions that must agree on down. A majority, unless set."),
  agents: oneOrMany(agentName)
    .refine((names) => names.length <= LIMITS.agents, { error: `give at most ${LIMITS.agents}` })
    .refine((names) => new Set(names).size === names.length, { error: "name each agent once" })
    .default([])
    .describe("Names of the agents in your own networks."),
  canary: canarySettings.prefault({}).describe("The runner's settings."),

  tags: tags.default({}).describe("For every resource."),
  permissions_boundary_arn: matching(
    /^arn:aws[a-z-]*:iam::(\d{12}|aws):policy\/[\w+=,.@/-]+$/,
    "use the ARN of an IAM policy",
  )
    .optional()
    .describe("Set on every role."),
  protect_history: z.boolean().default(false).describe("Keep the history bucket through a destroy."),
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
    .describe(
      "Keeps Terraform's state in S3: `bucket`, `key`, and optionally `region`, `use_lockfile` and `dynamodb_table`.",
    ),
});

export const CONFIG_KEYS = Object.keys(configSchema.shape);

/** A config as people write it. */
export type PerchConfig = z.input<typeof configSchema>;
export type Settings = Omit<z.infer<typeof configSchema>, "monitors">;
