import { groupBy, sum } from "../../model/util/collections";
import { oneLine, plural, truncate } from "../../model/util/text";
import { formatDuration } from "../../model/util/time";
import { durationOf, NAMES_LISTED, subjectOf, type Alert, type Dependant } from "./alert-state";
import type { DescribedAlert, DescribedAlerts } from "./describe";
import { FLAPPING } from "./outages";

export type Tone = "down" | "warning" | "info" | "ok";

export interface Link {
  label: string;
  url: string;
}

/** What a message says of one alert. Those about one monitor's outages share an entry, which ends with the latest. */
export interface Entry {
  /** It is enough by itself: what, where and why. */
  line: string;
  details: string[];
  links: Link[];
}

/** Plain text, which each channel escapes in its own way. */
export interface Message {
  /** The same on every try. */
  id: string;
  project: string;
  title: string;
  /** Of the first few that it is about. */
  names: string;
  entries: Entry[];
  /** For the message as a whole. One about a single alert has that alert's here, so that they are never cut. */
  links: Link[];
  /** That of its worst alert. */
  tone: Tone;
  pageUrl: string;
  /** Where a press on the notification leads: the monitor's row, or else the page. */
  url: string;
  /** Acknowledges every outage that it tells of. */
  ackUrl?: string;
  alerts: DescribedAlert[];
  sentAt: number;
  test?: boolean;
}

const TONES: Record<Alert["kind"], Tone> = {
  down: "down",
  reminder: "down",
  acknowledged: "info",
  announcement: "info",
  warning: "warning",
  unchecked: "warning",
  recovered: "ok",
  cleared: "ok",
};
const WORST_FIRST: Tone[] = ["down", "warning", "info", "ok"];

/** For one monitor, and for several. */
const TITLE_PHRASES = {
  down: ["is down", "are down"],
  reminder: ["is still down", "are still down"],
  warning: ["has a warning", "have warnings"],
  acknowledged: ["is acknowledged", "are acknowledged"],
  recovered: ["has recovered", "have recovered"],
  removed: ["is no longer monitored", "are no longer monitored"],
  paused: ["is paused", "are paused"],
  cleared: ["has a warning less", "have fewer warnings"],
};

function listOf(displayNames: readonly string[], count = displayNames.length): string {
  const named = displayNames.slice(0, NAMES_LISTED).map((name) => truncate(name, 40));
  return named.join(", ") + (count > named.length ? ` and ${count - named.length} more` : "");
}

/** The name that commands take, unless the reader has just seen it. */
const tagOf = ({ monitor, displayName }: Dependant): string =>
  monitor && monitor !== displayName ? ` [${monitor}]` : "";
const inGroup = ({ group, displayName }: Alert): string => (group ? `${group} / ${displayName}` : displayName);

function acknowledgedSentence({ displayName, at, acknowledgement: { until, message } = {} }: Alert): string {
  const span = until === undefined ? "until it recovers" : `for ${formatDuration(until - at)}`;
  return `${displayName} is acknowledged ${span}${message ? `: ${message}` : ""}`;
}

function sentenceOf(alert: Alert): string {
  const { kind, displayName, reason, stopped, flapping, faultOnly, several, agent, announcement } = alert;
  const duration = formatDuration(durationOf(alert));
  const names = several ? listOf(several.displayNames, several.count) : displayName;
  if (several && !agent && TONES[kind] === "down")
    return `${several.count} monitors are down: ${names}. The first: ${reason}`;
  if (stopped) return `${displayName} was ${stopped} while down, after ${duration}. Its alert is closed`;
  if (faultOnly) return `${displayName} answers again`;
  return {
    down: `${displayName} is down${flapping ? " again, and flapping" : ""}: ${reason}`,
    reminder: `${displayName} is still down after ${duration}: ${reason}`,
    acknowledged: acknowledgedSentence(alert),
    announcement: `${displayName}: ${announcement?.status}${announcement?.status === "resolved" ? "" : `, impact ${announcement?.impact}`}`,
    recovered: `${displayName} has recovered after ${duration}`,
    warning: `${displayName} has a warning: ${reason}`,
    cleared: `${displayName} no longer has this warning: ${reason}`,
    unchecked: `Perch cannot check ${names}: ${reason}. The fault is Perch's own, and gives no verdict`,
  }[kind];
}

function lineOf(alert: Alert): string {
  const { kind, at, raisedAt = at, agent, several, dependants = [], passesToRecover = FLAPPING.passes } = alert;
  const dependantNames = dependants.slice(0, NAMES_LISTED).map((each) => truncate(each.displayName, 40) + tagOf(each));
  const more = dependants.length > NAMES_LISTED ? ` and ${dependants.length - NAMES_LISTED} more` : "";
  return [
    sentenceOf({ ...alert, displayName: inGroup(alert) }) + tagOf(alert),
    alert.escalated && `Unacknowledged after ${formatDuration(at - raisedAt)}`,
    alert.flapping && `It counts as recovered after ${passesToRecover} passes in a row`,
    agent &&
      several &&
      `Its network may be offline, and these are unknown: ${listOf(several.displayNames, several.count)}`,
    dependants.length > 0 &&
      `${kind === "down" ? "Down with it" : "The same goes for"}: ${dependantNames.join(", ")}${more}`,
  ]
    .filter(Boolean)
    .join(". ");
}

