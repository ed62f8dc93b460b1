import { runKeyAt, RUNS_PREFIX } from "../../model/formats/run-record";
import type { StatusPlan } from "../../model/planning/status-plan";
import { chunks, sum } from "../../model/util/collections";
import { DAY } from "../../model/util/time";
import { rulesOf, seal, type History } from "../history/history";
import { applyRenames } from "../history/renames";
import { filterLog, keyOfRun, mergeLogs } from "../history/run-log";
import { stopUnchecked } from "../history/stops";
import { dueKeys, readRuns, type RecordListener, type RecordServices } from "./read-records";

/** How long days stay unsealed for a record that cannot be read. History would grow without limit otherwise. */
const WAIT_FOR_UNREAD_MS = 7 * DAY;
const BATCH = 200;
/** A piece of a backlog ends after this many results, or when only the time to save and publish it is left. */
const PIECE = { results: 1_000_000, reserveMs: 60_000 };

export interface CaughtUp {
  history: History;
  /** False when records are still waiting. */
  complete: boolean;
}

/** Adds the oldest piece of the records that history lacks, applies renames and removals, and seals old days. */
export async function catchUp(
  start: History,
  plan: StatusPlan,
  services: RecordServices,
  { onRecord, onError }: RecordListener,
): Promise<CaughtUp> {
  const [rules, now] = [rulesOf(plan), services.now()];
  let history = applyRenames(start, plan.monitors, rules.calendar);
  let sealLimit = now;
  const holdSealing = (error: unknown): void => {
    sealLimit = now - WAIT_FOR_UNREAD_MS;
    onError(error);
  };

  const known = new Set(history.runs.map(keyOfRun));
  const listed = await services.history.list(RUNS_PREFIX, runKeyAt(history.sealedUntil));
  const waiting = dueKeys(listed, now).filter((key) => !known.has(key));
  let results = 0;
  for (const keys of chunks(waiting, BATCH)) {
    if (results >= PIECE.results || (results > 0 && services.remainingMs() < PIECE.reserveMs))
      return { history, complete: false };
    const read = await readRuns(keys, services, { onRecord, onError: holdSealing });
    const log = filterLog(read, ({ at }) => at >= history.sealedUntil);
    results += sum(log.runs.map(({ outcomes }) => outcomes.length));
    const renamed = applyRenames({ ...history, ...mergeLogs(history, log) }, plan.monitors, rules.calendar);
    history = seal(renamed, Math.min(log.runs.at(-1)?.at ?? 0, sealLimit), rules);
  }
  return { history: seal(stopUnchecked(history, plan.monitors, now), sealLimit, rules), complete: true };
}
