import { groupBy, sum } from "../../model/util/collections";
import { plural, truncate } from "../../model/util/text";
import { formatDuration } from "../../model/util/time";
import { durationOf, NAMES_LISTED, type Alert } from "./alert-state";
import { FLAPPING } from "./outages";

export type Tone = "down" | "warning" | "ok";

/** Plain text, which each channel escapes in its own way. */
export interface Message {
  /** The same on every try. */
  id: string;
  project: string;
  title: string;
  /** One for each alert, but those about one monitor's outages share a line, which ends with the latest. */
  lines: string[];
  /** That of its worst alert. */
  tone: Tone;
  url: string;
  alerts: Alert[];
  sentAt: number;
  test?: boolean;
}

const TONES: Record<Alert["kind"], Tone> = {
  down: "down",
  reminder: "down",
  warning: "warning",
  unchecked: "warning",
  recovered: "ok",
  cleared: "ok",
};
const WORST_FIRST: Tone[] = ["down", "warning", "ok"];

/** For one monitor, and for several. */
const TITLE_PHRASES = {
  down: ["is down", "are down"],
  reminder: ["is still down", "are still down"],
  warning: ["has a warning", "have warnings"],
  recovered: ["has recovered", "have recovered"],
  removed: ["is no longer monitored", "are no longer monitored"],
  paused: ["is paused", "are paused"],
  cleared: ["has a warning less", "have fewer warnings"],
};

function listOf(displayNames: readonly string[], count = displayNames.length): string {
  const named = displayNames.slice(0, NAMES_LISTED).map((name) => truncate(name, 40));
  return named.join(", ") + (count > named.length ? ` and ${count - named.length} more` : "");
}

function sentenceOf(alert: Alert): string {
  const { kind, displayName, reason, stopped, flapping, faultOnly, several, agent } = alert;
  const duration = formatDuration(durationOf(alert));
  const names = several ? listOf(several.displayNames, several.count) : displayName;
  if (agent && several)
    return `${displayName} is down: ${reason}. Its network may be offline, and these are unknown: ${names}`;
  if (several && TONES[kind] === "down") return `${several.count} monitors are down: ${names}. The first: ${reason}`;
  if (stopped) return `${displayName} was ${stopped} while down, after ${duration}. Its alert is closed`;
  if (faultOnly) return `${displayName} answers again`;
  if (flapping)
    return `${displayName} is down again, and flapping: ${reason}. It counts as recovered after ${FLAPPING.passes} passes in a row`;
  return {
    down: `${displayName} is down: ${reason}`,
    reminder: `${displayName} is still down after ${duration}: ${reason}`,
    recovered: `${displayName} has recovered after ${duration}`,
    warning: `${displayName} has a warning: ${reason}`,
    cleared: `${displayName} no longer has this warning: ${reason}`,
    unchecked: `Perch cannot check ${names}: ${reason}. The fault is Perch's own, and gives no verdict`,
  }[kind];
}

function lineOf(alert: Alert): string {
  const { kind, dependants = [] } = alert;
  if (dependants.length === 0) return sentenceOf(alert);
  const names = listOf(dependants.map(({ displayName }) => displayName));
  return `${sentenceOf(alert)}. ${kind === "down" ? "Down with it" : "The same goes for"}: ${names}`;
}

function titleOf(alerts: readonly Alert[]): string {
  const byPhrase = groupBy(alerts, ({ kind, stopped }): string => stopped ?? kind);
  const parts = Object.entries(TITLE_PHRASES).flatMap(([key, [one, many]]) => {
    const [first, ...others] = new Map(
      byPhrase.get(key)?.map((alert) => [alert.agent ? `agent ${alert.agent}` : alert.monitor, alert]),
    ).values();
    if (!first) return [];
    return others.length === 0 ? `${truncate(first.displayName, 60)} ${one}` : `${others.length + 1} monitors ${many}`;
  });
  const unchecked = sum(byPhrase.get("unchecked")?.map(({ several }) => several?.count ?? 0) ?? []);
  return [...parts, ...(unchecked > 0 ? [`Perch cannot check ${plural(unchecked, "monitor")}`] : [])].join(", ");
}

export function messageFor(id: string, alerts: Alert[], context: Pick<Message, "project" | "url" | "sentAt">): Message {
  const stories = groupBy(alerts, (alert) => (TONES[alert.kind] === "warning" ? alert : alert.monitor || alert));
  const told = [...stories.values()].map((story) => ({
    latest: story.at(-1) as Alert,
    line: story.slice(-2).map(lineOf).join(". "),
  }));
  // The worst comes first, and of that the newest, in case the end has to be cut.
  told.sort((a, b) => (b.latest.kind === "down" ? b.latest.at : 0) - (a.latest.kind === "down" ? a.latest.at : 0));
  const ordered = WORST_FIRST.flatMap((tone) => told.filter(({ latest }) => TONES[latest.kind] === tone));
  return {
    ...context,
    id,
    alerts,
    title: titleOf(ordered.map(({ latest }) => latest)),
    lines: ordered.map(({ line }) => line),
    tone: TONES[ordered[0]?.latest.kind ?? "recovered"],
  };
}

export function headlineOf({ tone, title, test, alerts }: Message): string {
  // Green would read as "up", which nobody knows of a monitor that was stopped.
  const ok = alerts.every(({ stopped }) => stopped) ? "⚪" : "🟢";
  return `${test ? "🔔" : { down: "🔴", warning: "🟡", ok }[tone]} ${title}`;
}

/** As many whole lines as fit, and a count of the rest. A first line that is too long is shortened. */
export function fitLines(
  lines: readonly string[],
  limit: number,
  sizeOf: (line: string) => number = (line) => line.length,
): string[] {
  const roomForCount = 30;
  let size = 0;
  const cut = lines.findIndex((line) => (size += sizeOf(line) + 1) > limit - roomForCount);
  if (cut === -1) return [...lines];
  const [first = "", ...others] = lines;
  if (cut === 0 && first.length > 10)
    return fitLines([truncate(first, Math.floor(first.length * 0.9)), ...others], limit, sizeOf);
  return [...lines.slice(0, cut), `… and ${lines.length - cut} more`];
}
