import { PRESENCE_PREFIX } from "../../model/agents/presence";
import { AGENT_PATHS } from "../../model/agents/protocol";
import { AGENTS } from "../../model/agents/register";
import { RUNS_PREFIX } from "../../model/formats/run-record";
import { WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import { planAgents } from "../../model/planning/agent-plan";
import { AGENT_API_MEMORY_MB } from "../../model/planning/function-sizes";
import type { ApiPurpose } from "../api/purpose";
import { allow, seeMissingKeys } from "../aws/policies";

export const agents: ApiPurpose = {
  isNeeded: (config) => config.agents.length > 0,
  functionName: ({ project_name }) => `${project_name}-agents`,
  routes: { plan: `GET ${AGENT_PATHS.plan}`, runs: `POST ${AGENT_PATHS.runs}` },
  throttle: { burst: 4, perSecond: 5 },
  memoryMb: AGENT_API_MEMORY_MB,
  plan: planAgents,
  statements: (_context, { arn }) => [
    seeMissingKeys(arn),
    allow(["s3:GetObject"], [`${arn}/${AGENTS.key}`, `${arn}/${WINDOWS.key}`]),
    allow(["s3:GetObject", "s3:PutObject"], [`${arn}/${PRESENCE_PREFIX}*`]),
    allow(["s3:PutObject"], [`${arn}/${RUNS_PREFIX}*`]),
  ],
};
