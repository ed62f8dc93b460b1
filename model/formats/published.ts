// The files that the page reads. Times are ISO 8601 in UTC. An uptime is 0 to 100, or null without data.
import type { Language } from "../languages";

export const PUBLISHED_VERSION = 1;

export type Status = "operational" | "degraded" | "outage" | "maintenance" | "unknown";

export interface PublishedRegion {
  region: string;
  status: Status;
  latency_ms: number | null;
}

/** A monitor, or a component. */
export interface PublishedEndpoint {
  name: string;
  display_name: string;
  /** What its checks say. */
  status: Status;
  /** What the open announcements that name it say. The page, badges and the API show the worse of the two. */
  announced_status?: Status;
  /** The last 24 hours, to the run. */
  uptime_24h: number | null;
  /** These three count days in the page's zone, today included. */
  uptime_7d: number | null;
  uptime_30d: number | null;
  uptime_90d: number | null;
  latency_ms: number | null;
  /** After this moment `status` no longer holds, and a reader must take it as unknown. */
  stale_after: string | null;
  /** The number N of the file `details/N.json` that holds this endpoint. */
  details: number;
  group?: string;
  description?: string;
  /** Only with `show_target`. */
  target?: string;
  /** Only with several regions. */
  regions?: PublishedRegion[];
  /** Set by `enabled = false`. Its `status` is then "maintenance", and it has no part in the overall status. */
  paused?: true;
}

/** A span of failed runs of one endpoint. Its link is `/#incident/ID`, as is an announcement's or a maintenance's. */
export interface PublishedIncident {
  id: string;
  monitor: string;
  started_at: string;
  /** Null until a run passes. */
  ended_at: string | null;
  /** The time that it was down, which leaves out `maintenance_seconds`. */
  duration_seconds: number | null;
  maintenance_seconds?: number;
  /** In English, whatever the page's language. */
  reason: string;
  /** It ended because the monitor was paused or removed, and not with a passing run. */
  checks_stopped?: true;
  /** Set by `perch exclude`. Its time then counts as neither up nor down. */
  excluded_reason?: string;
}

export type UpdateStatus = "investigating" | "identified" | "monitoring" | "resolved";

export interface PublishedAnnouncement {
  id: string;
  title: string;
  impact: "none" | "minor" | "major" | "critical";
  monitors: string[];
  started_at: string;
  /** When it was resolved. Later updates, such as a post-mortem, do not move it. */
  ended_at: string | null;
  /** Newest first. model/formats/message.ts has the format of a message. */
  updates: { at: string; status: UpdateStatus; message: string }[];
}

export interface PublishedMaintenance {
  id: string;
  title: string;
  description?: string;
  /** Null when it covers every monitor. */
  monitors: string[] | null;
  starts_at: string;
  ends_at: string;
}

export interface PublishedPage {
  title: string;
  description?: string;
  /** A path on this site. */
  logo?: string;
  accent_color?: string;
  links: { label: string; url: string }[];
  /** The zone in which days are cut. */
  time_zone: string;
  language?: Language;
  /** Set when visitors can subscribe by email. */
  subscribe_by_email?: true;
  /** Set when the history is simulated. */
  sample?: true;
}

/** status.json, polled every 30 seconds. */
export interface StatusFile {
  version: typeof PUBLISHED_VERSION;
  /** When the latest run started; null before the first. */
  last_updated: string | null;
  /** When `last_updated` is older than this, checks have stopped and no status here holds. */
  stale_after_seconds: number | null;
  overall_status: Status;
  page: PublishedPage;
  endpoints: PublishedEndpoint[];
  /** Open incidents, newest first. */
  incidents: PublishedIncident[];
  /** Announcements that are not resolved, newest first. */
  announcements: PublishedAnnouncement[];
  /** The running or next occurrence of each window, soonest first. */
  maintenance: PublishedMaintenance[];
  /** Changes whenever history.json does. */
  history_tag: string;
}

/** A day without data is null and a day without a fault is 100. Any other day gives its figures. */
export type PublishedDay =
  | null
  | 100
  | {
      uptime: number | null;
      outages: number;
      down_seconds: number;
      degraded_seconds: number;
      maintenance_seconds: number;
      excluded_seconds?: number;
    };

/** history.json */
export interface HistoryFile {
  version: typeof PUBLISHED_VERSION;
  /** status.json's `history_tag` when this is the current file. */
  tag: string;
  /** 90 dates, as YYYY-MM-DD in the page's zone, ending with today. */
  dates: string[];
  /** `days` lines up with `dates`. */
  endpoints: { name: string; days: PublishedDay[] }[];
  /** The latest closed incidents and resolved announcements, newest first. */
  incidents: PublishedIncident[];
  announcements: PublishedAnnouncement[];
  /** The latest completed maintenance, newest first. */
  maintenance?: PublishedMaintenance[];
}

/** The start of a bucket in seconds since 1970, then its median and 95th percentile in milliseconds. */
export type LatencyPoint = [start: number, median: number, p95: number];

export interface EndpointDetails {
  name: string;
  /** Oldest first. Buckets are an hour, six hours and a day long, and one without an answer is left out. */
  latency: Record<"24h" | "7d" | "30d", LatencyPoint[]>;
  /** Uptime of each month, as YYYY-MM, that has data, up to yesterday. Oldest first. */
  months: { month: string; uptime: number }[];
  /** The latest 50, newest first. */
  incidents: PublishedIncident[];
  /** Before those, the 10 longest of each of the 90 days. Newest first. */
  earlier_incidents?: PublishedIncident[];
}

/** details/N.json, fetched when a monitor is opened. */
export interface DetailsFile {
  version: typeof PUBLISHED_VERSION;
  endpoints: EndpointDetails[];
}
