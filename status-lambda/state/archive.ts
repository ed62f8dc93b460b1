// The archive: all of history in one object, brought up to date each hour. It alone is a full backup.
import { STATE_KEY } from "../../model/aws/names";
import type { Store } from "../../model/storage/store";
import { EMPTY_HISTORY, packRollup, type History, type MonitorRollup } from "../history/history";
import { NO_ALERTS, type AlertState } from "../notify/alert-state";
import type { Documents } from "./documents";
import { decodeJson, saveJson, STATE_VERSION, withShapeOf, type Stored } from "./stored-json";
import { migrateVersion1 } from "./version-1";
import { migrateArchive2 } from "./version-2";

const BACKFILL_TRIES = 3;

export interface Archive extends History {
  createdAt: number;
  backfillTriesLeft: number;
  /** A copy of the live state's, from which a new live state can start. */
  alerts: AlertState;
  documents?: Documents;
}

export function emptyArchive(now: number): Archive {
  return { ...EMPTY_HISTORY, createdAt: now, backfillTriesLeft: BACKFILL_TRIES, alerts: NO_ALERTS };
}

/** `migrated` is true for one that is still stored in an earlier format. */
export function decodeArchive(body: Buffer): { archive: Archive; migrated: boolean } {
  const { version, ...value } = decodeJson(STATE_KEY, body);
  const migrated = version !== STATE_VERSION;
  const sinceVersion2 = version === 1 ? migrateVersion1(value, BACKFILL_TRIES) : value;
  const current = migrated ? migrateArchive2(sinceVersion2) : value;
  const archive = withShapeOf(STATE_KEY, current, emptyArchive(0));
  // Before version 3, rollups were not packed.
  if (migrated) archive.rollups = (current.rollups as MonitorRollup[]).map(packRollup);
  return { archive, migrated };
}

export async function loadArchive(store: Store): Promise<(Stored<Archive> & { migrated: boolean }) | undefined> {
  const object = await store.get(STATE_KEY);
  if (!object) return undefined;
  const { archive, migrated } = decodeArchive(object.body);
  return { value: archive, etag: object.etag, migrated };
}

/** The new ETag, or undefined when someone else has written since `etag` was read. */
export function saveArchive(store: Store, archive: Archive, etag: string | null): Promise<string | undefined> {
  return saveJson(store, STATE_KEY, archive, { expect: etag });
}
