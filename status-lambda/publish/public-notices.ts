// The announcements and the maintenance that the public may see, under the names that the public knows.
import type { ScopedAnnouncement } from "../../model/config/config";
import type { PublishedAnnouncement, PublishedMaintenance } from "../../model/formats/published";
import { SHOWN_DAYS, type MaintenanceStage } from "../../model/formats/status-words";
import { asConfigured, type AdHocWindow } from "../../model/notices/ad-hoc-maintenance";
import { asAnnouncement, resolvedAt, type ManualIncident } from "../../model/notices/incidents";
import { publicScopeOf, scopeResolver, servicesOf } from "../../model/notices/scope";
import {
  occurrencesFrom,
  repeatGapDays,
  type MaintenanceWindow,
  type Occurrence,
} from "../../model/planning/maintenance";
import type { StatusPlan } from "../../model/planning/status-plan";
import { compareText } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { DAY, iso } from "../../model/util/time";

const LISTED_COMPLETED = 50;

/** One occurrence of a maintenance window. */
export interface PublicMaintenance {
  published: PublishedMaintenance;
  stage: MaintenanceStage;
  /** When it first appeared on the page. */
  announcedAt: number;
  /** The latest moment at which it can have been changed. */
  changedAt: number;
  /** Its `monitors` are the public ones. */
  window: MaintenanceWindow;
}

/** Newest first. The config's are without the updates that wait for their time. */
export function publicAnnouncements(
  plan: StatusPlan,
  posted: readonly ManualIncident[],
  now: number,
): PublishedAnnouncement[] {
  const [publicScope, resolveScope] = [publicScopeOf(plan), scopeResolver(servicesOf(plan))];
  const publish = (announcement: ScopedAnnouncement, outlivesItsMonitors = false): PublishedAnnouncement[] => {
    const { id, title, impact, started_at, updates } = announcement;
    const monitors = announcement.monitors && publicScope(announcement.monitors);
    if (updates.length === 0 || (monitors?.length === 0 && !outlivesItsMonitors)) return [];
    return [{ id, title, impact, monitors: monitors ?? [], started_at, ended_at: resolvedAt(updates), updates }];
  };
  const isRemoved = (name: string): boolean => resolveScope([name])?.length === 0;
  return [
    ...plan.announcements.flatMap((each) =>
      publish({ ...each, updates: each.updates.filter(({ at }) => Date.parse(at) <= now) }),
    ),
    ...posted.flatMap((each) => publish(asAnnouncement(each, resolveScope), each.publicMonitors?.some(isRemoved))),
  ].sort((a, b) => compareText(b.started_at, a.started_at));
}

export function publishedOccurrence(window: MaintenanceWindow, { start, end }: Occurrence): PublishedMaintenance {
  const { title, description, monitors } = window;
  const id = `maintenance-${shortHash(JSON.stringify([title, monitors, start]))}`;
  return { id, title, description, monitors, starts_at: iso(start), ends_at: iso(end) };
}

/** The latest occurrence that is over, and the running or next one. A series has no past from before `since`. */
function occurrencesAround(
  window: MaintenanceWindow,
  now: number,
  since: number,
): { last?: Occurrence; next?: Occurrence } {
  const gapDays = window.repeat && repeatGapDays(window.repeat, window.weekdays).longest;
  // A day more, since a change of the clocks can stretch the gap.
  const from = gapDays ? Math.max(since, Math.min(now, window.until ?? now) - (gapDays + 1) * DAY) : -Infinity;
  let last: Occurrence | undefined;
  for (const occurrence of occurrencesFrom(window, Math.min(from, now))) {
    if (occurrence.end > now) return { last, next: occurrence };
    last = occurrence;
  }
  return { last };
}

/** What is running or to come, soonest first, and what has been completed, latest first. */
export function publicMaintenance(
  plan: StatusPlan,
  adHoc: readonly AdHocWindow[],
  { now, since, deployedAt }: { now: number; since: number; deployedAt: number },
): { maintenance: PublicMaintenance[]; completedMaintenance: PublicMaintenance[] } {
  const [publicScope, resolveScope] = [publicScopeOf(plan), scopeResolver(servicesOf(plan))];
  const windows = [
    ...plan.maintenance.map((window) => ({ window, knownSince: deployedAt })),
    ...adHoc.map((window) => ({ window: asConfigured(window, resolveScope), knownSince: window.start })),
  ];
  const all = windows.flatMap(({ window: given, knownSince }): PublicMaintenance[] => {
    const window = { ...given, monitors: given.monitors && publicScope(given.monitors) };
    if (window.monitors?.length === 0) return [];
    const { last, next } = occurrencesAround(window, now, since);
    const entry = (occurrence: Occurrence, stage: MaintenanceStage, appearedAt: number): PublicMaintenance => ({
      published: publishedOccurrence(window, occurrence),
      stage,
      announcedAt: Math.min(appearedAt, occurrence.start),
      changedAt: stage === "completed" ? Math.max(knownSince, occurrence.end) : knownSince,
      window,
    });
    return [
      ...(last && last.end > now - SHOWN_DAYS * DAY ? [entry(last, "completed", knownSince)] : []),
      // An occurrence appears when the config is deployed, or when the one before it ends.
      ...(next
        ? [entry(next, next.start <= now ? "in_progress" : "scheduled", Math.max(knownSince, last?.end ?? 0))]
        : []),
    ];
  });
  all.sort((a, b) => compareText(a.published.starts_at, b.published.starts_at));
  return {
    maintenance: all.filter(({ stage }) => stage !== "completed"),
    completedMaintenance: all
      .filter(({ stage }) => stage === "completed")
      .slice(-LISTED_COMPLETED)
      .reverse(),
  };
}
