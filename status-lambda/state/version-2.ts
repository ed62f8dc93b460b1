// Brings what version 2 stored up to date. Version 1 is first made into version 2.
import { isRecord } from "../../model/util/collections";
import { migrateAlerts2, type AlertStateV2 } from "./version-2-alerts";

type Json = Record<string, unknown>;

/** What the archive and the live state both hold. */
function migrateShared(value: Json): Json {
  const { alerts } = value;
  // Anything else is left to be found corrupt.
  const isWhole = isRecord(alerts) && Array.isArray(alerts.outbox);
  return { ...value, alerts: isWhole ? migrateAlerts2(alerts as unknown as AlertStateV2) : undefined };
}

export const migrateArchive2 = (archive: Json): Json => migrateShared(archive);

export const migrateLiveState2 = (live: Json): Json => migrateShared(live);
