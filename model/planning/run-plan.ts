// Decides which canaries a config needs and how each one runs.
import { baseCanaryName } from "../aws/names";
import { SECRET_READ_MS } from "../monitors/secret-store";
import type { Config } from "../config/config";
import { whereIs } from "../config/diagnostics/monitor-places";
import { ConfigError } from "../config/diagnostics/problems";
import { LIMITS } from "../limits";
import { alarmPolicyOf, confirmsFailures, isPaused } from "../monitors/alerting";
import { inRunOrder } from "../monitors/dependencies";
import { secretReferencesOf } from "../monitors/references";
import type { Monitor } from "../schema/monitors";
import { entryOf, groupBy, sum } from "../util/collections";
import type { MaintenanceWindow } from "./maintenance";
import { placementOf, type PlacedMonitor, type RunnerPlacement } from "./placement";
import { RUNNERS } from "./runners";
import { dependencyGroupsOf, shard } from "./sharding";
import {
  checkingMs,
  firstAttemptMsOf,
  confirmationDelayMsOf,
  MAX_RUN_SECONDS,
  RESERVES,
  retriesOf,
  worstCaseMsOf,
} from "./time-budget";

const CANARIES_PER_REGION = 200;

/** Everything that one canary needs to run. It is stored in the canary's zip as plan.json. */
export interface RunPlan extends RunnerPlacement {
  /** Part of its Terraform address. */
  id: string;
  canary: string;
  /** It runs beside the stack's main runner, at another interval, and under that runner's role. */
  borrowsRole: boolean;
  stepMode: "sequential" | "concurrent";
  concurrency: number;
  timeoutSeconds: number;
  maintenance: MaintenanceWindow[];
  /** In run order. */
  monitors: PlacedMonitor[];
}

/** What the shards of one placement have in common. */
interface Schedule extends Omit<RunPlan, "id" | "stepMode" | "maintenance" | "monitors"> {
  stepMode: Config["step_mode"];
}

function scheduleOf(config: Config, placement: RunnerPlacement): Schedule {
  const [name, minutes] = [baseCanaryName(config), placement.intervalSeconds / 60];
  const isMain = minutes === config.canary_interval_minutes;
  const longest = Math.min(MAX_RUN_SECONDS, placement.intervalSeconds);
  return {
    ...placement,
    canary: isMain ? name : `${name}-${minutes}m`,
    borrowsRole: !isMain,
    stepMode: RUNNERS[placement.runner].showsSteps ? config.step_mode : "concurrent",
    concurrency: config.concurrency,
    timeoutSeconds: isMain ? (config.canary.timeout_seconds ?? longest) : longest,
  };
}

function overheadMs({ runner }: Schedule, monitors: readonly Monitor[], steps: number): number {
  const { startMs, stepMs, endMs } = RESERVES[runner];
  const readsSecrets = monitors.some((monitor) => secretReferencesOf(monitor).length > 0);
  return startMs + (readsSecrets ? SECRET_READ_MS : 0) + steps * stepMs + endMs;
}

/** With no retries. */
function minimumRunMs(schedule: Schedule, monitors: readonly Monitor[]): number {
  const sequential = schedule.stepMode === "sequential";
  const steps =
    monitors.length + (sequential ? monitors.filter((monitor) => alarmPolicyOf(monitor).verdictOnly).length : 0);
  const concurrency = sequential ? 1 : schedule.concurrency;
  return overheadMs(schedule, monitors, steps) + checkingMs(monitors, concurrency, firstAttemptMsOf);
}

/** How long a run would take if every attempt timed out, and its own timeout did not cut the retries short. */
export function longestRunMs(schedule: Schedule, monitors: readonly Monitor[]): number {
  const sequential = schedule.stepMode === "sequential";
  const stepsOf = (monitor: Monitor): number =>
    sequential && (retriesOf(monitor) > 0 || alarmPolicyOf(monitor).verdictOnly) ? 2 : 1;
  const concurrency = sequential ? 1 : schedule.concurrency;
  return overheadMs(schedule, monitors, sum(monitors.map(stepsOf))) + checkingMs(monitors, concurrency, worstCaseMsOf);
}

function stepModeOf(config: Config, schedule: Schedule, monitors: readonly Monitor[]): RunPlan["stepMode"] {
  if (schedule.stepMode !== "auto") return schedule.stepMode;
  // An alarm that fires on one failure needs exactly one sample a run. In sequence that takes a second step per monitor.
  if (config.alarm_after_failures === 1 && !monitors.some(confirmsFailures)) return "concurrent";
  const fits = longestRunMs({ ...schedule, stepMode: "sequential" }, monitors) <= schedule.timeoutSeconds * 1000;
  return fits ? "sequential" : "concurrent";
}

