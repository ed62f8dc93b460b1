// Resolves maintenance windows, announcements and channels: groups become monitor names, and times timestamps.
import { wordsOf } from "../../languages";
import { EMAIL_CHANNEL } from "../../monitors/alerting";
import { mapTemplates, parseSecretReference, referencesIn } from "../../monitors/references";
import { parseTime, repeatGapDays, type MaintenanceWindow } from "../../planning/maintenance";
import type { Announcement } from "../../schema/announcements";
import { DEFAULT_EMAIL_NAME, type Channel } from "../../schema/channels";
import type { Settings } from "../../schema/config";
import type { MaintenanceSettings } from "../../schema/maintenance";
import { compareText, unique, type Path } from "../../util/collections";
import { shortHash } from "../../util/short-hash";
import { DAY, formatDuration, iso, MINUTE } from "../../util/time";
import type { ScopedAnnouncement } from "../config";
import { quote, type Place } from "../diagnostics/problems";
import type { Item } from "./settings";

export interface Members {
  list: readonly { name: string; group?: string; labels?: string[] }[];
  /** False when another error may have hidden a name or a group. */
  allNamesKnown: boolean;
}

/** The monitor names that an entry's `monitors`, `groups` and `labels` select, or null when it has none of them. */
export function resolveScope(
  place: Place,
  path: Path,
  scope: { monitors?: string[]; groups?: string[]; labels?: string[] },
  { list, allNamesKnown }: Members,
): string[] | null {
  if (!scope.monitors && !scope.groups && !scope.labels) return null;
  const known = {
    monitors: new Set(list.map(({ name }) => name)),
    groups: new Set(list.flatMap(({ group }) => group ?? [])),
    labels: new Set(list.flatMap(({ labels }) => labels ?? [])),
  };
  for (const key of allNamesKnown ? (["monitors", "groups", "labels"] as const) : []) {
    for (const name of scope[key]?.filter((given) => !known[key].has(given)) ?? []) {
      const hint = place.suggest(name, () => known[key]) || " Remove it here.";
      place.report(`there is no ${key.slice(0, -1)} ${quote(name)} that this can apply to.${hint}`, [...path, key]);
    }
  }
  const selected = list.filter(
    ({ group, labels }) =>
      (group !== undefined && scope.groups?.includes(group)) || labels?.some((label) => scope.labels?.includes(label)),
  );
  return unique([...(scope.monitors ?? []), ...selected.map(({ name }) => name)]);
}

/** Someone who writes the last day of a series as `end` would get occurrences that overlap, and no alerts in between. */
function checkLength(place: Place, path: Path, window: MaintenanceSettings, lengthMs: number): void {
  if (!window.repeat) return;
  const { shortest, longest } = repeatGapDays(window.repeat, window.weekdays);
  const overlaps = lengthMs > shortest * DAY;
  const neverEnds = lengthMs >= longest * DAY && window.until === undefined;
  if (!overlaps && !neverEnds) return;
  const key = window.end === undefined ? "duration_minutes" : "end";
  place.refuse(
    [...path, key],
    window[key],
    `each occurrence would last ${formatDuration(lengthMs)} and run into the next. ` +
      `Use ${key} for a single occurrence, and until for the last day of the series`,
  );
}

export function resolveWindow(
  place: Place,
  path: Path,
  window: MaintenanceSettings,
  page: Pick<Settings["status_page"], "time_zone" | "language">,
  members: Members,
): MaintenanceWindow {
  const { description, start, end, repeat, weekdays, time_zone: timeZone = page.time_zone } = window;
  const startsAt = parseTime(start, timeZone).toMillis();
  const durationMinutes = end
    ? (parseTime(end, timeZone).toMillis() - startsAt) / MINUTE
    : (window.duration_minutes ?? 0);
  if (durationMinutes <= 0) place.refuse([...path, "end"], end, `it must be after the start, "${start}"`);
  checkLength(place, path, window, durationMinutes * MINUTE);

  const last = window.until === undefined ? undefined : parseTime(window.until, timeZone);
  const until = (window.until?.length === "YYYY-MM-DD".length ? last?.endOf("day") : last)?.toMillis();
  if (until !== undefined && until < startsAt)
    place.refuse([...path, "until"], window.until, `it must be after the start, "${start}"`);
  return {
    title: window.title ?? wordsOf(page).maintenance.defaultTitle,
    description,
    monitors: resolveScope(place, path, window, members),
    start,
    durationMinutes,
    timeZone,
    repeat,
    weekdays,
    until,
  };
}

export function resolveAnnouncement(
  place: Place,
  path: Path,
  announcement: Announcement,
  zone: string,
  members: Members,
): ScopedAnnouncement {
  const updates = announcement.updates
    .map((update) => ({ ...update, at: iso(parseTime(update.at, zone).toMillis()) }))
    .sort((a, b) => compareText(a.at, b.at))
    .reverse();
  const startedAt = updates.at(-1)?.at ?? "";
  return {
    id: `announcement-${shortHash(startedAt + announcement.title)}`,
    title: announcement.title,
    impact: announcement.impact,
    monitors: resolveScope(place, path, announcement, members),
    started_at: startedAt,
    updates,
  };
}

export function resolveChannels(
  channels: readonly Item<Settings["notifications"][number]>[],
  members: Members,
): Channel[] {
  const names = new Set([EMAIL_CHANNEL]);
  return channels.map(({ place, path, value: { groups, labels, ...channel } }) => {
    const name = channel.name ?? (channel.type === "email" ? DEFAULT_EMAIL_NAME : channel.type);
    if (names.has(name))
      place.refuse([...path, "name"], channel.name, `another channel is called "${name}". Give each its own name`);
    names.add(name);
    mapTemplates(channel, (text, at) => {
      for (const reference of referencesIn(text).filter((found) => !parseSecretReference(found))) {
        place.report(`\${${reference}} is not a secret reference. Write \${AWS_SSM:name} or \${AWS_SECRET:name}.`, [
          ...path,
          ...at,
        ]);
      }
      return text;
    });
    return {
      ...channel,
      name,
      monitors: resolveScope(place, path, { ...channel, groups, labels }, members) ?? undefined,
    };
  });
}
