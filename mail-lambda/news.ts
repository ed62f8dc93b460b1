// Compares the page with what has been seen of it, to find what subscribers have not heard.
import type { PublishedMaintenance } from "../model/formats/published";
import { stageOf, type MaintenanceStage } from "../model/formats/status-words";
import { compareAnnouncements, compareNotices } from "../model/notices/seen";
import type { SubscriberPlan } from "../model/planning/subscriber-plan";
import { choiceResolver } from "../model/subscribers/choices";
import type { News, Seen } from "../model/subscribers/mailer-state";
import { unique } from "../model/util/collections";
import { DAY, HOUR, MINUTE } from "../model/util/time";
import type { PublicPage } from "./public-page";

const STAGES: MaintenanceStage[] = ["scheduled", "in_progress", "completed"];

/** The page lists a series' next occurrence as soon as one ends. Announcing each of a daily or weekly one is noise. */
function isFrequentRepeat(window: PublishedMaintenance, page: PublicPage, now: number): boolean {
  return [...page.maintenance.values()].some(
    ({ title, monitors, starts_at, ends_at }) =>
      title === window.title &&
      String(monitors) === String(window.monitors) &&
      Math.abs(now - Date.parse(ends_at)) < HOUR &&
      starts_at < window.starts_at &&
      Date.parse(window.starts_at) - Date.parse(starts_at) <= 7 * DAY + HOUR,
  );
}

function maintenanceNews(window: PublishedMaintenance, before: string[], page: PublicPage, now: number): News[] {
  const stage = stageOf(window, now);
  if (before.includes(stage)) return [];
  if (stage === "completed" && (before.length === 0 || Date.parse(window.ends_at) < now - DAY)) return [];
  if (stage === "scheduled" && isFrequentRepeat(window, page, now)) return [];
  return [{ kind: "maintenance", id: window.id, stage }];
}

/** However many rows change together, that is one mail. */
function outageNews(
  before: Seen,
  page: PublicPage,
  plan: SubscriberPlan,
  now: number,
): Pick<Seen, "down" | "paused"> & { news: News[] } {
  const { outagesAfterMinutes: minutes, choices } = plan;
  if (minutes === undefined) return { down: [], news: [] };
  const statusOf = (name: string): string | undefined => {
    const row = page.rows.get(name);
    return row?.stale_after && Date.parse(row.stale_after) < now ? "unknown" : row?.status;
  };
  const isPostedAsDown = (name: string): boolean => page.rows.get(name)?.announced_status === "outage";
  const resolve = choiceResolver(choices);
  const wasPaused = new Set(resolve(before.paused ?? []));
  const told = new Set(resolve(before.down).filter((name) => page.rows.has(name)));
  const failed = page.outages
    .filter(({ started_at, excluded_reason }) => !excluded_reason && Date.parse(started_at) <= now - minutes * MINUTE)
    .map(({ monitor }) => monitor)
    // A posted incident that calls it an outage has told them already.
    .filter((name) => !told.has(name) && statusOf(name) === "outage" && !isPostedAsDown(name));
  const open = new Set(page.outages.map(({ monitor }) => monitor));
  const isUp = (name: string): boolean =>
    !open.has(name) && !isPostedAsDown(name) && ["operational", "degraded"].includes(statusOf(name) ?? "");
  // A paused row is up only after a pass. A component is up as soon as its failing member is paused or removed.
  const hasPassed = (name: string): boolean => wasPaused.has(name) || !page.stopped.has(name);
  const stillDown = [...told].filter((name) => !isUp(name));
  const paused = stillDown.filter((name) => wasPaused.has(name) || page.rows.get(name)?.paused);
  const news: (News & { rows: string[] })[] = [
    { kind: "outage", rows: unique(failed) },
    { kind: "recovery", rows: [...told].filter(isUp).filter(hasPassed) },
  ];
  return {
    down: unique([...stillDown, ...failed]),
    paused: paused.length > 0 ? paused : undefined,
    news: news.filter(({ rows }) => rows.length > 0),
  };
}

export function findNews(
  before: Seen,
  page: PublicPage,
  plan: SubscriberPlan,
  now: number,
): { seen: Seen; news: News[] } {
  const windows = [...page.maintenance.values()];
  const announcements = compareAnnouncements(before.announcements, [...page.announcements.values()], now);
  const stagesOf = (window: PublishedMaintenance): string[] =>
    STAGES.slice(0, STAGES.indexOf(stageOf(window, now)) + 1);
  const maintenance = compareNotices(
    before.maintenance,
    windows.map((window) => ({ id: window.id, start: window.starts_at, steps: stagesOf(window) })),
    now,
  );
  const { news: ofOutages, ...outages } = outageNews(before, page, plan, now);
  return {
    seen: { announcements: announcements.seen, maintenance: maintenance.seen, ...outages },
    news: [
      ...announcements.updated.map(({ id, updates }): News => ({
        kind: "announcement",
        id,
        updateTimes: updates.map(({ at }) => at),
      })),
      ...ofOutages,
      ...windows.flatMap((each) => maintenanceNews(each, maintenance.stepsBefore.get(each.id) ?? [], page, now)),
    ],
  };
}
