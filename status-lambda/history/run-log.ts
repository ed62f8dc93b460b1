// Runs, cut down to what history needs. Neither order nor repetition changes what a log holds.
import { freshMsOf, runKey, type RunRecord } from "../../model/formats/run-record";
import { compareText } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { iso } from "../../model/util/time";
import { outcomeOf } from "./outcomes";

/** Times are milliseconds since 1970, here and in all stored state. */
export interface Run {
  at: number;
  region: string;
  canary: string;
  intervalMs: number;
  /** Its results say nothing about any moment after this. */
  staleAt: number;
  quorum: number;
  /** The regions that voted at the time. Undefined for a record of version 1. */
  regions?: string[];
  /** The positions of the monitors that this region judged alone. */
  soleVoters?: number[];
  /** The key of its record, if it shares one with a later run. */
  storedIn?: string;
  /** The id of the list of monitor names that `outcomes` and `latencies` line up with. */
  nameList: string;
  /** A character for each monitor: see outcomes.ts. */
  outcomes: string;
  /** Base64 of a little-endian 16-bit number for each monitor, 0 where there was no answer. */
  latencies: string;
}

export interface RunLog {
  /** Oldest first. */
  runs: Run[];
  nameLists: [id: string, names: string[]][];
}

export const EMPTY_LOG: RunLog = { runs: [], nameLists: [] };

export const nameListId = (names: readonly string[]): string => shortHash(names.join());

/** The key that a record of this run alone has. */
export function keyOfRun({ at, region, canary }: Run): string {
  return runKey({ startedAt: iso(at), region, canary });
}

export const recordKeyOf = (run: Run): string => run.storedIn ?? keyOfRun(run);

export const compareRuns = (a: Run, b: Run): number =>
  a.at - b.at || compareText(a.region, b.region) || compareText(a.canary, b.canary);

/** Every run of the logs, once. Where two logs hold the same run, the earlier log's copy is kept. */
export function mergeLogs(...logs: RunLog[]): RunLog {
  const sorted = logs.flatMap(({ runs }) => runs).sort(compareRuns);
  const runs = sorted.filter((run, index) => index === 0 || compareRuns(sorted[index - 1] as Run, run) !== 0);
  const used = new Set(runs.map(({ nameList }) => nameList));
  const nameLists = [...new Map(logs.flatMap((log) => log.nameLists))].filter(([id]) => used.has(id));
  return { runs, nameLists: nameLists.sort(([a], [b]) => compareText(a, b)) };
}

export function filterLog({ runs, nameLists }: RunLog, keep: (run: Run) => boolean): RunLog {
  return mergeLogs({ runs: runs.filter(keep), nameLists });
}

/** `staleAt` is for a run whose successor is not due a fixed interval later. */
export type RunReport = RunRecord & { staleAt?: number };

export function logOfRecord(record: RunReport): RunLog {
  const { startedAt, region, canary, intervalSeconds, quorum, regions, results } = record;
  const at = Date.parse(startedAt);
  const names = results.map(({ name }) => name);
  const latencies = Buffer.alloc(results.length * 2);
  results.forEach(({ latencyMs = 0 }, index) =>
    latencies.writeUInt16LE(Math.min(Math.ceil(latencyMs), 0xffff), index * 2),
  );
  const soleVoters = results.flatMap(({ soleVoter }, index) => (soleVoter ? index : []));
  const run: Run = {
    at,
    region,
    canary,
    intervalMs: intervalSeconds * 1000,
    staleAt: record.staleAt ?? at + freshMsOf(record),
    quorum,
    ...(regions && { regions }),
    ...(soleVoters.length > 0 && { soleVoters }),
    nameList: nameListId(names),
    outcomes: results.map(outcomeOf).join(""),
    latencies: latencies.toString("base64"),
  };
  return { runs: [run], nameLists: [[run.nameList, names]] };
}

export function addRecords(log: RunLog, records: readonly RunReport[]): RunLog {
  return mergeLogs(log, ...records.map(logOfRecord));
}
