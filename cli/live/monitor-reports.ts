// Gathers what the history bucket knows about monitors, including all that is never published.
import type { AttemptTrace } from "../../model/formats/attempt-trace";
import type { Status } from "../../model/formats/published";
import { runKeyAt, runsIn, type RunRecord, type RunResult } from "../../model/formats/run-record";
import type { StatusMonitor } from "../../model/planning/status-plan";
import { JOBS, jobsNamed, type Job } from "../../model/push/jobs";
import { pingsOf, type Ping } from "../../model/push/pings";
import { dueAtOf } from "../../model/push/waits";
import { CorruptDocument, readDocument } from "../../model/storage/document";
import { entryOf, mapLimited } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import { iso } from "../../model/util/time";
import { Calendar } from "../../status-lambda/history/calendar";
import { rollupFinder } from "../../status-lambda/history/history";
import { generalReason, isFailure } from "../../status-lambda/history/outcomes";
import { renameInLog } from "../../status-lambda/history/renames";
import { mergeLogs, recordKeyOf } from "../../status-lambda/history/run-log";
import { Samples } from "../../status-lambda/history/samples";
import { viewOf, type MonitorView } from "../../status-lambda/history/view";
import { loadArchive, type Archive } from "../../status-lambda/state/archive";
import { loadLiveState, type LiveState } from "../../status-lambda/state/live";
import { CommandFailure } from "../command";
import type { LiveStack } from "./stack";

const READS_AT_ONCE = 16;

export interface FailureReport {
  at: string;
  /** Null, like `trace`, once the run's record has expired. The reason is then only the general one. */
  region: string | null;
  reason: string;
  trace: AttemptTrace[] | null;
}

export type PingReport = Omit<Ping, "at"> & { at: string };

export interface MonitorReport {
  name: string;
  public: boolean;
  /** Only for a monitor on an agent. */
  location?: string;
  status: Status | "paused";
  checked_at: string | null;
  latency_ms: number | null;
  uptime_24h: number | null;
  warnings: string[];
  latest_failure: FailureReport | null;
  /** Only for a push monitor that is deployed. `latest` is newest first. */
  pings?: { count: number; due_at: string; latest: PingReport[] };
}

class Reporter {
  private readonly records = new Map<string, Promise<RunRecord | undefined>>();
  private readonly samples: Samples;
  private readonly rollupOf: ReturnType<typeof rollupFinder>;
  private jobs: Promise<{ jobs: Job[] }> | undefined;

  constructor(
    private readonly stack: LiveStack,
    private readonly live: LiveState,
    archive: Archive,
  ) {
    this.samples = new Samples(renameInLog(mergeLogs(archive, live.log), stack.plan.monitors));
    this.rollupOf = rollupFinder(archive);
  }

  async report(view: MonitorView): Promise<MonitorReport> {
    const { monitor, status, checkedAt, latencyMs, uptime } = view;
    const warnings = await this.warningsOf(monitor);
    const pings = await this.pingsOf(monitor).catch((error: unknown) => {
      // One job's corrupt pings must not hide every other monitor.
      if (!(error instanceof CorruptDocument)) throw error;
      return void warnings.push(error.message);
    });
    return {
      name: monitor.name,
      public: monitor.public,
      location: monitor.agent,
      status: monitor.paused ? "paused" : status,
      checked_at: checkedAt === undefined ? null : iso(checkedAt),
      latency_ms: latencyMs,
      uptime_24h: uptime["24h"],
      warnings,
      latest_failure: await this.latestFailureOf(monitor),
      pings,
    };
  }

  private async resultIn(
    key: string,
    at: number,
    { name, previousNames }: StatusMonitor,
  ): Promise<(RunResult & { region: string }) | undefined> {
    const record = await entryOf(this.records, key, async () => {
      const object = await this.stack.history.get(key);
      const parsed = object && (tryParseJson(object.body) as Partial<RunRecord> | null | undefined);
      return Array.isArray(parsed?.results) ? (parsed as RunRecord) : undefined;
    });
    const result = (record ? runsIn(record) : [])
      .filter(({ startedAt }) => Date.parse(startedAt) === at)
      .flatMap(({ results }) => results)
      .find((each) => each.name === name || previousNames.includes(each.name));
    return record && result && { ...result, region: record.region };
  }

  /** The state has each warning's summary, and the latest record may have its full reason. */
  private async warningsOf(monitor: StatusMonitor): Promise<string[]> {
    const warnings = this.live.alerts.warnings.filter(({ name, gone }) => name === monitor.name && !gone);
    const latest = warnings.length > 0 ? this.samples.of(monitor.name).at(-1) : undefined;
    const result = latest && (await this.resultIn(recordKeyOf(latest.run), latest.run.at, monitor));
    return warnings.map(({ key, summary }) => result?.warnings?.find((each) => each.key === key)?.reason ?? summary);
  }

  private async latestFailureOf(monitor: StatusMonitor): Promise<FailureReport | null> {
    const sample = this.samples.of(monitor.name).findLast(({ outcome }) => isFailure(outcome));
    if (sample) return this.failureIn([recordKeyOf(sample.run)], monitor, sample.run.at, sample.outcome);
    // Of a day that has been summed up, history keeps only when each incident began.
    const incident = this.rollupOf(monitor.name).incidents.at(-1);
    if (!incident) return null;
    const keys = await this.stack.history.list(runKeyAt(incident.start), "");
    return this.failureIn(keys, monitor, incident.start, incident.outcome);
  }

  private async failureIn(keys: string[], monitor: StatusMonitor, at: number, outcome: string): Promise<FailureReport> {
    const results = await Promise.all(keys.map((key) => this.resultIn(key, at, monitor)));
    const result = results.find((each) => each?.status === "down");
    const reason = result?.reason ?? result?.summary ?? generalReason(outcome);
    return { at: iso(at), region: result?.region ?? null, reason, trace: result?.trace ?? null };
  }

  private async pingsOf({ name, previousNames, push }: StatusMonitor): Promise<MonitorReport["pings"]> {
    if (!push) return undefined;
    const { jobs } = await (this.jobs ??= readDocument(this.stack.history, JOBS));
    const [job] = jobsNamed(jobs, [name, ...previousNames]);
    if (!job) return undefined;
    const pings = await readDocument(this.stack.history, pingsOf(job));
    const { count, result, failure, start, log } = pings;
    const kept = [result, result?.kind === "failure" ? undefined : failure, start, log].filter(
      (ping) => ping !== undefined,
    );
    const latest = kept.sort((a, b) => b.at - a.at).map((ping) => ({ ...ping, at: iso(ping.at) }));
    return { count, due_at: iso(dueAtOf(push, job, pings)), latest };
  }
}

export async function reportMonitors(stack: LiveStack, monitors: StatusMonitor[]): Promise<MonitorReport[]> {
  const [live, archive] = await Promise.all([loadLiveState(stack.history), loadArchive(stack.history)]);
  const checkpoint = live?.value.checkpoint;
  if (!live || !checkpoint || !archive)
    throw new CommandFailure(
      'The history has no state yet. After a deploy or a rebuild, wait five minutes. Otherwise run "perch doctor".',
    );
  const plan = { ...stack.plan, monitors };
  const view = viewOf({ ...live.value, checkpoint }, plan, new Calendar(plan.page.time_zone), Date.now());
  const reporter = new Reporter(stack, live.value, archive.value);
  return mapLimited(view.monitors, READS_AT_ONCE, (monitor) => reporter.report(monitor));
}
