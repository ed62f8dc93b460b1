// Reads the run records of a period, a few at a time, as one row for each result.
import { FAILURE_KINDS } from "../../model/formats/failure-kinds";
import { runKeyAt, runsIn, RUNS_PREFIX, type RunRecord } from "../../model/formats/run-record";
import { recordSchema } from "../../model/formats/run-record-schema";
import type { Store } from "../../model/storage/store";
import { chunks } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import { DAY, iso } from "../../model/util/time";
import type { Cell } from "./csv";

const KEYS_AT_ONCE = 5000;
const READS_AT_ONCE = 32;

export const RUN_COLUMNS = [
  "time",
  "name",
  "location",
  "status",
  "latency_ms",
  "interval_seconds",
  "attempts",
  "failure",
  "reason",
] as const;

export type RunRow = Record<(typeof RUN_COLUMNS)[number], Cell> & { time: string };

export interface RunQuery {
  from: number;
  until: number;
  /** The name under which to export a result, or undefined to leave it out. */
  nameOf(recorded: string): string | undefined;
  onUnreadable(key: string): void;
}

/**
 * A record is named after the last of its runs, so an agent's first upload after the period may hold runs from inside
 * it. The first record of each runner in the day after is therefore read too.
 */
async function* keysOf(store: Store, { from, until }: RunQuery): AsyncGenerator<string[]> {
  const [end, dayAfter] = [runKeyAt(until), runKeyAt(until + DAY)];
  const runnersAfter = new Set<string>();
  const isWanted = (key: string): boolean => {
    if (key < end) return true;
    const runner = key.slice(end.length);
    return key < dayAfter && !runnersAfter.has(runner) && Boolean(runnersAfter.add(runner));
  };
  for (let after: string | undefined = runKeyAt(from); after && after < dayAfter;) {
    const keys: string[] = await store.list(RUNS_PREFIX, after, KEYS_AT_ONCE);
    yield* chunks(keys.filter(isWanted), READS_AT_ONCE);
    after = keys.at(-1);
  }
}

function rowsOf(run: RunRecord, { from, until, nameOf }: RunQuery): RunRow[] {
  const at = Date.parse(run.startedAt);
  if (at < from || at >= until) return [];
  const time = iso(at);
  return run.results.flatMap(({ name: recorded, status, latencyMs, attempts, kind, summary, reason }) => {
    const name = nameOf(recorded);
    if (name === undefined) return [];
    return {
      time,
      name,
      location: run.region,
      status,
      latency_ms: latencyMs ?? null,
      interval_seconds: run.intervalSeconds,
      attempts: attempts ?? null,
      failure: kind ?? null,
      reason: reason ?? summary ?? (kind ? FAILURE_KINDS[kind].general : null),
    };
  });
}

/** Gives the rows of one run at a time. */
export async function* exportRuns(store: Store, query: RunQuery): AsyncGenerator<RunRow[]> {
  for await (const keys of keysOf(store, query)) {
    const objects = await Promise.all(keys.map((key) => store.get(key)));
    for (const [index, object] of objects.entries()) {
      // It has expired since the listing.
      if (!object) continue;
      const record = tryParseJson(object.body);
      // The schema's own result would lack the reasons.
      if (recordSchema.safeParse(record).success) yield* runsIn(record as RunRecord).map((run) => rowsOf(run, query));
      else query.onUnreadable(keys[index] as string);
    }
  }
}
