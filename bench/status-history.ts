// Makes up records, and a long history of them, for a stack of some size.
import { seededRandom } from "../cli/local/seeded-random";
import { RUN_RECORD_VERSION, type RunRecord, type RunResult } from "../model/formats/run-record";
import type { RunPlan } from "../model/planning/run-plan";
import type { StatusPlan } from "../model/planning/status-plan";
import { DAY, HOUR, iso } from "../model/util/time";
import {
  EMPTY_HISTORY,
  rulesOf,
  packRollup,
  seal,
  unpackRollup,
  type History,
  type PackedRollup,
} from "../status-lambda/history/history";
import { addRecords, EMPTY_LOG, mergeLogs } from "../status-lambda/history/run-log";

/** Sealed days are worked out for this many monitors, and the others get copies. */
const DISTINCT_PASTS = 100;
const MEAN_TIME_TO_FAILURE_MS = 10 * DAY;

function recordAt(run: RunPlan, region: string, at: number, failureRate: number): RunRecord {
  const random = seededRandom(`${at} ${region} ${run.canary}`);
  const results = run.monitors.map(({ name }): RunResult =>
    random() < failureRate
      ? { name, status: "down", kind: "timeout", attempts: 3 }
      : { name, status: "up", latencyMs: 50 + Math.floor(random() * 300), attempts: 1 },
  );
  const { canary, intervalSeconds, timeoutSeconds, quorum, locations: regions = [region] } = run;
  const startedAt = iso(at + Math.floor(random() * 2000));
  return {
    version: RUN_RECORD_VERSION,
    canary,
    region,
    startedAt,
    intervalSeconds,
    timeoutSeconds,
    quorum,
    regions,
    results,
  };
}

/** Every shard's and region's record of one round. */
export function roundAt(runs: readonly RunPlan[], at: number, failureRate = 0): RunRecord[] {
  return runs.flatMap((run) =>
    (run.locations ?? ["us-east-1"]).map((region) => recordAt(run, region, at, failureRate)),
  );
}

/** One short run that may fail, and one long one that stands in for six hours of passes. */
function sealedDays(plan: StatusPlan, first: RunPlan, from: number, until: number): History {
  const few = { ...first, quorum: 1, regions: undefined, monitors: first.monitors.slice(0, DISTINCT_PASTS) };
  const [step, rules] = [6 * HOUR, rulesOf(plan)];
  const long = { ...few, intervalSeconds: step / 1000 - few.intervalSeconds };
  const records: RunRecord[] = [];
  // Sealing leaves the latest 200 runs alone, so the runs go on for that many past `until`.
  for (let at = from; at < until + 100 * step; at += step)
    records.push(
      ...roundAt([few], at, step / MEAN_TIME_TO_FAILURE_MS),
      ...roundAt([long], at + few.intervalSeconds * 1000),
    );
  const { rollups } = seal({ ...EMPTY_HISTORY, ...addRecords(EMPTY_HISTORY, records) }, Infinity, rules);
  const pasts = rollups.map(unpackRollup).map((rollup) => {
    const [, packed] = packRollup({ ...rollup, votes: [], incidents: rollup.incidents.filter(({ end }) => end) });
    return packed;
  });
  const copies = plan.monitors.map(({ name }, index): PackedRollup => [name, pasts[index % pasts.length] as string]);
  return { ...EMPTY_HISTORY, sealedUntil: until, rollups: pasts.length > 0 ? copies : [] };
}

/** Each monitor fails one run in about ten days, and none has failed today, unless all have flapped for the last day. */
export function historyOf(
  plan: StatusPlan,
  runs: readonly RunPlan[],
  days: number,
  now: number,
  flapping = false,
): History {
  const [first] = runs as [RunPlan];
  const today = now - (now % DAY);
  const intervalMs = first.intervalSeconds * 1000;
  const unsealedFrom = Math.min(today - DAY, today - Math.ceil((200 * intervalMs) / runs.length / DAY) * DAY);
  const history = sealedDays(plan, first, Math.min(unsealedFrom, today - days * DAY), unsealedFrom);
  const logs = [];
  for (let at = unsealedFrom; at < now; at += intervalMs) {
    const usualRate = at < today - HOUR ? intervalMs / MEAN_TIME_TO_FAILURE_MS : 0;
    const failureRate = flapping && at >= now - DAY ? 0.5 : usualRate;
    logs.push(addRecords(EMPTY_LOG, roundAt(runs, at, failureRate)));
  }
  return { ...history, ...mergeLogs(...logs) };
}
