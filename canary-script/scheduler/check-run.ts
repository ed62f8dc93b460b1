// Checks the monitors of one run: it waits for each one's dependencies, checks it, and confirms a failure.
import { setTimeout as sleep } from "node:timers/promises";
import type { SecretReader } from "../../model/aws/secrets";
import { confirmsFailures } from "../../model/monitors/alerting";
import { requirementsOf, verdictsAwaitedBy } from "../../model/monitors/dependencies";
import { waitMsOf } from "../../model/monitors/monitor-kinds";
import { confirmationDelayMsOf } from "../../model/planning/time-budget";
import type { Monitor } from "../../model/schema/monitors";
import { entryOf } from "../../model/util/collections";
import type { ProbeServices } from "../checks/probe";
import type { Send } from "../http/client";
import type { MaintenanceWatch } from "./maintenance-watch";
import { NameResolver } from "../net/resolver";
import { AttemptSeries, type RunResources, type Sleep } from "./attempt-series";
import { Mask } from "../attempt/mask";
import { Pacer } from "./pacer";
import { RateLimits } from "./rate-limits";
import { RunBudget } from "./run-budget";
import { RunSecrets } from "./run-secrets";
import { Semaphore } from "../attempt/semaphore";
import { asFailure, failedOutcome, type AttemptResult } from "./outcomes";
import { CannotCheck, CheckFailure, type Verdict } from "../attempt/verdict";

const MAX_CONCURRENT_LARGE_BODIES = 4;

export interface CheckRunOptions {
  concurrency: number;
  readSecret: SecretReader;
  /** When checking must end, by performance.now(). */
  cutoff?: () => number;
  maintenance?: Pick<MaintenanceWatch, "covers" | "refresh">;
  services?: ProbeServices;
  resolver?: NameResolver;
  sleep?: Sleep;
}

interface FirstCheck {
  outcome: AttemptResult | undefined;
  /** Set when the outcome is a failure that does not count yet. It waits out the pause and checks again. */
  confirm?: () => Promise<AttemptResult | undefined>;
}

const maintenanceOf = ({ name }: Monitor, attempts = 0): AttemptResult => ({
  verdict: { name, status: "maintenance", attempts, durationMs: 0 },
});

export class CheckRun {
  readonly byName: ReadonlyMap<string, Monitor>;
  /** The names of the monitors that others depend on. */
  private readonly required: Set<string>;
  private readonly firstChecks = new Map<string, Promise<FirstCheck>>();
  private readonly outcomes = new Map<string, Promise<AttemptResult | undefined>>();
  private readonly resources: RunResources;
  private readonly secrets: RunSecrets;

  private constructor(
    monitors: readonly Monitor[],
    private readonly options: CheckRunOptions,
  ) {
    this.byName = new Map(monitors.map((monitor) => [monitor.name, monitor]));
    this.required = new Set(monitors.flatMap(requirementsOf));
    this.resources = {
      slots: new Semaphore(options.concurrency),
      pacer: new Pacer(),
      budget: new RunBudget(monitors, options.concurrency, options.cutoff),
      rateLimits: new RateLimits(),
      sleep: options.sleep ?? sleep,
      context: {
        resolver: options.resolver ?? new NameResolver(),
        mask: new Mask(),
        largeBodies: new Semaphore(MAX_CONCURRENT_LARGE_BODIES),
        ...options.services,
      },
    };
    this.secrets = new RunSecrets(options.readSecret, this.resources.context.mask);
  }

  /** Reads secrets and maintenance windows first, so that a slow store does not count against any monitor's deadline. */
  static async start(monitors: readonly Monitor[], options: CheckRunOptions): Promise<CheckRun> {
    const run = new CheckRun(monitors, options);
    await Promise.all([run.secrets.readAll(monitors), options.maintenance?.refresh()]);
    return run;
  }

  /** The final verdict. Undefined when the run had no time to try the monitor, or to confirm its failure. */
  async check(monitor: Monitor): Promise<Verdict | undefined> {
    return (await this.outcomeOf(monitor))?.verdict;
  }

  /**
   * Stops before the pause, so that a caller who takes monitors in turn can go on to the next. `check` then finishes.
   * `firstSend` replaces the client for the first request.
   */
  async begin(monitor: Monitor, firstSend?: Send): Promise<{ verdict: Verdict | undefined; isFinal: boolean }> {
    const { outcome, confirm } = await this.firstCheckOf(monitor, firstSend);
    return { verdict: outcome?.verdict, isFinal: !confirm };
  }

  private outcomeOf(monitor: Monitor): Promise<AttemptResult | undefined> {
    return entryOf(this.outcomes, monitor.name, async () => {
      const { outcome, confirm } = await this.firstCheckOf(monitor);
      return confirm ? confirm().catch((error: unknown) => this.outcomeAfter(error, monitor)) : outcome;
    });
  }

  private firstCheckOf(monitor: Monitor, firstSend?: Send): Promise<FirstCheck> {
    return entryOf(this.firstChecks, monitor.name, async () => {
      const first = await this.checkAfterDependencies(monitor, firstSend).catch((error: unknown): FirstCheck => ({
        outcome: this.outcomeAfter(error, monitor),
      }));
      if (!first.confirm) this.resources.budget.release(monitor);
      return first;
    });
  }

