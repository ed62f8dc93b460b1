// What the page shows of the past, worked out by each compaction so that publishing never reads the archive.
import { LIVE_KEYS } from "../../model/aws/names";
import { LISTED_INCIDENTS } from "../../model/formats/status-words";
import type { Store } from "../../model/storage/store";
import type { MonitorPast } from "../history/baseline";
import { lastChangeOf, type Incident } from "../history/incidents";
import { pack, type Packed } from "../history/packed";
import { decodeJson, saveJson, STATE_VERSION, unlessCorrupt } from "./stored-json";

export interface NamedIncident extends Incident {
  monitor: string;
}

export type MonitorDetails = Omit<MonitorPast, "name" | "days" | "listedIncidents">;

/** They are stored apart because the bars change far more often than the charts, which are much larger. */
export interface Digests {
  days: {
    monitors: (Pick<MonitorPast, "name" | "days"> & { lastChangeAt?: number })[];
    closedIncidents: NamedIncident[];
  };
  details: [name: string, details: Packed<MonitorDetails>][];
}

/** Newest first. */
export function latestClosed(incidents: readonly NamedIncident[]): NamedIncident[] {
  const closed = incidents.filter(({ end }) => end !== undefined);
  return closed.sort((a, b) => b.start - a.start).slice(0, LISTED_INCIDENTS.overall);
}

export const emptyDigests = (): Digests => ({ days: { monitors: [], closedIncidents: [] }, details: [] });

export function addToDigests(digests: Digests, past: MonitorPast): void {
  const { name, days, latency, months, incidents, listedIncidents } = past;
  const { monitors, closedIncidents } = digests.days;
  monitors.push({ name, days, lastChangeAt: lastChangeOf(incidents) });
  digests.details.push([name, pack({ latency, months, incidents: listedIncidents })]);
  const earliest = closedIncidents[LISTED_INCIDENTS.overall - 1]?.start ?? -Infinity;
  const later = incidents.filter(({ start }) => start > earliest).map((incident) => ({ ...incident, monitor: name }));
  if (later.length > 0) digests.days.closedIncidents = latestClosed([...closedIncidents, ...later]);
}

export async function saveDigests(store: Store, checkpointId: string, digests: Digests): Promise<void> {
  for (const name of ["days", "details"] as const)
    await saveJson(store, LIVE_KEYS[name], { checkpointId, digest: digests[name] });
}

/** The stored digest is missing, or belongs to another checkpoint or version. A compaction makes it again. */
export class DigestUnavailable extends Error {}

export async function loadDigest<Name extends keyof Digests>(
  store: Store,
  name: Name,
  checkpointId: string,
): Promise<Digests[Name]> {
  const object = await store.get(LIVE_KEYS[name]);
  const stored = object && unlessCorrupt(() => decodeJson(LIVE_KEYS[name], object.body));
  if (stored?.checkpointId !== checkpointId || stored.version !== STATE_VERSION) throw new DigestUnavailable();
  return stored.digest as Digests[Name];
}
