// Simulates 90 days of runs, and puts them through the real history code.
import type { FailureKind } from "../../model/formats/failure-kinds";
import { RUN_RECORD_VERSION, type RunRecord, type RunResult } from "../../model/formats/run-record";
import { SHOWN_DAYS } from "../../model/formats/status-words";
import type { StatusPlan } from "../../model/planning/status-plan";
import { chunks } from "../../model/util/collections";
import { DAY, iso, MINUTE } from "../../model/util/time";
import { EMPTY_HISTORY, rulesOf, seal } from "../../status-lambda/history/history";
import { addRecords } from "../../status-lambda/history/run-log";
import { emptyArchive, type Archive } from "../../status-lambda/state/archive";
import { seededRandom } from "./seeded-random";

const INTERVAL_MS = 15 * MINUTE;
const RUNS_PER_DAY = DAY / INTERVAL_MS;
const KINDS: FailureKind[] = ["server_error", "timeout", "refused", "content"];

/** Generates a monitor's results run by run. The name is the seed, so they are the same every time. */
function simulator(name: string): (run: number, nearEnd: boolean) => RunResult {
  const random = seededRandom(name);
  const [usualMs, incidentsPerDay] = [40 + random() * 260, 0.03 + random() * 0.07];
  let incident: { result: RunResult; runsLeft: number } | undefined;
  return (run, nearEnd) => {
    if (!incident && !nearEnd && random() < incidentsPerDay / RUNS_PER_DAY) {
      const down: RunResult = { name, status: "down", kind: KINDS[Math.floor(random() * KINDS.length)] };
      incident = {
        result: random() < 0.5 ? down : { name, status: "degraded", latencyMs: Math.round(usualMs * 6) },
        runsLeft: Math.ceil(random() ** 3 * 8),
      };
    }
    if (incident && incident.runsLeft-- > 0) return incident.result;
    incident = undefined;
    const busyHours = 1 + 0.2 * Math.sin((run / RUNS_PER_DAY) * 2 * Math.PI);
    return { name, status: "up", latencyMs: Math.round(usualMs * busyHours * (0.9 + random() ** 4)) };
  };
}

export function sampleHistory(plan: StatusPlan, region: string, now: number): Archive {
  const start = now - SHOWN_DAYS * DAY;
  const simulators = plan.monitors.map(({ name }) => simulator(name));
  const runs = Array.from({ length: SHOWN_DAYS * RUNS_PER_DAY }, (_, run) => run);
  const recordOf = (run: number): RunRecord => ({
    version: RUN_RECORD_VERSION,
    canary: "sample",
    region,
    startedAt: iso(start + run * INTERVAL_MS),
    intervalSeconds: INTERVAL_MS / 1000,
    timeoutSeconds: 60,
    quorum: 1,
    results: simulators.map((simulate) => simulate(run, run > runs.length - RUNS_PER_DAY / 4)),
  });
  const rules = rulesOf(plan);
  const history = chunks(runs, 5 * RUNS_PER_DAY).reduce(
    (earlier, batch) => seal({ ...earlier, ...addRecords(earlier, batch.map(recordOf)) }, now, rules),
    EMPTY_HISTORY,
  );
  return { ...emptyArchive(start), ...history };
}
