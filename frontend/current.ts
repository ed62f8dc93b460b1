// Joins the published files with the clock: a status that has gone stale is shown as unknown, never as up.
import type {
  HistoryFile,
  PublishedAnnouncement,
  PublishedDay,
  PublishedEndpoint,
  StatusFile,
} from "../model/formats/published";
import { announcedStatuses, overallStatus, worstOf } from "../model/formats/status-words";
import { entryOf } from "../model/util/collections";

/** One row of the page. Its `status` is the worse of its checks and of what has been posted about it. */
export interface Service extends PublishedEndpoint {
  /** `days` lines up with `dates`, which are in `timeZone`. Both are empty until the history has loaded. */
  dates: string[];
  days: PublishedDay[];
  timeZone: string;
  /** The posted incidents that name it. */
  announcements: PublishedAnnouncement[];
}

export interface Current extends StatusFile {
  now: number;
  /** Checks have stopped arriving. */
  stale: boolean;
  endpoints: Service[];
  history: HistoryFile | undefined;
}

function asUnknown(endpoint: PublishedEndpoint): PublishedEndpoint {
  const regions = endpoint.regions?.map(({ region }) => ({ region, status: "unknown" as const, latency_ms: null }));
  return { ...endpoint, status: "unknown", latency_ms: null, regions };
}

function withAnnounced(endpoint: PublishedEndpoint): PublishedEndpoint {
  const { status, announced_status } = endpoint;
  return announced_status ? { ...endpoint, status: worstOf([status, announced_status]), paused: undefined } : endpoint;
}

/** The first of each id. An incident that has just ended or reopened can be in two files at once. */
export function distinct<Item extends { id: string }>(items: readonly Item[]): Item[] {
  const seen = new Set<string>();
  return items.filter(({ id }) => !seen.has(id) && seen.add(id));
}

/** With `outOfTouch`, the file is too old a copy to vouch for anything. */
export function currentOf(
  file: StatusFile,
  history: HistoryFile | undefined,
  now: number,
  outOfTouch: boolean,
): Current {
  const stale =
    file.last_updated !== null && now > Date.parse(file.last_updated) + (file.stale_after_seconds ?? 0) * 1000;
  const holds = ({ stale_after, paused }: PublishedEndpoint): boolean =>
    paused ?? !(stale || outOfTouch || (stale_after !== null && now > Date.parse(stale_after)));
  const days = new Map(history?.endpoints.map((endpoint) => [endpoint.name, endpoint.days]));
  const announcements = new Map<string, PublishedAnnouncement[]>();
  for (const announcement of distinct([...file.announcements, ...(history?.announcements ?? [])]))
    for (const name of announcement.monitors) entryOf(announcements, name, () => []).push(announcement);

  const endpoints = file.endpoints.map((endpoint) => ({
    ...withAnnounced(holds(endpoint) ? endpoint : asUnknown(endpoint)),
    dates: history?.dates ?? [],
    days: days.get(endpoint.name) ?? [],
    timeZone: file.page.time_zone,
    announcements: announcements.get(endpoint.name) ?? [],
  }));
  const overall_status = overallStatus(endpoints, announcedStatuses(file.announcements));
  return { ...file, now, stale, endpoints, history, overall_status };
}
