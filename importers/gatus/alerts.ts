// Gatus's alerting providers, and the alerts through which an endpoint uses them.
import { MINUTE } from "../../model/util/time";
import { emailAddressesIn, noteLostChannel, noteOtherFormat, reminderOf } from "../common/channels";
import type { AlertRoutes, Keys } from "../common/draft";
import type { Section } from "../common/section";
import { customChannel } from "./custom-alert";
import { headersOf } from "./endpoint";
import { durationMs } from "./syntax";

const DEFAULT_FAILURES = 3;
const DEFAULT_PASSES = 2;

/** How many failures it took to alert, and how many passes to recover. */
export interface Thresholds {
  failures: number;
  passes: number;
}

/** Reads a key from the most specific section that has it. */
class Layers {
  constructor(private readonly sections: readonly Section[]) {}

  /** Every layer is read, so that a value which was only overridden is not reported as dropped. */
  get<T>(read: (section: Section) => T | undefined): T | undefined {
    return this.sections.map(read).find((value) => value !== undefined);
  }

  text(key: string): string | undefined {
    return this.get((section) => section.text(key));
  }

  number(key: string): number | undefined {
    return this.get((section) => section.number(key));
  }
}

const webhook =
  (type: string) =>
  (provider: Layers): Keys => ({ type, webhook_url: provider.text("webhook-url") });

const CHANNELS = new Map<string, (provider: Layers) => Keys | undefined>(
  Object.entries({
    slack: webhook("slack"),
    mattermost: webhook("slack"),
    custom: (provider: Layers) =>
      customChannel({
        url: provider.text("url"),
        body: provider.text("body"),
        headers: provider.get((section) => (section.has("headers") ? headersOf(section) : undefined)),
      }),
    discord: webhook("discord"),
    teams: webhook("teams"),
    "teams-workflows": webhook("teams"),
    googlechat: webhook("google_chat"),
    telegram: (provider: Layers) => ({
      type: "telegram",
      bot_token: provider.text("token"),
      chat_id: provider.text("id"),
      message_thread_id: provider.number("topic-id"),
      api_url: provider.text("api-url"),
    }),
    ntfy: (provider: Layers) => ({
      type: "ntfy",
      topic: provider.text("topic"),
      token: provider.text("token"),
      api_url: provider.text("url"),
    }),
    pagerduty: (provider: Layers) => ({ type: "pagerduty", routing_key: provider.text("integration-key") }),
    pushover: (provider: Layers) => ({
      type: "pushover",
      token: provider.text("application-token"),
      user: provider.text("user-key"),
      priority: provider.number("priority") ?? 0,
      device: provider.text("device"),
      sound: provider.text("sound"),
    }),
    gotify: (provider: Layers) => ({
      type: "gotify",
      api_url: provider.text("server-url"),
      token: provider.text("token"),
      priority: provider.number("priority") ?? 5,
    }),
  }),
);

function providerFor(alert: Section, provider: Section, group: string | undefined): Layers {
  const overrides = provider.sections("overrides").filter((override) => override.text("group") === group);
  return new Layers([alert.section("provider-override"), ...overrides, provider]);
}

/** `alerting` is the file's section of that name. As in Gatus, an alert whose provider is not set up does nothing. */
export function convertAlerts(endpoint: Section, alerting: Section): AlertRoutes & { thresholds?: Thresholds } {
  const { notes } = endpoint;
  const routes: Required<AlertRoutes> = { channels: [], emails: [] };
  const all: Thresholds[] = [];
  for (const alert of endpoint.sections("alerts")) {
    const type = alert.text("type")?.trim() ?? "";
    const provider = alerting.section(type);
    const rules = new Layers([alert, provider.section("default-alert")]);
    const failures = rules.number("failure-threshold") || DEFAULT_FAILURES;
    const passes = rules.number("success-threshold") || DEFAULT_PASSES;
    const reminderMs = rules.get((section) => section.read("minimum-reminder-interval", durationMs)) ?? 0;
    // The report's line on recoveries covers it.
    rules.get((section) => section.ignore("send-on-resolved"));
    if (rules.get((section) => section.flag("enabled")) === false) continue;
    if (!alerting.has(type)) {
      notes.add(
        "action",
        `Its ${type} alert is left out, as these files have no alerting.${type}. Import that file too, if there is one.`,
      );
      continue;
    }
    all.push({ failures, passes });
    const settings = providerFor(alert, provider, endpoint.text("group"));
    const keys = CHANNELS.get(type)?.(settings);
    const isInsecure = keys && settings.get((section) => section.section("client").flag("insecure"));
    if (isInsecure)
      notes.add("action", `The certificate of the ${type} server may have any issuer, but must now match its name.`);
    if (keys)
      routes.channels.push({
        title: type,
        keys: {
          ...keys,
          allow_self_signed: isInsecure || undefined,
          remind_every_minutes: reminderOf(reminderMs / MINUTE, notes),
        },
      });
    else if (type === "email") routes.emails.push(...emailAddressesIn(settings.text("to")));
    else noteLostChannel(type, notes);
    if (keys && ["custom", "mattermost"].includes(type)) noteOtherFormat(type, keys, notes);
    if (!keys || type === "custom") provider.ignore(...provider.keys());
    if (type === "teams")
      notes.add("action", "Teams needs the URL of a Workflows webhook. An Office 365 connector's will not do.");
  }
  if (all.length === 0) return routes;
  const lowest = (key: keyof Thresholds): number => {
    const values = all.map((each) => each[key]);
    if (new Set(values).size > 1)
      notes.add("differs", "Its alerts had different thresholds, and now all have the lowest.");
    return Math.min(...values);
  };
  return { ...routes, thresholds: { failures: lowest("failures"), passes: lowest("passes") } };
}
