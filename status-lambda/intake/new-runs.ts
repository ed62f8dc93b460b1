// Finds the runs that the live state does not have yet. Of a backlog it takes only the newest, which alerts need.
import { freshMsOf, runKey, runKeyAt, RUNS_PREFIX, type RunRecord } from "../../model/formats/run-record";
import type { StatusPlan } from "../../model/planning/status-plan";
import { groupBy, sum } from "../../model/util/collections";
import { SECOND } from "../../model/util/time";
import { RECENT_RUNS } from "../history/replay";
import { filterLog, keyOfRun, mergeLogs, type RunLog } from "../history/run-log";
import type { CheckpointedState } from "../state/live";
import { dueKeys, readRuns, type RecordListener, type RecordServices } from "./read-records";

/** How much of a backlog is read before alerting. A compaction reads the rest. */
const NEWEST = { results: 120_000, runs: 500 };

/** The region and the canary. */
const runnerOf = (key: string): string => key.slice(runKeyAt(0).length);

/** Whether a record is current and its runner's previous one is known, so that no event can be missing. */
function isNextRun(record: RunRecord, known: ReadonlySet<string>, now: number): boolean {
  const [key, at] = [runKey(record), Date.parse(record.startedAt)];
  const earliest = runKeyAt(at - 1.5 * record.intervalSeconds * SECOND);
  const isPrevious = (other: string): boolean => other > earliest && other < key && runnerOf(other) === runnerOf(key);
  return at + freshMsOf(record) >= now && [...known].some(isPrevious);
}

/** Each runner's newest keys: always enough to confirm an outage and to see a pattern. */
function newestKeys(keys: readonly string[], { monitors }: StatusPlan): string[] {
  const needed = monitors.reduce((most, { failuresToAlert }) => Math.max(most, failuresToAlert), RECENT_RUNS);
  const resultsInRound = sum(monitors.map(({ voters }) => voters?.length ?? 1));
  const runs = Math.max(needed, Math.min(NEWEST.runs, Math.floor(NEWEST.results / resultsInRound)));
  return [...groupBy(keys, runnerOf).values()].flatMap((own) => own.slice(-runs));
}

export interface NewRuns {
  log: RunLog;
  /** Older records are still waiting. */
  hasBacklog: boolean;
}

/**
 * Reads the records that an event names. A listing costs as much as a write, so the bucket is listed only when no
 * record is named, when one is old or follows a gap, or when `alwaysList` is set.
 */
export async function findNewRuns(
  { checkpoint, log }: CheckpointedState,
  { named, alwaysList }: { named: readonly string[]; alwaysList: boolean },
  plan: StatusPlan,
  services: RecordServices,
  { onRecord, onError }: RecordListener,
): Promise<NewRuns> {
  const known = new Set([...checkpoint.knownKeys, ...log.runs.map(keyOfRun)]);
  const isNew = (key: string): boolean => !known.has(key);
  const unsealed = (found: RunLog): RunLog => filterLog(found, ({ at }) => at >= checkpoint.sealedUntil);

  let mustList = alwaysList || named.length === 0;
  const announced = await readRuns(dueKeys(named, services.now()).filter(isNew), services, {
    onError,
    onRecord(record) {
      mustList ||= !isNextRun(record, known, services.now());
      known.add(runKey(record));
      onRecord(record);
    },
  });
  if (!mustList) return { log: unsealed(announced), hasBacklog: false };

  for (const key of named) known.add(key);
  const listed = (await services.history.list(RUNS_PREFIX, checkpoint.listAfter).catch(onError)) ?? [];
  const due = dueKeys(listed, services.now());
  // Chosen among the known keys too, or each call would add the next older piece to the live state.
  const newest = newestKeys(due, plan).filter(isNew);
  const found = await readRuns(newest, services, { onRecord, onError });
  return { log: unsealed(mergeLogs(announced, found)), hasBacklog: due.filter(isNew).length > newest.length };
}
