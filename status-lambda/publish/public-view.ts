// The one place where a view is cut down to what the public may see. Every published file is made from the result.
import type {
  PublishedAnnouncement,
  PublishedIncident,
  PublishedMaintenance,
  PublishedPage,
  Status,
} from "../../model/formats/published";
import { overallStatus } from "../../model/formats/status-words";
import { asConfigured } from "../../model/notices/ad-hoc-maintenance";
import { asAnnouncement } from "../../model/notices/incidents";
import { scopeResolver } from "../../model/notices/scope";
import { nextOccurrence, occurrencesFrom, type MaintenanceWindow } from "../../model/planning/maintenance";
import type { StatusPlan } from "../../model/planning/status-plan";
import { compareText } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { DAY, iso } from "../../model/util/time";
import { incidentId, type Incident } from "../history/incidents";
import { generalReason } from "../history/outcomes";
import type { MonitorView, View } from "../history/view";
import { latestClosed, type NamedIncident } from "../state/digests";
import { documentsIn } from "../state/documents";
import type { LiveState } from "../state/live";

/** One occurrence of a maintenance window. */
export interface PublicMaintenance {
  published: PublishedMaintenance;
  /** When it first appeared on the page. */
  announcedAt: number;
  running: boolean;
}

export interface PublicView extends View {
  /** When this history began. */
  since: number;
  page: PublishedPage;
  url: string;
  overall: Status;
  announcements: PublishedAnnouncement[];
  maintenance: PublicMaintenance[];
}

const IMPACT_STATUS = { none: [], minor: ["degraded"], major: ["outage"], critical: ["outage"] } as const;

export function publishedIncident(monitor: string, { start, end, outcome, stopped }: Incident): PublishedIncident {
  const started_at = iso(start);
  return {
    id: incidentId(monitor, started_at),
    monitor,
    started_at,
    ended_at: end === undefined ? null : iso(end),
    duration_seconds: end === undefined ? null : Math.round((end - start) / 1000),
    reason: generalReason(outcome),
    checks_stopped: stopped,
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

export function overallOf(monitors: readonly MonitorView[], announced?: readonly Status[]): Status {
  return overallStatus(
    monitors.map(({ status, monitor }) => ({ status, paused: monitor.paused })),
    announced,
  );
}

/** Gives the public names among those that something is about. Undefined when there are none: it is then private too. */
type PublicScope = (names: string[] | null) => { names: string[] | null } | undefined;

/** The config's announcements, without the updates that wait for their time. */
function announcementsDue({ announcements }: StatusPlan, now: number): StatusPlan["announcements"] {
  return announcements.map((each) => ({ ...each, updates: each.updates.filter(({ at }) => Date.parse(at) <= now) }));
}

function publicAnnouncements(all: StatusPlan["announcements"], publicScope: PublicScope): PublishedAnnouncement[] {
  const shown = all.flatMap(({ id, title, impact, started_at, monitors, updates }) => {
    const scope = publicScope(monitors);
    const ended_at = updates[0]?.status === "resolved" ? updates[0].at : null;
    return scope && updates.length > 0
      ? { id, title, impact, monitors: scope.names ?? [], started_at, ended_at, updates }
      : [];
  });
  return shown.sort((a, b) => compareText(b.started_at, a.started_at));
}

/** An occurrence appears when the config is deployed, or when the one before it ends. */
function announcementTime(window: MaintenanceWindow, start: number, deployedAt: number): number {
  let time = deployedAt;
  for (const earlier of occurrencesFrom(window, Math.max(deployedAt, start - 32 * DAY))) {
    if (earlier.start >= start) break;
    time = earlier.end;
  }
  return Math.min(time, start);
}

function maintenanceAt(
  windows: readonly { window: MaintenanceWindow; knownSince: number }[],
  now: number,
  publicScope: PublicScope,
): PublicMaintenance[] {
  const shown = windows.flatMap(({ window, knownSince }) => {
    const [scope, next] = [publicScope(window.monitors), nextOccurrence(window, now)];
    if (!scope || !next) return [];
    const { title, description } = window;
    const id = `maintenance-${shortHash(JSON.stringify([title, scope.names, next.start]))}`;
    return {
      published: { id, title, description, monitors: scope.names, starts_at: iso(next.start), ends_at: iso(next.end) },
      announcedAt: announcementTime(window, next.start, knownSince),
      running: next.start <= now,
    };
  });
  return shown.sort((a, b) => compareText(a.published.starts_at, b.published.starts_at));
}

export function publicViewOf(view: View, plan: StatusPlan, live: LiveState, url: string): PublicView {
  const monitors = view.monitors.filter(({ monitor }) => monitor.public);
  const publicNames = new Set(monitors.map(({ monitor }) => monitor.name));
  const publicScope: PublicScope = (scope) => {
    const names = scope?.filter((name) => publicNames.has(name)) ?? null;
    return names?.length === 0 ? undefined : { names };
  };
  const { incidents, windows } = documentsIn(live.documents);
  const resolveScope = scopeResolver(plan.monitors);
  const manual = incidents.map((incident) => asAnnouncement(incident, resolveScope));
  const announcements = publicAnnouncements([...announcementsDue(plan, view.now), ...manual], publicScope);
  const maintenance = [
    ...plan.maintenance.map((window) => ({ window, knownSince: live.plan.since })),
    ...windows.map((window) => ({ window: asConfigured(window, resolveScope), knownSince: window.start })),
  ];
  const announced = announcements.flatMap(({ ended_at, impact }) => (ended_at ? [] : IMPACT_STATUS[impact]));
  return {
    ...view,
    monitors,
    since: live.createdAt,
    page: plan.page,
    url: url.replace(/\/$/, ""),
    overall: overallOf(monitors, announced),
    announcements,
    maintenance: maintenanceAt(maintenance, view.now, publicScope),
  };
}
