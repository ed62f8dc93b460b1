// Finds what was added, removed, renamed and changed between two snapshots.
import { groupBy, unique } from "../../util/collections";
import type { Fields, SnapshotEntry } from "./snapshot";

export interface FieldChange {
  key: string;
  before: Fields[string] | undefined;
  after: Fields[string] | undefined;
}

export interface ListChanges {
  added: SnapshotEntry[];
  /** `likelyNow` is an added entry that looks like the same thing. */
  removed: { entry: SnapshotEntry; likelyNow: string | undefined }[];
  renamed: { from: string; to: string }[];
  changed: { name: string; changes: FieldChange[] }[];
  reordered: boolean;
}

/** The order of these means nothing, and that of `monitors` follows the order of the list. */
const SETS = ["monitors", "labels", "after", "alert_email"];

export function compareFields(before: Fields, after: Fields): FieldChange[] {
  const text = (key: string, value: Fields[string] | undefined): string | undefined =>
    JSON.stringify(SETS.includes(key) && Array.isArray(value) ? [...value].sort() : value);
  return unique([...Object.keys(before), ...Object.keys(after)])
    .map((key) => ({ key, before: before[key], after: after[key] }))
    .filter((change) => text(change.key, change.before) !== text(change.key, change.after));
}

/** What would stay the same in a rename, the most telling first. */
const LIKENESSES: ((entry: SnapshotEntry) => string | undefined)[] = [
  ({ fields }) => JSON.stringify(fields),
  // A summary of more than the type holds the target.
  ({ summary }) => (summary.includes(" ") ? summary : undefined),
  ({ fields }) => fields.url?.toString(),
  ({ fields }) => fields.display_name?.toString(),
];

function likelyRenames(removed: readonly SnapshotEntry[], added: readonly SnapshotEntry[]): Map<string, string> {
  const [found, taken] = [new Map<string, string>(), new Set<string>()];
  for (const likeness of LIKENESSES) {
    const candidates = groupBy(
      added.filter(({ name }) => !taken.has(name)),
      likeness,
    );
    for (const entry of removed.filter(({ name }) => !found.has(name))) {
      const key = likeness(entry);
      const match = key === undefined ? undefined : candidates.get(key)?.shift();
      if (!match) continue;
      found.set(entry.name, match.name);
      taken.add(match.name);
    }
  }
  return found;
}

export function compareLists(before: readonly SnapshotEntry[], after: readonly SnapshotEntry[]): ListChanges {
  const earlier = new Map(before.map((entry) => [entry.name, entry]));
  const pairs = after.map((entry) => {
    const name = [entry.name, ...(entry.previousNames ?? [])].find((candidate) => earlier.has(candidate));
    return { entry, was: name === undefined ? undefined : earlier.get(name) };
  });
  const kept = pairs.flatMap(({ entry, was }) => (was ? { entry, was } : []));
  const keptBefore = new Set(kept.map(({ was }) => was));
  const added = pairs.flatMap(({ entry, was }) => (was ? [] : entry));
  const removed = before.filter((entry) => !keptBefore.has(entry));
  const renames = likelyRenames(removed, added);
  return {
    added,
    removed: removed.map((entry) => ({ entry, likelyNow: renames.get(entry.name) })),
    renamed: kept.flatMap(({ entry, was }) => (entry.name === was.name ? [] : { from: was.name, to: entry.name })),
    changed: kept.flatMap(({ entry, was }) => {
      const isTheRename = ({ key }: FieldChange): boolean => key === "previous_names" && entry.name !== was.name;
      const changes = compareFields(was.fields, entry.fields).filter((change) => !isTheRename(change));
      return changes.length > 0 ? { name: entry.name, changes } : [];
    }),
    reordered: before.filter((entry) => keptBefore.has(entry)).some((entry, index) => entry !== kept[index]?.was),
  };
}
