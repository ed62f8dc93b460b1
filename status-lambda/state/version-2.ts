// Brings what version 2 stored up to date. Version 1 is first made into version 2.

type Json = Record<string, unknown>;

/** What the archive and the live state both hold. */
function migrateShared(value: Json): Json {
  return value;
}

export const migrateArchive2 = (archive: Json): Json => migrateShared(archive);

export const migrateLiveState2 = (live: Json): Json => migrateShared(live);
