// One run: check every monitor, report a step for each, store the record, and end with the heartbeat.
import type { SecretReader } from "../model/aws/secrets";
import { FAILURE_LOG_MARK, HEARTBEAT_STEP, RUN_RECORD_VERSION, type RunRecord } from "../model/formats/run-record";
import { alarmPolicyOf } from "../model/monitors/alerting";
import { verdictsAwaitedBy } from "../model/monitors/dependencies";
import { monitorsCheckedAt, votesOn, type PlacedMonitor } from "../model/planning/placement";
import type { RunPlan } from "../model/planning/run-plan";
import { RESERVES } from "../model/planning/time-budget";
import type { Monitor } from "../model/schema/monitors";
import type { DocumentStore } from "../model/storage/document";
import { codeOf, nameOf } from "../model/util/errors";
import { iso } from "../model/util/time";
import { CheckRun } from "./scheduler/check-run";
import type { Verdict } from "./attempt/verdict";
import { MaintenanceWatch } from "./scheduler/maintenance-watch";
import type { NameResolver } from "./net/resolver";
import { JobReader } from "./push/job-reader";
import { HttpStep, runtimeCanSend } from "./reporting/http-step";
import { recordResults } from "./reporting/record-results";
import { stepConfig, type Logger, type Steps } from "./reporting/runtime";
import { StepAgents } from "./reporting/step-agents";

export interface CanaryServices {
  region: string;
  steps: Steps;
  log: Logger;
  storeRecord(record: RunRecord): Promise<void>;
  /** Holds pings, and the maintenance that people have started. */
  history: DocumentStore;
  readSecret: SecretReader;
  resolver?: NameResolver;
}

class CanaryRun {
  private readonly startedAt = Date.now();
  private readonly verdicts: Verdict[] = [];
  /** Errors of the run itself, as opposed to a monitor's. Any of them fails the heartbeat. */
  private readonly runErrors: string[] = [];
  private readonly maintenance: MaintenanceWatch;
  private readonly jobs: JobReader;
  private unreported: number;

  constructor(
    private readonly plan: RunPlan,
    private readonly services: CanaryServices,
  ) {
    this.unreported = plan.monitors.length;
    this.maintenance = new MaintenanceWatch(plan, services.history, this.startedAt);
    this.jobs = new JobReader({
      history: services.history,
      maintenanceEnd: (name, time) => this.maintenance.endOfWindowAt(name, time),
      onError: (message) => this.failHeartbeat(message),
    });
  }

  async run(): Promise<void> {
    const { plan, services } = this;
    const { startMs, stepMs, endMs } = RESERVES[plan.runner];
    const end = performance.now() + plan.timeoutSeconds * 1000 - startMs - endMs;
    const checks = await CheckRun.start(plan.monitors, {
      concurrency: plan.stepMode === "sequential" ? 1 : plan.concurrency,
      cutoff: () => end - this.unreported * stepMs,
      maintenance: this.maintenance,
      jobs: this.jobs,
      readSecret: services.readSecret,
      resolver: services.resolver,
    });
    await (plan.stepMode === "sequential" ? this.runSequentially(checks) : this.runConcurrently(checks));

    const untried = plan.monitors.length - this.verdicts.length;
    if (untried > 0) this.failHeartbeat(`the run had no time left for ${untried} of its monitors`);
    await services.steps.executeStep(HEARTBEAT_STEP, () => failIf(this.runErrors[0]), stepConfig(true));
  }

  /** Goes round the list, passing over a monitor that waits for a confirmation, so that failures share their pause. */
  private async runSequentially(checks: CheckRun): Promise<void> {
    const byName = new Map(this.plan.monitors.map((monitor) => [monitor.name, monitor]));
    const waiting = new Set(this.plan.monitors);
    const unconfirmed = new Set<Monitor>();
    const isHeldUp = (monitor: Monitor): boolean => {
      const previousStep = byName.get(monitor.follows ?? "");
      if (previousStep && waiting.has(previousStep)) return true;
      return verdictsAwaitedBy(monitor, byName).some((other) => waiting.has(other) || unconfirmed.has(other));
    };
    const agents = new StepAgents();
    await agents.asGlobalAgents(async () => {
      while (waiting.size > 0) {
        for (const monitor of waiting) {
          if (isHeldUp(monitor)) continue;
          if (!(await this.takeFirstTurn(checks, monitor, agents))) unconfirmed.add(monitor);
          waiting.delete(monitor);
        }
        for (const monitor of unconfirmed) await this.finishTurn(monitor, await checks.check(monitor));
        unconfirmed.clear();
      }
    });
    await this.store();
  }

