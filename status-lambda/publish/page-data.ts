// The files that Perch's own page reads, field by field.
import {
  PUBLISHED_VERSION as version,
  type DetailsFile,
  type EndpointDetails,
  type HistoryFile,
  type PublishedEndpoint,
  type StatusFile,
} from "../../model/formats/published";
import { LISTED_INCIDENTS, SHOWN_DAYS } from "../../model/formats/status-words";
import { entryOf, groupBy } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { iso } from "../../model/util/time";
import { Calendar, dateOf } from "../history/calendar";
import { listedIncidents } from "../history/listed-incidents";
import { unpack, type Packed } from "../history/packed";
import type { Digests, MonitorDetails } from "../state/digests";
import type { Checkpoint } from "../state/live";
import { latestIncidents, publishedIncident, type PublicService, type PublicView } from "./public-view";

const EARLIER_DAYS_UNKNOWN = Array<null>(SHOWN_DAYS - 1).fill(null);
const NO_PAST: MonitorDetails = { latency: { "24h": [], "7d": [], "30d": [] }, months: [], incidents: [] };

function endpointOf(view: PublicService, timeText: (time: number) => string): PublishedEndpoint {
  const { monitor, status, uptime, regions, staleAt } = view;
  return {
    name: monitor.name,
    display_name: monitor.displayName,
    status,
    announced_status: view.announcedStatus,
    uptime_24h: uptime["24h"],
    uptime_7d: uptime["7d"],
    uptime_30d: uptime["30d"],
    uptime_90d: uptime["90d"],
    latency_ms: view.latencyMs,
    stale_after: staleAt === undefined ? null : timeText(staleAt),
    details: monitor.detailsFile,
    group: monitor.group,
    description: monitor.description,
    target: monitor.target,
    regions: regions.length > 0 ? regions : undefined,
    paused: monitor.paused || undefined,
  };
}

export function statusFile(view: PublicView, historyTag: string): string {
  const { monitors } = view;
  const { checkedAt, staleAt } = view.runs;
  const hasRuns = checkedAt > 0 && staleAt > checkedAt;
  // Monitors that run together go stale together, and formatting a time is slow.
  const texts = new Map<number, string>();
  const timeText = (time: number): string => entryOf(texts, time, () => iso(time));
  return JSON.stringify({
    version,
    last_updated: checkedAt > 0 ? iso(checkedAt) : null,
    stale_after_seconds: hasRuns ? Math.ceil((staleAt - checkedAt) / 1000) : null,
    overall_status: view.overall,
    page: view.page,
    endpoints: monitors.map((monitor) => endpointOf(monitor, timeText)),
    incidents: latestIncidents(view).filter(({ ended_at }) => !ended_at),
    announcements: view.announcements.filter(({ ended_at }) => !ended_at),
    maintenance: view.maintenance.map(({ published }) => published),
    history_tag: historyTag,
  } satisfies StatusFile);
}

/** A hash of all that history.json is made from, so that telling whether it changed does not need the digest. */
export function historyTagOf(view: PublicView, { daysHash, baseline }: Checkpoint): string {
  const bars = view.monitors.map(({ monitor, today }) => [monitor.name, today]);
  // The digest has those that ended earlier.
  const incidents = latestIncidents(view).filter(({ ended_at }) => Date.parse(ended_at ?? "") >= baseline.until);
  const closed = [...incidents, ...view.announcements.filter(({ ended_at }) => ended_at)];
  const completed = view.completedMaintenance.map(({ published }) => published);
  return shortHash(JSON.stringify([daysHash, view.today, bars, closed, completed]));
}

export function historyFile(view: PublicView, digest: Digests["days"], tag: string): string {
  const earlierDays = new Map(digest.monitors.map(({ name, days }) => [name, days]));
  return JSON.stringify({
    version,
    tag,
    dates: Array.from({ length: SHOWN_DAYS }, (_, index) => dateOf(view.today - SHOWN_DAYS + 1 + index)),
    endpoints: view.monitors.map(({ monitor: { name }, today }) => ({
      name,
      days: [...(earlierDays.get(name) ?? EARLIER_DAYS_UNKNOWN), today],
    })),
    incidents: latestIncidents(view, digest.closedIncidents).filter(({ ended_at }) => ended_at),
    announcements: view.announcements.filter(({ ended_at }) => ended_at),
    maintenance: view.completedMaintenance.map(({ published }) => published),
  } satisfies HistoryFile);
}

/** The monitors of each details file, by its path. */
export function detailsFileMembers(view: PublicView): Map<string, PublicService[]> {
  return groupBy(view.monitors, ({ monitor }) => `details/${monitor.detailsFile}.json`);
}

function detailsOf(service: PublicService, calendar: Calendar, today: number, past = NO_PAST): EndpointDetails {
  const {
    monitor: { name },
    incidents,
    firstLatency,
  } = service;
  const byStart = new Map([...past.incidents, ...incidents].map((incident) => [incident.start, incident]));
  const all = [...byStart.values()].sort((a, b) => a.start - b.start);
  const listed = listedIncidents(all, calendar, today)
    .map((incident) => publishedIncident(name, incident))
    .reverse();
  const earlier = listed.splice(LISTED_INCIDENTS.perMonitor);
  return {
    name,
    latency: firstLatency ?? past.latency,
    months: past.months,
    incidents: listed,
    earlier_incidents: earlier.length > 0 ? earlier : undefined,
  };
}

/** The details digest, by monitor. */
export type MonitorPasts = ReadonlyMap<string, Packed<MonitorDetails>>;

export function detailsFile(
  { page, today }: PublicView,
  members: readonly PublicService[],
  pasts: MonitorPasts,
): string {
  const calendar = new Calendar(page.time_zone);
  const endpoints = members.map((member) => {
    const past = pasts.get(member.monitor.name);
    return detailsOf(member, calendar, today, past === undefined ? undefined : unpack(past));
  });
  return JSON.stringify({ version, endpoints } satisfies DetailsFile);
}