  private outcomeAfter(error: unknown, monitor: Monitor): AttemptResult {
    return failedOutcome(monitor, asFailure(error), this.resources.context.mask);
  }

  private async waitForPredecessors(monitor: Monitor): Promise<Map<string, AttemptResult | undefined>> {
    const previousStep = monitor.follows === undefined ? undefined : this.byName.get(monitor.follows);
    if (previousStep) await this.firstCheckOf(previousStep);
    const outcomes = new Map<string, AttemptResult | undefined>();
    for (const predecessor of verdictsAwaitedBy(monitor, this.byName))
      outcomes.set(predecessor.name, await this.outcomeOf(predecessor));
    return outcomes;
  }

  private async checkAfterDependencies(monitor: Monitor, firstSend: Send | undefined): Promise<FirstCheck> {
    const predecessors = await this.waitForPredecessors(monitor);
    const inMaintenance = this.inMaintenance(monitor);
    const unmet = requirementsOf(monitor).filter((name) => !predecessors.get(name)?.extracted);
    // A monitor in maintenance still runs when others depend on it, since they may need its extracted values.
    if (inMaintenance && (unmet.length > 0 || !this.required.has(monitor.name)))
      return { outcome: maintenanceOf(monitor) };
    if (unmet.length > 0) return { outcome: this.blockedOutcome(monitor, unmet, predecessors) };

    const series = new AttemptSeries(monitor, this.valuesFor(monitor, predecessors), this.resources);
    if (waitMsOf(monitor) > 0)
      await this.resources.sleep(Math.max(0, Math.min(waitMsOf(monitor), this.resources.budget.remainingMs)));
    if (inMaintenance) return { outcome: { ...maintenanceOf(monitor), extracted: (await series.check())?.extracted } };
    const outcome = await this.excusedByMaintenance(monitor, await series.check(firstSend));
    if (outcome?.verdict.status !== "down" || !confirmsFailures(monitor)) return { outcome };
    // Each pause starts at its own failure, so the pauses of a run overlap and do not add up.
    const dueAt = performance.now() + confirmationDelayMsOf(monitor);
    return { outcome, confirm: () => this.confirm(monitor, series, dueAt) };
  }

  private blockedOutcome(
    monitor: Monitor,
    unmet: readonly string[],
    predecessors: ReadonlyMap<string, AttemptResult | undefined>,
  ): AttemptResult | undefined {
    const down = unmet.find((name) => predecessors.get(name)?.verdict.status === "down");
    if (down) {
      const failure = new CheckFailure("dependency", `not checked, because it depends on "${down}", which is down`);
      return this.outcomeAfter(failure, monitor);
    }
    const unchecked = unmet
      .map((name) => predecessors.get(name)?.verdict)
      .find((found) => found?.status === "unchecked");
    if (unchecked) {
      const fault = new CannotCheck(unchecked.summary ?? "", { observed: `it depends on "${unchecked.name}"` });
      return this.outcomeAfter(fault, monitor);
    }
    // A dependency that failed during its maintenance must not raise an alert through its dependants.
    return unmet.every((name) => predecessors.get(name)) ? maintenanceOf(monitor) : undefined;
  }

  private valuesFor(
    monitor: Monitor,
    predecessors: ReadonlyMap<string, AttemptResult | undefined>,
  ): (reference: string) => string {
    return (reference) => {
      const provider = monitor.uses?.find(({ variable }) => variable === reference)?.provider;
      const value =
        provider === undefined ? this.secrets.get(reference) : predecessors.get(provider)?.extracted?.get(reference);
      if (typeof value !== "string") throw value ?? new CheckFailure("setup", `\${${reference}} has no value`);
      return value;
    };
  }

  private async confirm(monitor: Monitor, series: AttemptSeries, dueAt: number): Promise<AttemptResult | undefined> {
    const { budget } = this.resources;
    const hasTime = dueAt < budget.cutoff();
    if (hasTime) await this.resources.sleep(Math.max(0, dueAt - performance.now()));
    budget.release(monitor);
    if (this.inMaintenance(monitor)) return maintenanceOf(monitor);
    if (!hasTime) return undefined;
    await this.secrets.rereadFailed(monitor, budget.remainingMs);
    return this.excusedByMaintenance(monitor, await series.check());
  }

  /** A window that opened during the check may be the very reason that it failed, so this looks again. */
  private async excusedByMaintenance(
    monitor: Monitor,
    outcome: AttemptResult | undefined,
  ): Promise<AttemptResult | undefined> {
    if (outcome?.verdict.status !== "down") return outcome;
    await this.options.maintenance?.refresh();
    if (!this.inMaintenance(monitor)) return outcome;
    return { ...maintenanceOf(monitor, outcome.verdict.attempts), extracted: outcome.extracted };
  }

  private inMaintenance({ name }: Monitor): boolean {
    return this.options.maintenance?.covers(name) ?? false;
  }
}
