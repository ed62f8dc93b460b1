// What the history bucket knows about each agent.
import { isContested, isSilent, presenceOf } from "../../model/agents/presence";
import type { StatusPlan } from "../../model/planning/status-plan";
import { readDocument, type DocumentStore } from "../../model/storage/document";
import { iso } from "../../model/util/time";
import { ago } from "../terminal";

export interface AgentReport {
  name: string;
  status: "reporting" | "silent" | "never_reported";
  /** It can be two minutes behind. */
  seen_at: string | null;
  token_in_use_twice: boolean;
}

export function reportAgents({ agents = [] }: StatusPlan, history: DocumentStore): Promise<AgentReport[]> {
  return Promise.all(
    agents.map(async (agent): Promise<AgentReport> => {
      const [presence, now] = [await readDocument(history, presenceOf(agent.name)), Date.now()];
      const hasReported = presence.seenAt > 0;
      return {
        name: agent.name,
        status: !hasReported ? "never_reported" : isSilent(presence, agent, now) ? "silent" : "reporting",
        seen_at: hasReported ? iso(presence.seenAt) : null,
        token_in_use_twice: isContested(presence, agent, now),
      };
    }),
  );
}

export function describeAgent({ name, status, seen_at, token_in_use_twice }: AgentReport): string {
  if (seen_at === null) return `The agent "${name}" has never reported`;
  const lastCall = `${status === "silent" ? "is silent, and last called" : "called"} ${ago(Date.parse(seen_at))}`;
  return `The agent "${name}" ${lastCall}${token_in_use_twice ? ", and its token is in use twice" : ""}`;
}
