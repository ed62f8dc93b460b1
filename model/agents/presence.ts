// When each agent last called, and which process it was. The HTTP API writes this, and the status Lambda reads it.
import type { AgentPlan } from "../planning/agent-plan";
import type { StoredDocument } from "../storage/document";
import { SECOND } from "../util/time";
import type { AgentProcess } from "./protocol";

export const PRESENCE_PREFIX = "state/agents/";

export interface Presence {
  /** 0 for an agent that has never called. It can be two calls behind. */
  seenAt: number;
  process?: { id: string; startedAt: number };
  /** When an older process last called with the same token. */
  contestedAt?: number;
}

type Timing = Pick<AgentPlan, "uploadSeconds">;

export function presenceOf(agent: string): StoredDocument<Presence> {
  return {
    key: `${PRESENCE_PREFIX}${agent}.json`,
    version: 1,
    isValid: ({ seenAt }) => typeof seenAt === "number",
    empty: { seenAt: 0 },
    remedy: "The agent's next call writes it again.",
  };
}

/** A write costs more than all the rest of a call, so only every second call is noted. */
const isWorthNoting = (at: number | undefined, { uploadSeconds }: Timing, now: number): boolean =>
  now - (at ?? 0) > 1.75 * uploadSeconds * SECOND;

/** Four and a half minutes on AWS. With the status Lambda's five between looks, people hear within ten. */
const isLongAgo = (at: number, { uploadSeconds }: Timing, now: number): boolean =>
  now - at > 4.5 * uploadSeconds * SECOND;

/** This comes a call earlier than silence, so an older process takes over from a dead one before anyone is told. */
const hasLapsed = ({ seenAt }: Presence, { uploadSeconds }: Timing, now: number): boolean =>
  now - seenAt > 3.25 * uploadSeconds * SECOND;

/** One that has never called is not silent. */
export function isSilent({ seenAt }: Presence, timing: Timing, now: number): boolean {
  return seenAt > 0 && isLongAgo(seenAt, timing, now);
}

export function isContested({ contestedAt = 0 }: Presence, timing: Timing, now: number): boolean {
  return !isLongAgo(contestedAt, timing, now);
}

/**
 * Of two processes with one token, the later to start reports, so that a restart after a crash never has to wait. The
 * other takes over when that one stops or falls silent.
 */
export function afterCall(presence: Presence, caller: AgentProcess, timing: Timing, now: number): Presence {
  const { process: holder, seenAt, contestedAt } = presence;
  const startedAt = now - caller.uptimeMs;
  if (holder && holder.id !== caller.id && startedAt < holder.startedAt && !hasLapsed(presence, timing, now))
    return isWorthNoting(contestedAt, timing, now) ? { ...presence, contestedAt: now } : presence;
  if (caller.stopping) return { seenAt: now };
  if (holder?.id !== caller.id) return { seenAt: now, process: { id: caller.id, startedAt } };
  return isWorthNoting(seenAt, timing, now) ? { ...presence, seenAt: now } : presence;
}
