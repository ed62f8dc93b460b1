import { SET_ASIDE_PREFIX } from "../../model/aws/names";
import { RUN_RECORD_VERSION, runKeyAt, RUNS_PREFIX, runsIn, type RunRecord } from "../../model/formats/run-record";
import { recordSchema } from "../../model/formats/run-record-schema";
import { isRecord, mapLimited, unique } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import { MINUTE } from "../../model/util/time";
import { logOfRecord, mergeLogs, type RunLog } from "../history/run-log";
import type { StatusServices } from "../services";

const READS_AT_ONCE = 16;
/** How far ahead of our own clock a record's may be. */
const CLOCK_SKEW_MS = 5 * MINUTE;

export type RecordServices = Pick<StatusServices, "history" | "log" | "now" | "remainingMs">;

async function readRecord(key: string, { history, log }: RecordServices): Promise<RunRecord | undefined> {
  const object = await history.get(key);
  if (!object) return undefined;
  const value = tryParseJson(object.body);
  if (isRecord(value) && typeof value.version === "number" && value.version > RUN_RECORD_VERSION) {
    log.error(`${key} is from a newer Perch, and has been left for it.`);
    return undefined;
  }
  const record = recordSchema.safeParse(value).data;
  if (record) return record;
  await history.put(SET_ASIDE_PREFIX + key, object.body);
  await history.delete(key);
  log.error(`${key} is corrupt, and has been set aside as ${SET_ASIDE_PREFIX}${key}.`);
  return undefined;
}

/** The keys worth reading, oldest first. A record from the future waits for its time. */
export function dueKeys(keys: readonly string[], now: number): string[] {
  const future = runKeyAt(now + CLOCK_SKEW_MS);
  const isFuture = (key: string): boolean => key > future && /^\d{8}T/.test(key.slice(RUNS_PREFIX.length));
  return unique(keys)
    .filter((key) => key.startsWith(RUNS_PREFIX) && !isFuture(key))
    .sort();
}

export interface RecordListener {
  /** Gets each run. Those of one record come in order. */
  onRecord(record: RunRecord): void;
  /** One record that cannot be read holds up no other. */
  onError(error: unknown): void;
}

/** A record is many times the size of its run, so none is kept once it has been read. */
export async function readRuns(
  keys: readonly string[],
  services: RecordServices,
  { onRecord, onError }: RecordListener,
): Promise<RunLog> {
  const nameLists = new Map<string, string[]>();
  const runs = await mapLimited(keys, READS_AT_ONCE, async (key) => {
    const record = await readRecord(key, services).catch(onError);
    if (!record || Date.parse(record.startedAt) > services.now() + CLOCK_SKEW_MS) return [];
    return runsIn(record).flatMap((each, index, all) => {
      onRecord(each);
      const log = logOfRecord(each);
      for (const [id, names] of log.nameLists) nameLists.set(id, names);
      return index === all.length - 1 ? log.runs : log.runs.map((run) => ({ ...run, storedIn: key }));
    });
  });
  return mergeLogs({ runs: runs.flat(), nameLists: [...nameLists] });
}
