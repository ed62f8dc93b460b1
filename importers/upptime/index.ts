// Converts an Upptime .upptimerc.yml.
import { parseYamlDocuments } from "../../model/config/files/yaml";
import { isRecord } from "../../model/util/collections";
import { tryConvert, type ChannelDraft, type Conversion, type Keys } from "../common/draft";
import { NEW_CERTIFICATE_WARNINGS } from "../common/monitor-keys";
import { Notes } from "../common/notes";
import { Section } from "../common/section";
import { hasVariable, type SourceVariables } from "../common/source-variables";
import type { SourceFile } from "../find-files";
import { convertSite } from "./site";

const DEFAULT_INTERVAL_MINUTES = 5;
/** Upptime checks a failed site again after this pause, and then opens an issue at once. */
const CONFIRM_SECONDS = 10;

/** For each service, the channel's keys and the GitHub secrets in which Upptime keeps their values. */
const CHANNELS: Record<string, Record<string, string>> = {
  slack: { webhook_url: "NOTIFICATION_SLACK_WEBHOOK_URL" },
  discord: { webhook_url: "NOTIFICATION_DISCORD_WEBHOOK_URL" },
  teams: { webhook_url: "NOTIFICATION_TEAMS_WEBHOOK_URL" },
  google_chat: { webhook_url: "NOTIFICATION_GOOGLE_CHAT_WEBHOOK_URL" },
  gotify: { api_url: "NOTIFICATION_GOTIFY_URL", token: "NOTIFICATION_GOTIFY_TOKEN" },
  telegram: { bot_token: "NOTIFICATION_TELEGRAM_BOT_KEY", chat_id: "NOTIFICATION_TELEGRAM_CHAT_ID" },
};

/** Undefined when the file is not Upptime's. */
export function readUpptimeFile({ path, text }: SourceFile, variables: SourceVariables): Keys | undefined {
  if (!/(^|[{,])\s*["']?sites["']?\s*:/m.test(text)) return undefined;
  // Upptime's variables are GitHub secrets, whose names are in capitals. It leaves other dollar signs alone.
  const marked = text.replace(/\$(?!DYNAMIC_)([A-Z_][A-Z0-9_]*)(?![a-z])/g, (_, name: string) =>
    variables.mark({ name, secret: true }),
  );
  return parseYamlDocuments(path, marked, { asTyped: true })
    .filter(isRecord)
    .find(({ sites }) => Array.isArray(sites));
}

/** The mean time between runs, for a schedule that is the same each day. */
function minutesBetween(cron: unknown): number | undefined {
  const [minutes = "", hours = "", ...days] = String(cron).trim().split(/\s+/);
  const countOf = (field: string, size: number): number => {
    const every = /^(?:\*|\d+-\d+(?=\/)|\d+(?=\/))(?:\/(\d+))?$/.exec(field);
    if (every) return size / Number(every[1] ?? 1);
    return /^\d+(,\d+)*$/.test(field) ? field.split(",").length : NaN;
  };
  const between = Math.round((24 * 60) / (countOf(minutes, 60) * countOf(hours, 24)));
  return days.join("") === "***" && between > 0 && Number.isFinite(between) ? between : undefined;
}

/** Channels live in the repository's secrets. The file shows one only by listing those, or in the older `notifications`. */
function channelsOf(file: Section, variables: SourceVariables): ChannelDraft[] {
  const listed = file.texts("secrets");
  const types = file.sections("notifications").map((channel) => channel.text("type"));
  return Object.entries(CHANNELS).flatMap(([type, secrets]) => {
    if (!types.includes(type) && !Object.values(secrets).some((name) => listed.includes(name))) return [];
    const keys = Object.entries(secrets).map(([key, name]) => [key, variables.mark({ name, secret: true })]);
    return { title: type, keys: { type, ...Object.fromEntries(keys) } as Keys };
  });
}

/** Upptime's introduction is Markdown, and Perch's is plain text. Most files keep the template's, which is about Upptime. */
function descriptionOf(markdown: string | undefined): string | undefined {
  if (markdown?.startsWith("This is a sample status page")) return undefined;
  return markdown?.replace(/\[([^[\]]*)\]\([^()]*\)/g, "$1").replaceAll("**", "");
}

function pageOf(website: Section): Keys {
  const domain = website.text("cname");
  if (domain) website.notes.add("action", `To serve the page at ${domain}, set status_page_domain.`);
  const links = website.sections("navbar").map((link) => ({ label: link.text("title"), url: link.text("href") ?? "" }));
  return {
    title: website.text("name"),
    description: descriptionOf(website.text("introMessage")),
    // The others lead to the old page and its repository.
    links: links.filter(({ url }) => /^(https?|mailto):/.test(url) && !hasVariable(url)),
  };
}

function privatePageOf(file: Section, website: Section): string | undefined {
  if (file.flag("skipGeneratingWebsite") || website.flag("publish") === false) return "Upptime published no page.";
  file.notes.add("exposure", 'Anyone can see the page. If the repository was private, run "perch password".');
  return undefined;
}

export function convertUpptime(values: Keys, variables: SourceVariables): Conversion {
  const file = new Section(values, new Notes());
  const { notes } = file;
  const minutes = file.section("workflowSchedule").read("uptime", minutesBetween) ?? DEFAULT_INTERVAL_MINUTES;
  const channels = channelsOf(file, variables);
  const drafts = file.list("sites").map((item, index) => {
    const site = new Section(item, new Notes());
    const identity = { title: site.text("name") ?? `sites[${index}]`, slug: site.text("slug") };
    return tryConvert(identity, site.notes, () => {
      const keys = convertSite(site, variables);
      site.noteUnread();
      return { keys, intervalSeconds: minutes * 60, channels };
    });
  });
  const website = file.section("status-website");
  const settings = { confirm_after_seconds: CONFIRM_SECONDS, status_page: pageOf(website) };
  const privatePage = privatePageOf(file, website);
  notes.add(
    "action",
    "Perch opens no GitHub issues, and cannot see the repository's NOTIFICATION_ secrets. Add a channel for each that you use.",
  );
  notes.add("differs", NEW_CERTIFICATE_WARNINGS);
  // These name Upptime's own repository, so dropping them is not worth a note.
  file.ignore("owner", "repo");
  file.noteUnread();
  return { tool: "Upptime", drafts, settings, privatePage, notes };
}
