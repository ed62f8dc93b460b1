// The register of agents and their tokens. The status Lambda keeps it in step with the config, and Terraform never sees it.
import { randomUUID } from "node:crypto";
import { DOCUMENTS_PREFIX } from "../aws/names";
import { isListOf, type StoredDocument } from "../storage/document";
import { newToken } from "../util/tokens";

export interface RegisteredAgent {
  id: string;
  name: string;
  token: string;
  /** Since when the config has named it. A removed agent has none, and keeps its entry so that its token can return. */
  listedSince?: number;
}

export const AGENTS: StoredDocument<{ agents: RegisteredAgent[] }> = {
  key: `${DOCUMENTS_PREFIX}agents.json`,
  version: 1,
  isValid: ({ agents }) => isListOf(agents, { id: "string", name: "string", token: "string" }),
  empty: { agents: [] },
};

/** The register after a deploy of these agents, with one entry for each name. Applying it again changes nothing. */
export function registerAgents(
  agents: readonly RegisteredAgent[],
  names: readonly string[],
  now: number,
): RegisteredAgent[] {
  const listed = names.map((name) => {
    // A restored entry comes first, and has the token that the running agent uses.
    const known = agents.find((agent) => agent.name === name) ?? { id: randomUUID(), name, token: newToken() };
    return { ...known, listedSince: known.listedSince ?? now };
  });
  const removed = agents.filter(({ name }) => !names.includes(name)).map(({ listedSince, ...agent }) => agent);
  return [...listed, ...removed];
}
