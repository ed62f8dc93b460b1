// What `perch dev` makes of a config: one place, no scripted canaries, and intervals of its own.
import { API_PURPOSES, PURPOSE_NAMES } from "../../lib/api/purposes";
import type { Config } from "../../model/config/config";
import { planAgents, type AgentPlan } from "../../model/planning/agent-plan";
import { planRuns, type RunPlan } from "../../model/planning/run-plan";
import { planStatus, type StatusPlan } from "../../model/planning/status-plan";
import { planSubscribers, type SubscriberPlan } from "../../model/planning/subscriber-plan";
import { RESERVES } from "../../model/planning/time-budget";
import { isEmail } from "../../model/schema/channels";
import { DAY, SECOND } from "../../model/util/time";
import type { LocalApiServices } from "./api-server";

/** Any quicker, and a busy machine would make an agent look silent. */
const MIN_UPLOAD_SECONDS = 2;

export interface LocalSettings {
  /** Stands for canary_interval_minutes. */
  intervalSeconds: number;
  /** Whether other intervals keep their ratio to the canary's. Otherwise none is longer than `intervalSeconds`. */
  scaled: boolean;
  notify: boolean;
  /** Whether real agents check their monitors. Otherwise this process does. */
  agents?: boolean;
}

export interface LocalPlan {
  config: Config;
  runs: RunPlan[];
  status: StatusPlan;
  api: LocalApiServices["plans"];
  subscribers: SubscriberPlan | undefined;
}

function inThisProcess({ name, runs, maintenance }: AgentPlan): RunPlan[] {
  const { startMs, endMs } = RESERVES.lambda;
  return runs.map((run) => ({
    ...run,
    id: name,
    canary: `agent-${name}-${run.intervalSeconds}s`,
    runner: "lambda",
    borrowsRole: true,
    stepMode: "concurrent",
    timeoutSeconds: run.timeoutSeconds + (startMs + endMs) / SECOND,
    quorum: 1,
    maintenance,
  }));
}

/** Throws a ConfigError when the checks cannot fit a run. */
export function planLocally(config: Config, settings: LocalSettings): LocalPlan {
  const { intervalSeconds, scaled, notify, agents: servesAgents } = settings;
  const localSeconds = (seconds: number): number => {
    if (!scaled) return Math.min(seconds, intervalSeconds);
    return Math.min(Math.max(1, (seconds * intervalSeconds) / (config.canary_interval_minutes * 60)), DAY / SECOND);
  };
  const withLocalInterval = <Run extends { intervalSeconds: number }>(run: Run): Run => ({
    ...run,
    intervalSeconds: localSeconds(run.intervalSeconds),
  });

  const local = { ...config, regions: undefined, quorum: undefined, scriptedCanaries: [] };
  const planned = [...planRuns(local), ...(servesAgents ? [] : planAgents(local).flatMap(inThisProcess))];
  // Intervals run side by side in this process, where a sequential run could take another's request for its own.
  const sideBySide = planned.some((plan) => plan.borrowsRole);
  const runs = planned.map((plan) =>
    withLocalInterval({ ...plan, stepMode: sideBySide ? "concurrent" : plan.stepMode }),
  );
  const agents = (servesAgents ? planAgents(local) : []).map((agent) => ({
    ...agent,
    uploadSeconds: Math.min(agent.uploadSeconds, Math.max(MIN_UPLOAD_SECONDS, localSeconds(agent.uploadSeconds))),
    runs: agent.runs.map(withLocalInterval),
  }));

  const status = planStatus(local, runs);
  return {
    config,
    runs,
    status: {
      ...status,
      // Mail is only printed here.
      channels: notify ? status.channels : status.channels.filter(isEmail),
      // There are no alarms here, so the status handler prints a mail for every monitor.
      monitors: status.monitors.map((monitor) => ({ ...monitor, email: true })),
      agents: agents.length > 0 ? agents.map(({ name, uploadSeconds }) => ({ name, uploadSeconds })) : undefined,
    },
    subscribers: planSubscribers(local),
    api: { ...Object.fromEntries(PURPOSE_NAMES.map((name) => [name, API_PURPOSES[name].plan?.(local)])), agents },
  };
}
