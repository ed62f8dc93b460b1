import * as z from "zod";
import { RANGES } from "../limits";
import { parseSecretReference, referencesIn } from "../monitors/references";
import { tlsSettings } from "./check-types/common";
import {
  checked,
  emailAddress,
  headerName,
  headerValue,
  httpUrl,
  integer,
  label,
  matching,
  monitorName,
  oneOrMany,
  scope,
} from "./fields";

/** Its type would be the name of the mail to `alert_email`. */
export const DEFAULT_EMAIL_NAME = "email-channel";

const SECRET_RULE =
  'a credential must be a secret reference, such as "${AWS_SSM:/perch/name}" (in a tfvars file, "$${AWS_SSM:/perch/name}")';

const secret = checked(
  (value) => (referencesIn(value).some(parseSecretReference) ? undefined : SECRET_RULE),
  z.string({ error: SECRET_RULE }).trim(),
).describe("A secret.");

const common = {
  name: monitorName
    .optional()
    .describe("Tells channels of one type apart. Keep it, since waiting messages are queued under it."),
  ...scope,
  remind_every_minutes: integer(...RANGES.remind_every_minutes)
    .optional()
    .describe("Repeat the message while a monitor stays down."),
  warnings: z
    .boolean()
    .optional()
    .describe("Whether it gets warnings. Off for PagerDuty, a webhook and a channel that escalates, unless set."),
  after_minutes: integer(...RANGES.after_minutes)
    .optional()
    .describe("Escalate: tell it only of an alert that has gone this long unacknowledged."),
  details: z.boolean().optional().describe("Add the target and the full reason."),
  announcements: z.boolean().optional().describe("Also send each update of a posted incident. Not for PagerDuty."),
};

const BODY_HEADER = /^(content-length|content-type|transfer-encoding)$/i;

const overHttp = {
  ...common,
  headers: z
    .record(headerName, headerValue)
    .refine((headers) => !Object.keys(headers).some((name) => BODY_HEADER.test(name)), {
      error: "Perch sets Content-Type, Content-Length and Transfer-Encoding itself. Remove that header",
    })
    .optional()
    .describe("Sent with each message, as for a proxy. Values can be secrets."),
  ca_certificate: tlsSettings.shape.ca_certificate,
  allow_self_signed: tlsSettings.shape.allow_self_signed,
};

/** `forms` are the ways in which the service knows people, since none of them pings by a display name. */
function mention(pattern: RegExp, forms: string): z.ZodOptional<z.ZodType<string[], string | string[]>> {
  return oneOrMany(matching(pattern, `give ${forms}`))
    .refine(({ length }) => length <= 10, { error: "give at most 10, or a group" })
    .optional()
    .describe(`Whom an outage pings: ${forms}.`);
}

export const channel = z.discriminatedUnion("type", [
  z.strictObject({
    type: z.literal("slack"),
    ...overHttp,
    webhook_url: secret,
    mention: mention(
      /^(@?([UWS][A-Z0-9]{2,20}|here|channel|everyone)|@[a-z][a-z0-9._-]{0,63})$/,
      'a member id ("U012AB3CD"), a group id ("S012AB3CD"), "here" or "channel"; on Mattermost, "@name"',
    ),
  }),
  z.strictObject({
    type: z.literal("discord"),
    ...overHttp,
    webhook_url: secret,
    mention: mention(
      /^@?(&?\d{1,20}|here|everyone)$/,
      'a user id in quotes ("123"), a role id ("&123"), "here" or "everyone"',
    ),
  }),
  z.strictObject({
    type: z.literal("teams"),
    ...overHttp,
    webhook_url: secret,
    mention: mention(
      /^([\w.+'-]{1,64}@[\w.-]{1,100}|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})$/i,
      'the name that someone signs in with ("ada@example.com"), or their Entra object id',
    ),
  }),
  z.strictObject({
    type: z.literal("telegram"),
    ...overHttp,
    bot_token: secret,
    chat_id: label(200),
    message_thread_id: integer(1, 2 ** 31).optional(),
    mention: mention(/^(@?[a-z]\w{3,31}|\d{1,16})$/i, 'a user name ("@name"), or a user id in quotes ("123")'),
    api_url: httpUrl.default("https://api.telegram.org"),
  }),
  z.strictObject({
    type: z.literal("ntfy"),
    ...overHttp,
    topic: matching(/^([\w-]{1,64}|\$\{.+\})$/, "use 1 to 64 letters, digits, - and _, or a secret reference"),
    token: secret.optional(),
    api_url: httpUrl.default("https://ntfy.sh"),
  }),
  z.strictObject({
    type: z.literal("pagerduty"),
    ...overHttp,
    announcements: common.announcements.refine((wanted) => !wanted, {
      error: "it would page someone for each update. Send announcements to a chat, email or webhook channel",
    }),
    routing_key: secret,
    severity: z.enum(["critical", "error", "warning", "info"]).default("critical"),
    api_url: httpUrl.default("https://events.pagerduty.com"),
  }),
  z.strictObject({
    type: z.literal("pushover"),
    ...overHttp,
    token: secret,
    user: secret.describe("A secret: a user's or a group's key."),
    priority: integer(-2, 2).default(1).describe("For outages."),
    device: label(200).optional(),
    sound: label(100).optional(),
    api_url: httpUrl.default("https://api.pushover.net"),
  }),
  z.strictObject({
    type: z.literal("gotify"),
    ...overHttp,
    api_url: httpUrl,
    token: secret,
    priority: integer(0, 10).default(8).describe("For outages."),
  }),
  z.strictObject({
    type: z.literal("google_chat"),
    ...overHttp,
    webhook_url: secret,
    mention: mention(/^(users\/|@)?(\d{1,30}|all)$/, 'a user id in quotes ("123"), or "all"'),
  }),
  z.strictObject({
    type: z.literal("apprise"),
    ...overHttp,
    api_url: httpUrl,
    key: matching(/^([\w-]{1,128}|\$\{.+\})$/, "use 1 to 128 letters, digits, - and _, or a secret reference"),
    tag: label(200).optional().describe("Only the services that have this tag."),
  }),
  z.strictObject({ type: z.literal("webhook"), ...overHttp, webhook_url: httpUrl, signing_secret: secret }),
  z.strictObject({
    type: z.literal("email"),
    ...common,
    to: oneOrMany(emailAddress, 1).describe("An address or a list."),
  }),
]);

export type Channel = z.infer<typeof channel> & { name: string };
export type ChannelOf<T extends Channel["type"]> = Extract<Channel, { type: T }>;
export type HttpChannel = Exclude<Channel, { type: "email" }>;

export const isEmail = (channel: Channel): channel is ChannelOf<"email"> => channel.type === "email";

/** It gets messages because time has passed, and not only because something has changed. */
export const isTimed = ({ after_minutes, remind_every_minutes }: Channel): boolean =>
  (after_minutes ?? remind_every_minutes) !== undefined;
