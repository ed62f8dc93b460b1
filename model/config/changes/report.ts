// Words the difference between two snapshots for someone who reviews it.
import { groupBy, unique } from "../../util/collections";
import { formatDollars, type Price } from "../../util/price";
import { listFirst, plural, truncate } from "../../util/text";
import { compareFields, compareLists, type FieldChange, type ListChanges } from "./compare";
import { withoutFingerprints, type Snapshot } from "./snapshot";

const LISTS = {
  monitors: { heading: "Monitors", noun: "monitor", hasHistory: true },
  scripts: { heading: "Scripted canaries", noun: "script", hasHistory: true },
  notifications: { heading: "Routes", noun: "channel", hasHistory: false },
  maintenance: { heading: "Maintenance", noun: "window", hasHistory: false },
  announcements: { heading: "Announcements", noun: "announcement", hasHistory: false },
};
type List = (typeof LISTS)[keyof typeof LISTS];

/** From this many on, entries with the same change share a line. */
const MIN_GROUP = 3;
const MAX_VALUE_LENGTH = 160;
const MAX_LISTED = 40;
const MAX_LINES = 300;
const WIDTH = 100;

const shown = (text: string): string => truncate(withoutFingerprints(text), MAX_VALUE_LENGTH);

const listed = (items: readonly string[]): string => listFirst(items.map(shown), MAX_LISTED);

/** The part of each text that differs, in whole words and host names. */
function differingParts(before: string, after: string): [string, string] {
  const [a = [], b = []] = [before, after].map((text) => text.match(/[\p{L}\p{N}_.-]+|[^]/gu) ?? ([] as string[]));
  let [start, end] = [0, 0];
  const shortest = Math.min(a.length, b.length);
  while (start < shortest && a[start] === b[start]) start++;
  while (end < shortest - start && a.at(-1 - end) === b.at(-1 - end)) end++;
  return [a.slice(start, a.length - end).join(""), b.slice(start, b.length - end).join("")];
}

/** The edit within a text, such as one host for another, which many different URLs can have in common. */
function editOf({ key, before, after }: FieldChange): string | undefined {
  if (typeof before !== "string" || typeof after !== "string" || !before.startsWith('"')) return undefined;
  const [from, to] = differingParts(withoutFingerprints(before), withoutFingerprints(after));
  if (!from && !to) return undefined;
  if (from && to) return `in ${key}, ${shown(from)} → ${shown(to)}`;
  return `${key} ${to ? "gains" : "loses"} ${shown(to || from)}`;
}

function describeItems(before: readonly string[], after: readonly string[], gains: string, loses: string): string {
  const [had, has] = [new Set(before), new Set(after)];
  const [gained, lost] = [after.filter((item) => !had.has(item)), before.filter((item) => !has.has(item))];
  const parts = [gained.length > 0 && `${gains} ${listed(gained)}`, lost.length > 0 && `${loses} ${listed(lost)}`];
  return parts.filter(Boolean).join("; ") || "in another order";
}

/** A scope that is not set covers everything, where any other list that is not set is empty. */
function describeScope({ before, after }: FieldChange): string {
  const [from, to] = [before, after].map((names) => names && [names].flat().map((name) => name.replaceAll('"', "")));
  if (from && to) return describeItems(from, to, "now covers", "no longer covers");
  return to ? `covered every monitor, and now only ${listed(to)}` : "now covers every monitor";
}

function describe(change: FieldChange): string {
  const { key, before, after } = change;
  if (key === "monitors") return describeScope(change);
  if (Array.isArray(before) || Array.isArray(after))
    return `${key}: ${describeItems([before ?? []].flat(), [after ?? []].flat(), "added", "removed")}`;
  const [from, to] = [before, after].map((value) => (value === undefined ? "not set" : shown(value)));
  const isCut = [before, after].some((value) => (value?.length ?? 0) > MAX_VALUE_LENGTH);
  return (
    (isCut && editOf(change)) ||
    (from === to ? `${key} has another value, which is not shown` : `${key}: ${from} → ${to}`)
  );
}