const linkTo = (label: string, url: string | undefined): Link[] => (url ? [{ label, url }] : []);
export const pageLink = (url: string): Link => ({ label: "Status page", url });

/** `alerts` are about one monitor, oldest first. */
function entryFor(alerts: readonly DescribedAlert[]): Entry {
  const { kind, reason, target, fullReason, ackUrl, runbook, url } = alerts.at(-1) as DescribedAlert;
  const needsAction = TONES[kind] === "down" || TONES[kind] === "warning";
  const details = [target && `Target: ${target}`, fullReason && `Reason: ${oneLine(fullReason)}`];
  return {
    line: alerts.slice(-2).map(lineOf).join(". "),
    details: (needsAction ? details : kind === "announcement" ? reason.split("\n").map(oneLine) : []).flatMap(
      (detail) => detail || [],
    ),
    links: [
      ...linkTo("Acknowledge", ackUrl),
      ...linkTo("Runbook", needsAction ? runbook : undefined),
      ...linkTo("Status", url),
    ],
  };
}

function titleOf(alerts: readonly Alert[]): string {
  const byPhrase = groupBy(alerts, ({ kind, stopped }): string => stopped ?? kind);
  const parts = Object.entries(TITLE_PHRASES).flatMap(([key, [one, many]]) => {
    const [first, ...others] = new Map(byPhrase.get(key)?.map((alert) => [subjectOf(alert), alert])).values();
    if (!first) return [];
    const noun = [first, ...others].some(({ agent }) => agent) ? "agents or monitors" : "monitors";
    return others.length === 0 ? `${truncate(inGroup(first), 80)} ${one}` : `${others.length + 1} ${noun} ${many}`;
  });
  const unchecked = sum(byPhrase.get("unchecked")?.map(({ several }) => several?.count ?? 0) ?? []);
  if (unchecked > 0) parts.push(`Perch cannot check ${plural(unchecked, "monitor")}`);
  const [posted, ...morePosted] = byPhrase.get("announcement") ?? [];
  if (posted)
    parts.push(
      `Posted: ${morePosted.length > 0 ? `${morePosted.length + 1} updates` : truncate(posted.displayName, 80)}`,
    );
  return parts.join(", ");
}

export function messageFor(
  id: string,
  { alerts, ackUrl: ackAllUrl }: DescribedAlerts,
  context: Pick<Message, "project" | "pageUrl" | "sentAt">,
): Message {
  const stories = groupBy(alerts, (alert) => (TONES[alert.kind] === "warning" ? alert : subjectOf(alert) || alert));
  const told = [...stories.values()].map((story) => ({
    latest: story.at(-1) as DescribedAlert,
    entry: entryFor(story),
  }));
  // The worst comes first, and of that the newest, in case the end has to be cut.
  told.sort((a, b) => (b.latest.kind === "down" ? b.latest.at : 0) - (a.latest.kind === "down" ? a.latest.at : 0));
  const ordered = WORST_FIRST.flatMap((tone) => told.filter(({ latest }) => TONES[latest.kind] === tone));
  const latestWords = ordered.map(({ latest }) => latest);
  const tone = TONES[latestWords[0]?.kind ?? "recovered"];
  const ackUrls = latestWords.flatMap(({ ackUrl }) => ackUrl ?? []);
  const worst = latestWords.filter(({ kind }) => TONES[kind] === tone);
  const message = {
    ...context,
    id,
    alerts,
    tone,
    title: titleOf(latestWords),
    names: worst.length > 1 && worst.length === latestWords.length ? listOf(worst.map(inGroup)) : "",
    ackUrl: ackUrls.length > 1 ? ackAllUrl : ackUrls[0],
  };

  const [only, ...others] = ordered;
  if (!only || others.length > 0) {
    const links = [...linkTo("Acknowledge all", ackUrls.length > 1 ? ackAllUrl : undefined), pageLink(context.pageUrl)];
    return { ...message, url: context.pageUrl, entries: ordered.map(({ entry }) => entry), links };
  }
  const url = only.latest.url ?? context.pageUrl;
  const links = [...only.entry.links.filter((link) => link.url !== url), pageLink(url)];
  return { ...message, url, entries: [{ ...only.entry, links: [] }], links };
}

export function signOf({ tone, test, alerts }: Message): string {
  // Green would read as "up", which nobody knows of a monitor that was stopped.
  const ok = alerts.every(({ stopped }) => stopped) ? "⚪" : "🟢";
  return test ? "🔔" : { down: "🔴", warning: "🟡", info: "🔵", ok }[tone];
}

export const headlineOf = (message: Message): string => `${signOf(message)} ${message.title}`;

/** Only an outage pings anybody. */
export const isPinging = ({ tone, test }: Message): boolean => tone === "down" && !test;

/** Whom it pings, each without the @ that people may have written. */
export function mentionsIn(message: Message, { mention = [] }: { mention?: string[] }): string[] {
  return isPinging(message) ? mention.map((each) => each.replace(/^@/, "")) : [];
}
