// Maintenance that is started with `perch maintenance`. It acts as a configured window does.
import { DOCUMENTS_PREFIX } from "../aws/names";
import type { MaintenanceWindow } from "../planning/maintenance";
import { isListOf, type StoredDocument } from "../storage/document";
import { DAY, iso, MINUTE } from "../util/time";
import type { ScopeResolver } from "./scope";

/** Every run reads the list, so it is kept short. A window that may still be running is never dropped. */
const MAX_PAST_WINDOWS = 50;
export const MAX_WINDOW_MINUTES = (7 * DAY) / MINUTE;

export interface AdHocWindow extends Pick<MaintenanceWindow, "title" | "description" | "monitors"> {
  id: string;
  start: number;
  end: number;
}

export const WINDOWS: StoredDocument<{ windows: AdHocWindow[] }> = {
  key: `${DOCUMENTS_PREFIX}maintenance.json`,
  version: 1,
  isValid: ({ windows }) =>
    isListOf(windows, { id: "string", title: "string", monitors: "object", start: "number", end: "number" }),
  empty: { windows: [] },
};

/** Oldest first. A write that is retried after a lost response finds its window there already. */
export function withWindow(windows: AdHocWindow[], added: AdHocWindow, now: number): AdHocWindow[] {
  if (windows.some(({ id }) => id === added.id)) return windows;
  const all = [...windows, added].sort((a, b) => a.start - b.start);
  const dropped = new Set(all.filter(({ end }) => end <= now).slice(0, -MAX_PAST_WINDOWS));
  return all.filter((window) => !dropped.has(window));
}

export function asConfigured(window: AdHocWindow, resolveScope: ScopeResolver): MaintenanceWindow {
  const { title, description, monitors, start, end } = window;
  const durationMinutes = (end - start) / MINUTE;
  return { title, description, monitors: resolveScope(monitors), start: iso(start), durationMinutes, timeZone: "UTC" };
}
