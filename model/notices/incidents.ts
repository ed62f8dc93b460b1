// Incidents that people open with `perch incident`. They are published as the config's announcements are.
import { DOCUMENTS_PREFIX } from "../aws/names";
import type { ScopedAnnouncement } from "../config/config";
import type { PublishedAnnouncement, UpdateStatus } from "../formats/published";
import type { StatusPlan } from "../planning/status-plan";
import { isListOf, type StoredDocument } from "../storage/document";
import { unique } from "../util/collections";
import { iso } from "../util/time";
import { publicScopeOf, scopeResolver, servicesOf, type ScopeResolver } from "./scope";

/** Resolved incidents beyond this many are dropped, oldest first. */
const MAX_RESOLVED = 100;

export interface IncidentUpdate {
  /** Lets a write that is retried after a lost response see that it has already been made. */
  id: string;
  at: number;
  status: UpdateStatus;
  message: string;
}

export interface ManualIncident extends Pick<PublishedAnnouncement, "id" | "title" | "impact"> {
  /** Null when it names none. */
  monitors: string[] | null;
  /** Those that were public when last in the config. Once one has left it, nothing else can tell that it was. */
  publicMonitors?: string[];
  /** Oldest first, and never empty. */
  updates: IncidentUpdate[];
}

const isUpdateList = (updates: unknown[]): boolean =>
  updates.length > 0 && isListOf(updates, { at: "number", status: "string", message: "string" });

export const INCIDENTS: StoredDocument<{ incidents: ManualIncident[] }> = {
  key: `${DOCUMENTS_PREFIX}incidents.json`,
  version: 1,
  isValid: ({ incidents }) =>
    isListOf(incidents, { id: "string", title: "string", impact: "string", monitors: "object", updates: "object" }) &&
    (incidents as ManualIncident[]).every(({ updates }) => isUpdateList(updates ?? [])),
  empty: { incidents: [] },
};

export const statusOf = ({ updates }: ManualIncident): UpdateStatus => updates.at(-1)?.status ?? "investigating";
export const openedAt = ({ updates }: ManualIncident): number => updates[0]?.at ?? 0;

/** When it was last resolved, from its updates, newest first. A post-mortem that follows does not move that. */
export function resolvedAt(updates: PublishedAnnouncement["updates"]): string | null {
  const lastOpen = updates.findIndex(({ status }) => status !== "resolved");
  return updates[(lastOpen === -1 ? updates.length : lastOpen) - 1]?.at ?? null;
}

/** Oldest first. A write that is retried after a lost response finds its incident there already. */
export function withIncident(incidents: ManualIncident[], added: ManualIncident): ManualIncident[] {
  if (incidents.some(({ id }) => id === added.id)) return incidents;
  const all = [...incidents, added].sort((a, b) => openedAt(a) - openedAt(b));
  const dropped = new Set(all.filter((incident) => statusOf(incident) === "resolved").slice(0, -MAX_RESOLVED));
  return all.filter((incident) => incident === added || !dropped.has(incident));
}

/** Notes each monitor's present name and whether it is public, since an incident can outlast both in the config. */
export function followConfig(
  incidents: readonly ManualIncident[],
  plan: Pick<StatusPlan, "monitors" | "components">,
): ManualIncident[] {
  const [resolveScope, publicScope] = [scopeResolver(servicesOf(plan)), publicScopeOf(plan)];
  return incidents.map((incident) => {
    const { monitors: named, publicMonitors: werePublic = [] } = incident;
    if (!named) return incident;
    const monitors = unique([...named, ...(resolveScope(named) ?? [])]);
    const isPublic = (name: string): boolean => {
      const present = resolveScope([name]) ?? [];
      return present.length > 0 ? present.includes(name) && publicScope(present).length > 0 : werePublic.includes(name);
    };
    return { ...incident, monitors, publicMonitors: monitors.filter(isPublic) };
  });
}

export function asAnnouncement(incident: ManualIncident, resolveScope: ScopeResolver): ScopedAnnouncement {
  const { id, title, impact, monitors } = incident;
  const updates = incident.updates.map(({ at, status, message }) => ({ at: iso(at), status, message })).reverse();
  return { id, title, impact, monitors: resolveScope(monitors), started_at: iso(openedAt(incident)), updates };
}
