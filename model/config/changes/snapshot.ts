// A loaded config as flat text, which can be stored with a deployment and compared with another.
import { relative, sep } from "node:path";
import { holdsCredential } from "../../monitors/credentials";
import { targetOf } from "../../monitors/check-types";
import { expandReferences, parseSecretReference } from "../../monitors/references";
import { compareText, groupBy, isRecord, mapStrings } from "../../util/collections";
import type { Price } from "../../util/price";
import { shortHash } from "../../util/short-hash";
import { iso } from "../../util/time";
import type { Config } from "../config";

export const SNAPSHOT_VERSION = 1;
/** The Terraform output that holds the snapshot of what is deployed, in Base64. */
export const SNAPSHOT_OUTPUT = "deployed_config";

/** Dotted keys, each with its value as it would be written, or the items of its list. */
export type Fields = Record<string, string | string[]>;

export interface SnapshotEntry {
  name: string;
  /** What it is, in a few words. */
  summary: string;
  previousNames?: string[];
  fields: Fields;
}

export interface Snapshot {
  version: number;
  settings: Fields;
  /** The entries of each list, under its key in the config. */
  lists: Record<string, SnapshotEntry[]>;
  dollars: Price;
}

const MASK = "***";
/** Follows a masked text, so that a change to what is masked still shows as a change. */
const FINGERPRINT = /\0[0-9a-f]*/g;

export const withoutFingerprints = (text: string): string => text.replace(FINGERPRINT, "");

function isOnlyReferences(text: string): boolean {
  const rest = expandReferences(text, (reference) => (parseSecretReference(reference) ? "" : undefined));
  return rest !== text && /^(Bearer|Basic|Token)?\s*$/i.test(rest);
}

/** A comparison ends up in pull requests and CI logs, so credentials that are written out are kept from it. */
function masked(text: string, keys: readonly string[]): string {
  const key = keys.at(-1) ?? "";
  const isSecret =
    (holdsCredential(key) && !key.endsWith("token_url")) ||
    /^(topic|passphrase|user)$/.test(key) ||
    keys.some((step) => /^env(ironment)?$/.test(step)) ||
    (/^(body|send_data|send)$/.test(key) && holdsCredential(text));
  if (isSecret) return isOnlyReferences(text) ? text : MASK;
  return text
    .replace(/^(\w+:\/\/)[^/\s]*@/, `$1${MASK}@`)
    .replace(/([?&])([^=&#?]+)=([^&#]*)/g, (whole, mark: string, name: string, value: string) =>
      holdsCredential(name) && !isOnlyReferences(value) ? `${mark}${name}=${MASK}` : whole,
    );
}

const isSet = ([, value]: [string, unknown]): boolean => value !== undefined && value !== null;
const keyText = (key: string): string => (/^[\w-]+$/.test(key) ? key : JSON.stringify(key));

function written(value: unknown, keys: readonly string[]): string {
  if (Array.isArray(value)) return `[${value.map((item) => written(item, keys)).join(", ")}]`;
  if (isRecord(value)) {
    const entries = Object.entries(value).filter(isSet);
    return `{ ${entries.map(([key, item]) => `${keyText(key)} = ${written(item, [...keys, key])}`).join(", ")} }`;
  }
  if (typeof value !== "string") return String(value);
  const shown = masked(value, keys);
  return JSON.stringify(shown) + (shown === value ? "" : `\0${shortHash(value)}`);
}

function fieldsOf(value: object, keys: readonly string[] = [], fields: Fields = {}): Fields {
  const entries = Object.entries(value).filter(isSet);
  for (const [key, item] of entries.sort(([a], [b]) => compareText(a, b))) {
    const path = [...keys, key];
    const name = path.map(keyText).join(".");
    if (isRecord(item)) fieldsOf(item, path, fields);
    else if (!Array.isArray(item)) fields[name] = written(item, path);
    else if (item.length > 0) fields[name] = item.map((each) => written(each, path));
  }
  return fields;
}

const scopeText = (monitors: readonly string[] | null | undefined): string =>
  !monitors ? "every monitor" : monitors.length > 5 ? `${monitors.length} monitors` : monitors.join(", ");

/** Windows and announcements have no name, so they go by title, and by their start too where titles repeat. */
function byTitle<T extends { title: string }>(items: readonly T[], startOf: (item: T) => string): [string, T][] {
  const named = [...groupBy(items, ({ title }) => JSON.stringify(title))].flatMap(([title, same]) =>
    same.map((item): [string, T] => [same.length > 1 ? `${title} of ${startOf(item)}` : title, item]),
  );
  return [...groupBy(named, ([name]) => name).values()].flatMap((same) =>
    same.map(([name, item], index): [string, T] => [index > 0 ? `${name} (${index + 1})` : name, item]),
  );
}

/** It says nothing of how the list was written or where its files are, so one list always gives one snapshot. */
export function snapshotOf(config: Config, baseDir: string, dollars: Price): Snapshot {
  const { monitors, scriptedCanaries, notifications, maintenance, announcements, ...rest } = config;
  const { source, loadWarnings, include, variables_file, blueprints, ...settings } = rest;
  const portable = <T>(value: T): T =>
    mapStrings(value, (text) =>
      `${text}${sep}`.startsWith(baseDir + sep) ? relative(baseDir, text).replaceAll(sep, "/") : text,
    );
  return {
    version: SNAPSHOT_VERSION,
    settings: fieldsOf(portable(settings)),
    lists: {
      monitors: monitors.map((monitor) => {
        const { name, uses, follows, ...keys } = monitor;
        const target = "url" in monitor ? masked(monitor.url, ["url"]) : targetOf(monitor).label;
        const summary = [monitor.type, target].filter(Boolean).join(" ");
        return { name, summary, previousNames: monitor.previous_names, fields: fieldsOf(keys) };
      }),
      scripts: portable(scriptedCanaries).map(({ name, ...keys }) => ({
        name,
        summary: keys.file,
        previousNames: keys.previous_names,
        fields: fieldsOf(keys),
      })),
      notifications: notifications.map(({ name, ...keys }) => ({
        name,
        summary: `${keys.type}, for ${scopeText(keys.monitors)}`,
        fields: fieldsOf(keys),
      })),
      maintenance: byTitle(maintenance, ({ start }) => start).map(([name, window]) => {
        const { durationMinutes: duration_minutes, timeZone: time_zone, until, ...keys } = window;
        const when = `${duration_minutes} minutes, ${keys.repeat ?? "once"} from ${keys.start} ${time_zone}`;
        return {
          name,
          summary: `${when}, for ${scopeText(keys.monitors)}`,
          fields: fieldsOf({ ...keys, duration_minutes, time_zone, until: until && iso(until) }),
        };
      }),
      announcements: byTitle(announcements, ({ started_at }) => started_at).map(([name, { id, ...keys }]) => ({
        name,
        summary: `from ${keys.started_at}`,
        fields: fieldsOf(keys),
      })),
    },
    dollars,
  };
}
