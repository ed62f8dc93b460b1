// What an agent and the HTTP API say to each other. An agent may be older than the stack, so only add to this.
import type { RunRecord } from "../formats/run-record";
import type { AdHocWindow } from "../notices/ad-hoc-maintenance";
import type { AgentPlan } from "../planning/agent-plan";
import { HOUR, MINUTE } from "../util/time";

export const AGENT_PROTOCOL_VERSION = 1;
export const AGENT_PATHS = { plan: "/agent/plan", runs: "/agent/runs" } as const;

export const UPLOAD_LIMITS = { bytes: 2 * 1024 * 1024, runs: 1000 } as const;
/** How long an agent that is cut off keeps its runs. */
export const BACKLOG_MS = HOUR;
/** How far an agent's idea of the server's time may be off. */
export const TIME_TOLERANCE_MS = 2 * MINUTE;

/** The statuses with which the API refuses a call. */
export const REFUSED = { malformed: 400, token: 401, tokenInUse: 409, tooLarge: 413, notAsPlanned: 422 } as const;

/** It is dated by the server's clock. */
export interface AgentRunReport extends Pick<
  RunRecord,
  "startedAt" | "intervalSeconds" | "timeoutSeconds" | "results" | "unchecked"
> {
  durationMs: number;
}

export interface AgentProcess {
  /** Random, and new at each start. */
  id: string;
  uptimeMs: number;
  /** This is its last call. */
  stopping?: boolean;
}

export interface Upload {
  version: typeof AGENT_PROTOCOL_VERSION;
  process: AgentProcess;
  /** In the order in which they ended. Empty when the agent only says that it is alive. */
  runs: AgentRunReport[];
}

/** The answer to any call with a good token, whether it is refused or not. */
export interface AgentReply {
  time: number;
  planVersion: string;
  /** Maintenance that someone has started by a command. */
  windows: AdHocWindow[];
  /** An older process still calls with the same token. */
  tokenInUse?: boolean;
  error?: string;
  /** Only when it was asked for. */
  plan?: AgentPlan;
}

/** The monitors that an agent may report. A backlog can hold a name from before a rename. */
export function reportableNames({ runs }: AgentPlan): Set<string> {
  return new Set(
    runs.flatMap(({ monitors }) => monitors).flatMap(({ name, previous_names = [] }) => [name, ...previous_names]),
  );
}