  /** Returns false when the monitor failed and has yet to be confirmed. */
  private async takeFirstTurn(checks: CheckRun, monitor: Monitor, agents: StepAgents): Promise<boolean> {
    const { steps } = this.services;
    // The request's step can fail though the verdict is a pass, so it may have to go without a metric.
    const carriesVerdict = !alarmPolicyOf(monitor).verdictOnly;
    const asStep = carriesVerdict ? monitor : { ...monitor, name: `${monitor.name} request`, alarm: false };
    const step =
      steps.executeHttpStep && runtimeCanSend(monitor)
        ? new HttpStep(steps.executeHttpStep.bind(steps), agents, asStep)
        : undefined;
    const { verdict, isFinal } = await checks.begin(monitor, step?.send);
    const published = (await step?.finish(verdict)) && carriesVerdict;
    // The runtime has published a failed sample for a request that maintenance excuses. A pass cancels it, as a retry's does.
    if (step && carriesVerdict && !published && verdict?.status === "maintenance" && verdict.attempts > 0)
      await this.reportStep(monitor, { ...verdict, status: "up" });
    if (isFinal) await this.finishTurn(monitor, verdict, published);
    return isFinal;
  }

  private async finishTurn(monitor: Monitor, verdict: Verdict | undefined, published = false): Promise<void> {
    const recorded = this.recordVerdict(monitor, verdict);
    if (!published) await this.reportStep(monitor, recorded);
    this.unreported--;
  }

  private async runConcurrently(checks: CheckRun): Promise<void> {
    const { monitors } = this.plan;
    const checked = await Promise.all(monitors.map((monitor) => checks.check(monitor)));
    const verdicts = monitors.map((monitor, index) => this.recordVerdict(monitor, checked[index]));
    // The record does not wait for the steps, so the page is right even if they are slow.
    const stored = this.store();
    for (const [index, monitor] of monitors.entries()) await this.reportStep(monitor, verdicts[index]);
    await stored;
  }

  /** A location that has no vote on a monitor checks it only for the sake of its dependants. */
  private asJudgedHere(monitor: PlacedMonitor, verdict: Verdict): Verdict {
    if (!votesOn(this.services.region, monitor)) return { ...verdict, status: "unknown" };
    return monitor.soleVoter ? { ...verdict, soleVoter: true } : verdict;
  }

  private recordVerdict(monitor: Monitor, checked: Verdict | undefined): Verdict | undefined {
    const verdict = checked && this.asJudgedHere(monitor, checked);
    if (verdict) this.verdicts.push(verdict);
    if (verdict?.status === "down")
      this.services.log.error(`${FAILURE_LOG_MARK} monitor=${verdict.name} reason=${verdict.summary};`);
    return verdict;
  }

  /** A monitor that is in maintenance or unknown gets no step, so its alarm sees no data. */
  private async reportStep(monitor: Monitor, verdict: Verdict | undefined): Promise<void> {
    if (!verdict || verdict.status === "maintenance" || verdict.status === "unknown") return;
    try {
      await this.services.steps.executeStep(monitor.name, () => failIf(verdict.summary), stepConfig(monitor.alarm));
    } catch (error) {
      this.failHeartbeat(`the step ${monitor.name} could not be reported (${nameOf(error)})`);
    }
  }

  private async store(): Promise<void> {
    const { canary, intervalSeconds, timeoutSeconds, quorum } = this.plan;
    const results = recordResults(this.verdicts);
    const run = {
      canary,
      region: this.services.region,
      startedAt: iso(this.startedAt),
      intervalSeconds,
      timeoutSeconds,
      quorum,
      regions: this.plan.locations ?? [this.services.region],
    };
    try {
      await this.services.storeRecord({ version: RUN_RECORD_VERSION, ...run, results });
      // A parent is judged during its maintenance too, and a failure from before the window must outlast it.
      await this.jobs.markReported(results.filter(({ status }) => status !== "maintenance").map(({ name }) => name));
    } catch (error) {
      this.failHeartbeat(`the run record could not be stored (${codeOf(error) || nameOf(error)})`);
    }
  }

  private failHeartbeat(message: string): void {
    this.runErrors.push(message);
    this.services.log.error(`${FAILURE_LOG_MARK} monitor=${HEARTBEAT_STEP} reason=${message};`);
  }
}

function failIf(message: string | undefined): Promise<void> {
  return message === undefined ? Promise.resolve() : Promise.reject(new Error(message));
}

export function runCanary(plan: RunPlan, services: CanaryServices): Promise<void> {
  return new CanaryRun({ ...plan, monitors: monitorsCheckedAt(services.region, plan.monitors) }, services).run();
}