function wrapped(text: string): string[] {
  return (text.match(new RegExp(`\\S.{0,${WIDTH}}(?=\\s|$)|\\S+`, "g")) ?? []).map((line) => `      ${line}`);
}

function changedLines({ changed }: ListChanges, noun: string): string[] {
  const all = changed.flatMap(({ name, changes }) =>
    changes.map((change) => ({ name, text: describe(change), edit: editOf(change) })),
  );
  const groups = [...groupBy(all, ({ text, edit }) => edit ?? text)];
  const shared = groups.filter(([, members]) => members.length >= MIN_GROUP);
  const grouped = new Set(shared.flatMap(([, members]) => members));
  // Changes to the same entries, as from an edit to their template, share one list of names.
  const byNames = groupBy(shared, ([, members]) => members.map(({ name }) => name).join());
  return [
    ...[...byNames.values()].flatMap((changes) => [
      ...changes.map(([edit, members]) => {
        const [text, ...others] = unique(members.map((member) => member.text));
        return `~ ${plural(members.length, noun)}: ${others.length > 0 ? edit : text}`;
      }),
      ...wrapped(listed(changes[0]?.[1].map(({ name }) => name) ?? [])),
    ]),
    ...all.filter((change) => !grouped.has(change)).map(({ name, text }) => `~ ${name}: ${text}`),
  ];
}

function listLines(changes: ListChanges, { noun, hasHistory }: List): string[] {
  const renameHint = (from: string, to: string | undefined): string[] =>
    hasHistory && to ? [`      Renamed to ${to}? Give that previous_names = ["${from}"] to keep its history.`] : [];
  const lines = [
    ...changes.removed.flatMap(({ entry, likelyNow }) => [
      `- ${entry.name}: ${shown(entry.summary)}`,
      ...renameHint(entry.name, likelyNow),
    ]),
    ...changes.added.map(({ name, summary }) => `+ ${name}: ${shown(summary)}`),
    ...changes.renamed.map(({ from, to }) => `~ ${from} is renamed to ${to}, and keeps its history`),
    ...changedLines(changes, noun),
    ...(hasHistory && changes.reordered ? ["~ their order has changed"] : []),
  ];
  return lines.length > MAX_LINES
    ? [...lines.slice(0, MAX_LINES), `  ... and ${lines.length - MAX_LINES} more lines`]
    : lines;
}

function counts({ added, removed, renamed, changed }: ListChanges): string {
  const parts = Object.entries({ added, removed, renamed, changed }).filter(([, items]) => items.length > 0);
  return parts.map(([verb, items]) => `${items.length} ${verb}`).join(", ") || "reordered";
}

/** Sections of lines, in which a change starts with +, - or ~. Empty when nothing has changed. */
export function changeLines(before: Snapshot, after: Snapshot): string[] {
  const settings = compareFields(before.settings, after.settings).map((change) => `~ ${describe(change)}`);
  const sections = Object.entries(LISTS).map(([key, list]) => {
    const changes = compareLists(before.lists[key] ?? [], after.lists[key] ?? []);
    return { heading: `${list.heading}: ${counts(changes)}`, lines: listLines(changes, list) };
  });
  return [{ heading: "Settings", lines: settings }, ...sections]
    .flatMap(({ heading, lines }) => (lines.length > 0 ? ["", heading, ...lines] : []))
    .slice(1)
    .map((line) => line.replace(/\p{Cc}/gu, " "));
}

export function billLine(before: Snapshot, after: Snapshot): string {
  const change = (key: keyof Price): string => {
    const [from = 0, to = 0] = [before, after].map(({ dollars }) => Math.round(dollars[key] * 100));
    const amount = (cents: number): string => formatDollars(Math.abs(cents) / 100);
    return from === to
      ? `stays ${amount(to)}`
      : `${amount(from)} → ${amount(to)} (${to > from ? "+" : "-"}${amount(to - from)})`;
  };
  return `Monthly bill: ${change("withFreeTier")}. Without the free tier: ${change("withoutFreeTier")}.`;
}
