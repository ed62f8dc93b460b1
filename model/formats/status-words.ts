// How statuses are ranked, and how much the page lists. The page bundles this file, so it must need nothing from Node.
import type { PublishedAnnouncement, PublishedDay, PublishedMaintenance, Status } from "./published";

/** The number of days in history.json, and of bars for each monitor on the page. */
export const SHOWN_DAYS = 90;

/** How many closed incidents are listed: of all services together, of each one, and of each of its days before those. */
export const LISTED_INCIDENTS = { overall: 100, perMonitor: 50, perEarlierDay: 10 };

export const MAJOR_OUTAGE_BELOW_PERCENT = 95;

/** The colours of a day's bar, on the page and in a report. */
export const BAR_KINDS = ["ok", "slow", "minor", "major", "in-maintenance", "none"] as const;
export type BarKind = (typeof BAR_KINDS)[number];

export function barKindOf(day: PublishedDay): BarKind {
  if (day === null || day === 100) return day ? "ok" : "none";
  if (day.down_seconds > 0) return (day.uptime ?? 0) < MAJOR_OUTAGE_BELOW_PERCENT ? "major" : "minor";
  if (day.degraded_seconds > 0) return "slow";
  if (day.maintenance_seconds > 0) return "in-maintenance";
  return day.uptime === null ? "none" : "ok";
}

export type MaintenanceStage = "scheduled" | "in_progress" | "completed";

export function stageOf({ starts_at, ends_at }: PublishedMaintenance, now: number): MaintenanceStage {
  return now >= Date.parse(ends_at) ? "completed" : now >= Date.parse(starts_at) ? "in_progress" : "scheduled";
}

export const IMPACT_STATUS = { none: undefined, minor: "degraded", major: "outage", critical: "outage" } as const;

/** What the open ones among these make of the page, or of a service that they name. */
export function announcedStatuses(announcements: readonly PublishedAnnouncement[]): Status[] {
  return announcements.flatMap(({ ended_at, impact }) => (ended_at ? [] : (IMPACT_STATUS[impact] ?? [])));
}

const WORST_FIRST: Status[] = ["outage", "degraded", "unknown", "maintenance", "operational"];

export function worstOf(statuses: readonly Status[]): Status {
  return WORST_FIRST.find((status) => statuses.includes(status)) ?? "unknown";
}

/** The status of a group or of the page. A paused monitor has no part in it, unless all are paused. */
export function overallStatus(
  monitors: readonly { status: Status; paused?: boolean }[],
  announced: readonly Status[] = [],
): Status {
  const checked = monitors.filter(({ paused }) => !paused);
  return worstOf([...(checked.length > 0 ? checked : monitors).map(({ status }) => status), ...announced]);
}
