// Checks a plan's monitors and makes the run's record. It reports to nobody, so it serves any runner.
import type { SecretReader } from "../model/aws/secrets";
import { RUN_RECORD_VERSION, type RunRecord, type RunResult, type Unchecked } from "../model/formats/run-record";
import { monitorsCheckedAt, votesOn, type PlacedMonitor } from "../model/planning/placement";
import type { RunPlan } from "../model/planning/run-plan";
import type { DocumentStore } from "../model/storage/document";
import { groupBy, unique } from "../model/util/collections";
import { codeOrNameOf } from "../model/util/errors";
import { plural } from "../model/util/text";
import { iso } from "../model/util/time";
import { containExceptions } from "./attempt/exceptions";
import type { Verdict } from "./attempt/verdict";
import type { ProbeServices } from "./checks/probe";
import type { NameResolver } from "./net/resolver";
import { JobReader } from "./push/job-reader";
import type { Sleep } from "./scheduler/attempt-series";
import { CheckRun } from "./scheduler/check-run";
import { MaintenanceWatch } from "./scheduler/maintenance-watch";

/** The status Lambda reads every record, so a mass outage must not make one huge. */
const MAX_TRACE_BYTES = 256 * 1024;

export type RecordPlan = Pick<
  RunPlan,
  "canary" | "monitors" | "maintenance" | "concurrency" | "intervalSeconds" | "timeoutSeconds" | "quorum" | "locations"
>;

export interface RecordServices extends Omit<ProbeServices, "jobs"> {
  /** Where the run is made. */
  region: string;
  /** Holds pings, and the maintenance that people have started. */
  history: DocumentStore;
  readSecret: SecretReader;
  resolver?: NameResolver;
  /** Waits out a pause: before a first attempt, a retry or a confirmation. */
  sleep?: Sleep;
}

export interface RecordOptions {
  /** When checking must end, by performance.now(). */
  cutoff?: () => number;
  /** Told of each fault of the run itself, as opposed to a monitor's. The message is safe to log. */
  onFault(message: string): void;
  /** Takes the monitors in an order of its own. Without it they all start at once. */
  takeTurns?(checks: CheckRun): Promise<void>;
}

export interface FinishedRun {
  record: RunRecord;
  /** By name. */
  verdicts: Map<string, Verdict>;
  /** Call it once the record is stored. Until then, a later run would report the same failures of jobs. */
  markStored(): Promise<void>;
}

/** A location that has no vote on a monitor checks it only for the sake of its dependants. */
export function judgedAt(location: string, monitor: PlacedMonitor, verdict: Verdict): Verdict {
  if (!votesOn(location, monitor)) return { ...verdict, status: "unknown" };
  return monitor.soleVoter ? { ...verdict, soleVoter: true } : verdict;
}

/** It goes into the record like any fault of Perch's own, since an agent has no heartbeat that could tell of it. */
function outOfTime({ name }: PlacedMonitor): Verdict {
  return { name, status: "unchecked", summary: "the run had no time left", attempts: 0, durationMs: 0 };
}

/** Failures keep their traces, for as long as there is room. */
function resultsOf(verdicts: readonly Verdict[], onError: (error: unknown) => void): RunResult[] {
  let room = MAX_TRACE_BYTES;
  return verdicts.flatMap(({ durationMs, note, describeAttempts, ...verdict }) => {
    if (verdict.status === "unknown" || verdict.status === "unchecked") return [];
    const result: RunResult = { ...verdict, status: verdict.status };
    if (result.status !== "down" || room <= 0 || !describeAttempts) return result;
    try {
      result.trace = describeAttempts();
      room -= JSON.stringify(result.trace).length;
    } catch (error) {
      onError(error);
    }
    return result;
  });
}

function uncheckedOf(verdicts: readonly Verdict[], onFault: RecordOptions["onFault"]): Unchecked[] | undefined {
  const byFault = groupBy(
    verdicts.filter(({ status }) => status === "unchecked"),
    ({ summary = "" }) => summary,
  );
  for (const [summary, group] of byFault) {
    const codes = unique(group.flatMap(({ errorCode }) => errorCode ?? [])).map((code) => ` (${code})`);
    onFault(
      `${plural(group.length, "monitor")} could not be checked, first ${group[0]?.name}: ${summary}${codes.join("")}`,
    );
  }
  const unchecked = [...byFault].map(([summary, group]) => ({ summary, names: group.map(({ name }) => name) }));
  return unchecked.length > 0 ? unchecked : undefined;
}

export async function makeRecord(
  plan: RecordPlan,
  { region, history, readSecret, resolver, now = Date.now, sleep, dockerSocket, registries }: RecordServices,
  { cutoff, onFault, takeTurns }: RecordOptions,
): Promise<FinishedRun> {
  const { canary, concurrency, intervalSeconds, timeoutSeconds, quorum } = plan;
  const startedAt = now();
  const monitors = monitorsCheckedAt(region, plan.monitors);
  const maintenance = new MaintenanceWatch({ ...plan, monitors }, history, startedAt, now);
  const jobs = new JobReader({
    history,
    maintenanceEnd: (name, time) => maintenance.endOfWindowAt(name, time),
    onError: onFault,
  });
  const onError = (error: unknown): void => onFault(`an error inside Perch (${codeOrNameOf(error)})`);

  const checked = await containExceptions(onError, async () => {
    const checks = await CheckRun.start(monitors, {
      concurrency,
      cutoff,
      maintenance,
      services: { jobs, dockerSocket, registries, now },
      readSecret,
      resolver,
      sleep,
    });
    await takeTurns?.(checks);
    return Promise.all(monitors.map((monitor) => checks.check(monitor)));
  });
  const verdicts = monitors.map((monitor, index) => judgedAt(region, monitor, checked[index] ?? outOfTime(monitor)));

  const results = resultsOf(verdicts, onError);
  const unchecked = uncheckedOf(verdicts, onFault);
  const run = { canary, region, startedAt: iso(startedAt), intervalSeconds, timeoutSeconds, quorum };
  return {
    record: {
      version: RUN_RECORD_VERSION,
      ...run,
      regions: plan.locations ?? [region],
      results,
      ...(unchecked && { unchecked }),
    },
    verdicts: new Map(verdicts.map((verdict) => [verdict.name, verdict])),
    // A parent is judged during its maintenance too, and a failure from before the window must outlast it.
    markStored: () =>
      jobs.markReported(results.filter(({ status }) => status !== "maintenance").map(({ name }) => name)),
  };
}
