// What agents and their endpoint use in a month, when no verdict changes.
import { AGENT_API_MEMORY_MB, CATCH_UP_SECONDS } from "../../model/planning/function-sizes";
import type { AgentPlan } from "../../model/planning/agent-plan";
import { sum } from "../../model/util/collections";
import type { ApiUsage } from "./api-usage";
import { ASSUMED, SECONDS_IN_MONTH } from "./assumptions";

export interface AgentUsage extends ApiUsage {
  records: number;
  runs: number;
  results: number;
}

export function agentUsage(plans: readonly AgentPlan[]): AgentUsage {
  const callsOf = ({ uploadSeconds }: AgentPlan): number => SECONDS_IN_MONTH / uploadSeconds;
  const runsOf = (plan: AgentPlan): number => sum(plan.runs.map((run) => SECONDS_IN_MONTH / run.intervalSeconds));
  const calls = sum(plans.map(callsOf));
  // A call stores one record for all the runs since the last, and none if there were none.
  const records = sum(plans.map((plan) => Math.min(callsOf(plan), runsOf(plan))));
  // The status Lambda's scheduled call reads the register, and each agent's presence.
  const scheduledReads = plans.length > 0 ? (SECONDS_IN_MONTH / CATCH_UP_SECONDS) * (1 + plans.length) : 0;
  return {
    calls,
    gbSeconds: (calls * ASSUMED.agentCallSeconds * AGENT_API_MEMORY_MB) / 1024,
    // Every second call notes the agent's presence.
    s3Writes: records + calls / 2,
    // A call reads the register, the windows and the presence.
    s3Reads: 3 * calls + scheduledReads,
    records,
    runs: sum(plans.map(runsOf)),
    results: sum(
      plans.flatMap(({ runs }) => runs).map((run) => (run.monitors.length * SECONDS_IN_MONTH) / run.intervalSeconds),
    ),
  };
}
