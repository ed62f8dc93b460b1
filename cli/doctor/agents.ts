import { planStatus } from "../../model/planning/status-plan";
import { openHistory } from "../aws/history";
import { describeAgent, reportAgents } from "../live/agent-reports";
import { fail, type Check } from "./check";

export const agentsReporting: Check = async (deployment) => {
  if (deployment.config.agents.length === 0) return undefined;
  const reports = await reportAgents(planStatus(deployment.config, []), (await openHistory(deployment)).store);
  for (const report of reports) {
    const { name, status, token_in_use_twice } = report;
    if (status === "never_reported")
      fail(describeAgent(report), `Start "perch agent" with what "perch agent-token ${name}" prints.`);
    if (status === "silent") fail(describeAgent(report), "Its own log says why, if it is running.");
    if (token_in_use_twice)
      fail(describeAgent(report), `Stop one of the two, or run "perch agent-token --replace ${name}".`);
  }
  return reports.map(({ name }) => name).join(", ");
};
