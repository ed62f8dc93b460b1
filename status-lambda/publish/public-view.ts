// The one place where a view is cut down to what the public may see. Every published file is made from the result.
import type { PublishedAnnouncement, PublishedIncident, PublishedPage, Status } from "../../model/formats/published";
import { announcedStatuses, overallStatus, worstOf } from "../../model/formats/status-words";
import { hasOwnRow, type StatusPlan } from "../../model/planning/status-plan";
import { compareText, entryOf } from "../../model/util/collections";
import { iso, SECOND } from "../../model/util/time";
import { Calendar } from "../history/calendar";
import { componentViews } from "../history/component-view";
import { incidentId, maintenanceMsOf, type Incident } from "../history/incidents";
import { generalReason } from "../history/outcomes";
import type { MonitorView, ServiceView, View } from "../history/view";
import { latestClosed, type NamedIncident } from "../state/digests";
import { documentsIn } from "../state/documents";
import type { CheckpointedState } from "../state/live";
import { publicAnnouncements, publicMaintenance, type PublicMaintenance } from "./public-notices";

export interface PublicService extends ServiceView {
  /** The worst that the open announcements which name it say. */
  announcedStatus?: Status;
}

export interface PublicView extends Pick<View, "now" | "today"> {
  /** The rows of the page: the components, and then the public monitors that are in none. */
  monitors: PublicService[];
  /** When the latest run behind any row started, and when the last of their results goes stale. 0 before the first. */
  runs: { checkedAt: number; staleAt: number };
  /** When this history began. */
  since: number;
  page: PublishedPage;
  url: string;
  overall: Status;
  announcements: PublishedAnnouncement[];
  maintenance: PublicMaintenance[];
  completedMaintenance: PublicMaintenance[];
}

export function publishedIncident(monitor: string, incident: Incident): PublishedIncident {
  const { start, end, outcome, stopped, maintenance, excluded } = incident;
  const started_at = iso(start);
  const maintenanceMs = maintenanceMsOf(incident, end ?? start);
  return {
    id: incidentId(monitor, started_at),
    monitor,
    started_at,
    ended_at: end === undefined ? null : iso(end),
    duration_seconds: end === undefined ? null : Math.round((end - start - maintenanceMs) / SECOND),
    maintenance_seconds: maintenance && end !== undefined ? Math.round(maintenanceMs / SECOND) : undefined,
    reason: generalReason(outcome),
    checks_stopped: stopped,
    excluded_reason: end === undefined ? undefined : excluded,
  };
}

/** Newest first: every open incident, and the latest closed ones. `earlier` are those that the view may not have. */
export function latestIncidents({ monitors }: PublicView, earlier: readonly NamedIncident[] = []): PublishedIncident[] {
  const recent = monitors.flatMap(({ monitor, incidents }) =>
    incidents.map((incident): NamedIncident => ({ ...incident, monitor: monitor.name })),
  );
  const all = [...new Map([...earlier, ...recent].map((each) => [`${each.monitor} ${each.start}`, each])).values()];
  const paused = new Map(monitors.map(({ monitor }) => [monitor.name, monitor.paused]));
  // Until the compaction that follows a deploy, `earlier` may name monitors that are no longer public.
  const shown = all.filter(({ monitor }) => paused.has(monitor));
  const open = shown.filter(({ end, monitor }) => end === undefined && !paused.get(monitor));
  return [...open, ...latestClosed(shown)]
    .sort((a, b) => b.start - a.start || compareText(a.monitor, b.monitor))
    .map((incident) => publishedIncident(incident.monitor, incident));
}

export function displayNamesOf({ monitors }: PublicView): Map<string, string> {
  return new Map(monitors.map(({ monitor }) => [monitor.name, monitor.displayName]));
}

/** The worse of what its checks say and what has been announced. `word` tells a pause from maintenance. */
export function shownState(service: PublicService): { status: Status; paused: boolean; word: Status | "paused" } {
  const { monitor, announcedStatus } = service;
  const status = announcedStatus ? worstOf([service.status, announcedStatus]) : service.status;
  const paused = monitor.paused && !announcedStatus;
  return { status, paused, word: paused ? "paused" : status };
}

export function overallOf(services: readonly PublicService[], announced?: readonly Status[]): Status {
  return overallStatus(services.map(shownState), announced);
}

function withAnnounced(services: ServiceView[], announcements: readonly PublishedAnnouncement[]): PublicService[] {
  const byName = new Map<string, Status[]>();
  for (const announcement of announcements)
    for (const status of announcedStatuses([announcement]))
      for (const name of announcement.monitors) entryOf(byName, name, () => []).push(status);
  return services.map((service) => {
    const statuses = byName.get(service.monitor.name);
    return statuses ? { ...service, announcedStatus: worstOf(statuses) } : service;
  });
}

/** From the runs alone. Maintenance can keep one monitor's state for weeks, but never the page's. */
function runsBehind(monitors: readonly MonitorView[]): PublicView["runs"] {
  const runs = { checkedAt: 0, staleAt: 0 };
  for (const { monitor, votes, checkedAt = 0 } of monitors) {
    if (!monitor.public && !monitor.memberOf) continue;
    runs.checkedAt = Math.max(runs.checkedAt, checkedAt);
    for (const { staleAt } of monitor.paused ? [] : votes) runs.staleAt = Math.max(runs.staleAt, staleAt);
  }
  return runs;
}

export function publicViewOf(view: View, plan: StatusPlan, live: CheckpointedState, url: string): PublicView {
  const { now, today } = view;
  const { incidents, windows } = documentsIn(live.documents);
  const announcements = publicAnnouncements(plan, incidents, now);
  const components = componentViews(view, plan, live.checkpoint.baseline, new Calendar(plan.page.time_zone));
  const monitors = withAnnounced(
    [...components, ...view.monitors.filter(({ monitor }) => hasOwnRow(monitor))],
    announcements,
  );
  return {
    now,
    today,
    monitors,
    runs: runsBehind(view.monitors),
    since: live.createdAt,
    page: plan.page,
    url: url.replace(/\/$/, ""),
    overall: overallOf(monitors, announcedStatuses(announcements)),
    announcements,
    ...publicMaintenance(plan, windows, { now, since: live.createdAt, deployedAt: live.plan.since }),
  };
}
