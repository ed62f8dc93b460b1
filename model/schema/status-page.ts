import { extname } from "node:path";
import * as z from "zod";
import { PASSWORD_HASH } from "../formats/password";
import { IMAGE_TYPES } from "../formats/site";
import { LANGUAGES, type Language } from "../languages";
import {
  checked,
  label,
  matching,
  monitorName,
  oneOrMany,
  rule,
  scope,
  text,
  uptimeTarget,
  urlProblem,
} from "./fields";
import { subscribers } from "./subscribers";
import { timeZone } from "./times";

const MAX_COMPONENTS = 500;

const component = z
  .strictObject({
    name: monitorName.describe("Names its link and badges. No monitor can have it too."),
    display_name: text(200).optional().describe("As for a monitor."),
    description: text(500).optional().describe("As for a monitor."),
    group: label(100).optional().describe("As for a monitor."),
    previous_names: oneOrMany(monitorName).optional().describe("As for a monitor."),
    uptime_target: uptimeTarget.optional().describe("As for a monitor."),
    monitors: scope.monitors.describe("Select its members."),
    groups: scope.groups.describe("Select its members."),
    labels: scope.labels.describe("Select its members."),
  })
  .check(
    rule(({ monitors, groups, labels }, refuse) => {
      if (!monitors && !groups && !labels) refuse("monitors", "give its members by monitors, groups or labels");
    }),
  );

export type ComponentSettings = z.infer<typeof component>;

const trimmed = z.string().trim();
export const statusPage = z.strictObject({
  title: text(100).optional().describe('"Service status" in the page\'s language, unless set.'),
  description: text(500).optional().describe("A line under the title."),
  logo: checked(
    (file) =>
      extname(file).toLowerCase() in IMAGE_TYPES && !file.includes("://")
        ? undefined
        : "give the path of a local SVG, PNG, JPEG or WebP file",
    trimmed,
  )
    .optional()
    .describe("A local SVG, PNG, JPEG or WebP file, of 256 KiB at most."),
  accent_color: matching(/^#([0-9a-fA-F]{3}){1,2}$/, 'write a colour such as "#0b6bcb"')
    .optional()
    .describe("Such as `#0b6bcb`."),
  links: z
    .array(
      z.strictObject({
        label: text(60),
        url: checked((url) => (url.startsWith("mailto:") ? undefined : urlProblem(url)), trimmed),
      }),
    )
    .max(10, { error: "the page has room for 10" })
    .default([])
    .describe("Up to 10, each a `label` and a `url`."),
  language: z
    .enum(Object.keys(LANGUAGES) as [Language, ...Language[]])
    .default("en")
    .describe("Of the page's own words, its dates, the feed and mail."),
  time_zone: timeZone.default("UTC").describe("The zone in which days are cut."),
  components: z
    .array(component)
    .max(MAX_COMPONENTS, { error: `the page has room for ${MAX_COMPONENTS}` })
    .default([])
    .describe("Rows that each stand for several monitors."),
  metrics: z.boolean().optional().describe("Publish metrics.txt, for Prometheus."),
  subscribers: subscribers.optional().describe("Lets visitors subscribe by email."),
  password_hash: matching(PASSWORD_HASH, 'run "perch password", and give the hash that it prints')
    .optional()
    .describe("Makes the page private."),
});

/** As the config resolves it: with a title, and with its components and subscribers beside it. */
export type StatusPageSettings = Omit<z.infer<typeof statusPage>, "components" | "subscribers"> & { title: string };
