// What each agent is told to check.
import type { Config } from "../config/config";
import { ConfigError } from "../config/diagnostics/problems";
import { LIMITS } from "../limits";
import { isPaused } from "../monitors/alerting";
import { inRunOrder } from "../monitors/dependencies";
import type { Monitor } from "../schema/monitors";
import { groupBy, sum } from "../util/collections";
import { SECOND } from "../util/time";
import type { MaintenanceWindow } from "./maintenance";
import { placementOf } from "./placement";
import { BACKOFF_MS, checkingMs, firstAttemptMsOf, MAX_RUN_SECONDS } from "./time-budget";

/** How often an agent calls when it has no news. */
export const UPLOAD_SECONDS = 60;

/** The monitors of one agent that share an interval. */
export interface AgentRun {
  intervalSeconds: number;
  /** It may be longer than the interval. A run that takes that long delays the next. */
  timeoutSeconds: number;
  concurrency: number;
  /** In run order. */
  monitors: Monitor[];
}

/** Data, never code. It holds references to secrets, and no secret. */
export interface AgentPlan {
  name: string;
  uploadSeconds: number;
  runs: AgentRun[];
  maintenance: MaintenanceWindow[];
}

function planRun(
  { source, concurrency }: Config,
  agent: string,
  intervalSeconds: number,
  monitors: Monitor[],
): AgentRun {
  // The two pauses leave room to retry what fails at once.
  const needed = Math.ceil((checkingMs(monitors, concurrency, firstAttemptMsOf) + 2 * BACKOFF_MS.max) / SECOND);
  if (needed > MAX_RUN_SECONDS) {
    throw new ConfigError([
      `${source}: the monitors that the agent "${agent}" checks every ${intervalSeconds} s can take ${needed} s, and a run has ` +
        `${MAX_RUN_SECONDS} s. Lower timeout_ms, raise concurrency, or move some to another agent.`,
    ]);
  }
  const timeoutSeconds = Math.min(MAX_RUN_SECONDS, Math.max(intervalSeconds, needed));
  return { intervalSeconds, timeoutSeconds, concurrency, monitors: inRunOrder(monitors) };
}

/** An agent learns nothing of monitors that are not its own. */
export function windowsFor<Window extends { monitors: string[] | null }>(
  names: ReadonlySet<string>,
  windows: readonly Window[],
): Window[] {
  return windows
    .map((window) => ({ ...window, monitors: window.monitors?.filter((name) => names.has(name)) ?? null }))
    .filter(({ monitors }) => monitors?.length !== 0);
}

/** Throws a ConfigError when an agent has more than it can run. */
export function planAgents(config: Config): AgentPlan[] {
  const active = config.monitors.filter((monitor) => !isPaused(monitor));
  const byAgent = groupBy(active, (monitor) => placementOf(monitor, config).agent);
  const plans = config.agents.map((name) => {
    const monitors = byAgent.get(name) ?? [];
    if (monitors.length > LIMITS.monitorsPerAgent) {
      throw new ConfigError([
        `${config.source}: the agent "${name}" has ${monitors.length} monitors, and one holds ${LIMITS.monitorsPerAgent}. Move some to another agent.`,
      ]);
    }
    const runs = [...groupBy(monitors, (monitor) => placementOf(monitor, config).intervalSeconds)]
      .sort(([a], [b]) => a - b)
      .map(([seconds, own]) => planRun(config, name, seconds, own));
    const maintenance = windowsFor(new Set(monitors.map((monitor) => monitor.name)), config.maintenance);
    return { name, uploadSeconds: UPLOAD_SECONDS, runs, maintenance };
  });
  const allRuns = plans.flatMap(({ runs }) => runs);
  const checks = Math.ceil(
    sum(allRuns.map(({ monitors, intervalSeconds }) => (monitors.length * 60) / intervalSeconds)),
  );
  if (checks > LIMITS.agentChecksPerMinute) {
    throw new ConfigError([
      `${config.source}: the agents would make ${checks} checks a minute, and a stack takes ${LIMITS.agentChecksPerMinute}. Check some monitors less often.`,
    ]);
  }
  return plans;
}