function doesNotFitMessage(config: Config, schedule: Schedule, monitors: readonly Monitor[]): string {
  const names =
    monitors
      .slice(0, 5)
      .map(({ name }) => `"${name}"`)
      .join(", ") + (monitors.length > 5 ? " and more" : "");
  const where = whereIs(config, monitors[0]?.name);
  if (monitors.length > LIMITS.monitorsPerCanary) {
    return `${where}: monitors ${names} depend on each other, and one canary holds ${LIMITS.monitorsPerCanary}. Split the chain.`;
  }
  const pauseSeconds = Math.max(...monitors.map(confirmationDelayMsOf)) / 1000;
  const [attempts, lower] =
    pauseSeconds > 0
      ? [`two attempts at ${names}, with a pause of ${pauseSeconds} s,`, "timeout_ms or confirm_after_seconds"]
      : [`one attempt at ${names}`, "timeout_ms"];
  const raise = schedule.borrowsRole ? "interval_minutes" : "canary_interval_minutes or canary.timeout_seconds";
  return (
    `${where}: ${attempts} can take ${Math.ceil(minimumRunMs(schedule, monitors) / 1000)} s with the run's own reserve, ` +
    `and a run has ${schedule.timeoutSeconds} s. Lower ${lower}, or raise ${raise}.`
  );
}

function split(config: Config, schedule: Schedule, all: Monitor[]): Monitor[][] {
  const fits = (monitors: Monitor[]): boolean =>
    monitors.length <= LIMITS.monitorsPerCanary && minimumRunMs(schedule, monitors) <= schedule.timeoutSeconds * 1000;
  // Someone who forces a step mode or a timeout has one canary in mind, and should not be billed for more unasked.
  const pinned =
    !schedule.borrowsRole && (config.step_mode === "sequential" || config.canary.timeout_seconds !== undefined);
  if (pinned && all.length <= LIMITS.monitorsPerCanary && !fits(all)) {
    throw new ConfigError([doesNotFitMessage(config, schedule, all)]);
  }
  const oversized = [...groupBy(all, dependencyGroupsOf(all)).values()].filter((group) => !fits(group));
  if (oversized.length > 0) throw new ConfigError(oversized.map((group) => doesNotFitMessage(config, schedule, group)));

  const maxCanaries = CANARIES_PER_REGION - config.scriptedCanaries.length;
  const shards = shard(all, fits, maxCanaries);
  if (shards) return shards;
  const interval = schedule.borrowsRole ? "interval_minutes" : "canary_interval_minutes";
  throw new ConfigError([
    `${config.source}: these monitors need more than the ${maxCanaries} canaries that a region allows. Lower timeout_ms or raise ${interval}.`,
  ]);
}

function planShards(config: Config, schedule: Schedule, all: PlacedMonitor[]): RunPlan[] {
  const idPrefix = schedule.borrowsRole ? `every-${schedule.intervalSeconds / 60}m-` : "";
  return split(config, schedule, all)
    .map((monitors, index) => ({
      ...schedule,
      id: `${idPrefix}shard-${index}`,
      canary: index === 0 ? schedule.canary : `${schedule.canary}-${index + 1}`,
      stepMode: stepModeOf(config, schedule, monitors),
      maintenance: config.maintenance,
      monitors: inRunOrder(monitors),
    }))
    .filter(({ monitors }) => monitors.length > 0);
}

/**
 * What runs on AWS: the main runner's shards, then the other intervals, shortest first. Throws a ConfigError when a
 * monitor fits no run.
 */
export function planRuns(config: Config): RunPlan[] {
  const runners = new Map<string, { schedule: Schedule; monitors: PlacedMonitor[] }>();
  for (const monitor of config.monitors.filter((each) => !isPaused(each))) {
    const { runner, soleVoter, ...rest } = placementOf(monitor, config);
    if (runner === "agent") continue;
    const placement = { runner, ...rest };
    const { monitors } = entryOf(runners, JSON.stringify(placement), () => ({
      schedule: scheduleOf(config, placement),
      monitors: [],
    }));
    monitors.push(soleVoter ? { ...monitor, soleVoter } : monitor);
  }
  const rank = ({ borrowsRole, intervalSeconds }: Schedule): number => (borrowsRole ? intervalSeconds : 0);
  return [...runners.values()]
    .sort((a, b) => rank(a.schedule) - rank(b.schedule))
    .flatMap(({ schedule, monitors }) => planShards(config, schedule, monitors));
}
