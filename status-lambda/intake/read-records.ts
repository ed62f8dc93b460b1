import * as z from "zod/mini";
import { SET_ASIDE_PREFIX } from "../../model/aws/names";
import { FAILURE_KINDS, type FailureKind } from "../../model/formats/failure-kinds";
import { RUN_RECORD_VERSION, runKeyAt, RUNS_PREFIX, type RunRecord } from "../../model/formats/run-record";
import { isRecord, mapLimited, unique } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import { MINUTE } from "../../model/util/time";
import { logOfRecord, mergeLogs, type RunLog } from "../history/run-log";
import type { StatusServices } from "../services";

const READS_AT_ONCE = 16;
/** How far ahead of our own clock a record's may be. */
const CLOCK_SKEW_MS = 5 * MINUTE;

// zod/mini, since the whole of zod is a noticeable part of a cold start.
const recordSchema: z.ZodMiniType<RunRecord> = z.object({
  version: z.literal([1, RUN_RECORD_VERSION]),
  canary: z.string().check(z.minLength(1)),
  region: z.string().check(z.minLength(1)),
  startedAt: z.iso.datetime({ offset: true }),
  intervalSeconds: z.number().check(z.positive(), z.maximum(86_400)),
  timeoutSeconds: z.number().check(z.nonnegative(), z.maximum(86_400)),
  quorum: z.int().check(z.positive()),
  regions: z.optional(z.array(z.string())),
  results: z.array(
    z.object({
      name: z.string().check(z.regex(/^[\w-]+$/)),
      status: z.enum(["up", "degraded", "down", "maintenance"]),
      latencyMs: z.optional(z.number().check(z.nonnegative())),
      kind: z.optional(z.enum(Object.keys(FAILURE_KINDS) as FailureKind[])),
      summary: z.optional(z.string()),
      soleVoter: z.optional(z.literal(true)),
      expiryOnly: z.optional(z.literal(true)),
      warnings: z.optional(
        z.array(z.object({ key: z.string(), summary: z.string(), expiresAt: z.optional(z.string()) })),
      ),
    }),
  ),
  unchecked: z.optional(z.array(z.object({ summary: z.string(), names: z.array(z.string()) }))),
});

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
  /** Gets each record, in no order. */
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
    onRecord(record);
    const log = logOfRecord(record);
    for (const [id, names] of log.nameLists) nameLists.set(id, names);
    return log.runs;
  });
  return mergeLogs({ runs: runs.flat(), nameLists: [...nameLists] });
}
