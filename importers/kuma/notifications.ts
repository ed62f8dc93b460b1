// Kuma's notifications, as channels and email addresses.
import { isRecord } from "../../model/util/collections";
import { parseUrl } from "../../model/util/url";
import { channelHeaders, emailAddressesIn, noteLostChannel, noteOtherFormat } from "../common/channels";
import type { AlertRoutes, Keys } from "../common/draft";
import { Notes } from "../common/notes";
import { Section } from "../common/section";
import type { SourceVariables } from "../common/source-variables";
import { jsonIn } from "./tables";

/** `newSecret` stands for a credential that Perch needs and Kuma did not. */
type Converter = (config: Section, newSecret: (key: string, origin: string) => string) => Keys;

const ntfy: Converter = (config) => {
  const method = config.text("ntfyAuthenticationMethod") ?? (config.has("ntfyusername") ? "usernamePassword" : "none");
  const token = config.text("ntfyaccesstoken");
  const login = Buffer.from(`${config.text("ntfyusername") ?? ""}:${config.text("ntfypassword") ?? ""}`);
  return {
    type: "ntfy",
    topic: config.text("ntfytopic"),
    token: method === "accessToken" ? token : undefined,
    headers: method === "usernamePassword" ? { Authorization: `Basic ${login.toString("base64")}` } : undefined,
    api_url: config.text("ntfyserverurl"),
  };
};

const DISCORD_MENTION = /<@!?(&?\d+)>|@(here|everyone)\b/g;

/** People put their mentions in the text that goes before each message. */
function discordMentions(config: Section): string[] {
  const prefix = config.text("discordPrefixMessage") ?? "";
  if (prefix.replace(DISCORD_MENTION, "").trim())
    config.notes.add("differs", "Of the text before each Discord message, only the mentions are kept.");
  return [...prefix.matchAll(DISCORD_MENTION)].flatMap(([, id, crowd]) => id ?? crowd ?? []);
}

const discord: Converter = (config) => {
  const url = config.text("discordWebhookUrl");
  const destination = config.text("discordChannelType");
  if (destination === "createNewForumPost")
    config.notes.add(
      "action",
      "Perch starts no forum posts. Add ?thread_id=ID to the Discord webhook's URL, for a post that exists.",
    );
  const thread = destination === "postToThread" ? config.text("threadId") : undefined;
  const query = thread ? `${url?.includes("?") ? "&" : "?"}thread_id=${encodeURIComponent(thread)}` : "";
  return { type: "discord", webhook_url: url && url + query, mention: discordMentions(config) };
};

const webhook: Converter = (config, newSecret) => {
  config.notes.add("action", "A webhook now gets Perch's JSON. Change its receiver to match.");
  const headers = jsonIn(config, "webhookAdditionalHeaders");
  if (config.has("webhookAdditionalHeaders") && !isRecord(headers))
    config.notes.add("action", "A webhook's extra headers are not a JSON object, and are left out.");
  config.ignore(...config.keys());
  const signing_secret = newSecret(
    "signing_secret",
    "any long random text, with which the receiver can verify messages",
  );
  return {
    type: "webhook",
    webhook_url: config.text("webhookURL"),
    signing_secret,
    headers: isRecord(headers) ? channelHeaders(headers) : undefined,
  };
};

/** By Kuma's name for the service, in lower case. */
const CHANNELS = new Map<string, Converter>(
  Object.entries({
    slack: (config) => ({
      type: "slack",
      webhook_url: config.text("slackwebhookURL"),
      mention: config.flag("slackchannelnotify") ? "channel" : undefined,
    }),
    mattermost: (config) => {
      const keys = { type: "slack", webhook_url: config.text("mattermostWebhookUrl") };
      noteOtherFormat("mattermost", keys, config.notes);
      return keys;
    },
    discord,
    teams: (config) => ({ type: "teams", webhook_url: config.text("webhookUrl") }),
    googlechat: (config) => ({ type: "google_chat", webhook_url: config.text("googleChatWebhookURL") }),
    telegram: (config) => ({
      type: "telegram",
      bot_token: config.text("telegramBotToken"),
      chat_id: config.text("telegramChatID"),
      message_thread_id: config.number("telegramMessageThreadID"),
      api_url: config.text("telegramServerUrl"),
    }),
    pagerduty: (config) => ({
      type: "pagerduty",
      routing_key: config.text("pagerdutyIntegrationKey"),
      severity: config.text("pagerdutyPriority") ?? "warning",
      api_url: parseUrl(config.text("pagerdutyIntegrationUrl") ?? "")?.origin,
    }),
    pushover: (config) => ({
      type: "pushover",
      token: config.text("pushoverapptoken"),
      user: config.text("pushoveruserkey"),
      priority: config.number("pushoverpriority") ?? 0,
      device: config.text("pushoverdevice"),
      sound: config.text("pushoversounds"),
    }),
    gotify: (config) => ({
      type: "gotify",
      api_url: config.text("gotifyserverurl"),
      token: config.text("gotifyapplicationToken"),
      // Kuma takes 0 for unset, and then sends 8, which is Perch's default too.
      priority: config.number("gotifyPriority") || undefined,
    }),
    ntfy,
    webhook,
  } satisfies Record<string, Converter>),
);

/** A notification keeps the fields of services that were chosen earlier, so only those of its own service count. */
function noteDroppedOptions(config: Section, type: string, title: string): void {
  const dropped = config.unreadKeys().filter((key) => key.toLowerCase().startsWith(type.toLowerCase()));
  if (dropped.length > 0)
    config.notes.add(
      "differs",
      `Alerts through ${title} lose these options, which have no equivalent: ${dropped.join(", ")}.`,
    );
}

/** For the notifications of one monitor, whose `notes` these are. */
export function convertNotifications(
  rows: readonly Section[],
  remindMinutes: number | undefined,
  notes: Notes,
  variables: SourceVariables,
): AlertRoutes {
  const routes: Required<AlertRoutes> = { channels: [], emails: [] };
  for (const row of rows) {
    const config = new Section(jsonIn(row, "config"), notes);
    const type = config.text("type") ?? "an unknown service";
    const title = row.text("name") ?? type;
    const newSecret = (key: string, origin: string): string =>
      variables.newSecret(`${type}-${row.text("id")}-${key}`, origin);
    const keys = CHANNELS.get(type.toLowerCase())?.(config, newSecret);
    if (keys) noteDroppedOptions(config, type, title);
    if (keys) routes.channels.push({ title, keys: { ...keys, remind_every_minutes: remindMinutes } });
    else if (type === "smtp")
      routes.emails.push(...["smtpTo", "smtpCC", "smtpBCC"].flatMap((key) => emailAddressesIn(config.text(key))));
    else if (type === "apprise")
      notes.add(
        "action",
        `Alerts through ${title} are lost. Store its URL on an Apprise API server, and add an apprise channel.`,
      );
    else noteLostChannel(type, notes);
  }
  return routes;
}
