// Finds out which agents have fallen silent.
import { isSilent, presenceOf } from "../../model/agents/presence";
import type { RegisteredAgent } from "../../model/agents/register";
import type { StatusPlan } from "../../model/planning/status-plan";
import { readDocument } from "../../model/storage/document";
import type { AgentContact } from "../history/view";
import type { StatusServices } from "../services";

/** An agent whose last call is not known stays as it was. Undefined for a stack that has none. */
export async function readContacts(
  { agents }: StatusPlan,
  known: { contacts: readonly AgentContact[]; register: readonly RegisteredAgent[] },
  { history, now }: Pick<StatusServices, "history" | "now">,
  onError: (error: unknown) => undefined,
): Promise<AgentContact[] | undefined> {
  if (!agents) return undefined;
  const contacts = await Promise.all(
    agents.map(async (agent): Promise<AgentContact | undefined> => {
      const { name } = agent;
      const presence = await readDocument(history, presenceOf(name)).catch(onError);
      // A name that has come back into the config has not reported yet, whatever it did before.
      const listedSince = known.register.find((each) => each.name === name)?.listedSince ?? 0;
      if (!presence?.seenAt || presence.seenAt < listedSince)
        return known.contacts.find((contact) => contact.name === name);
      return isSilent(presence, agent, now()) ? { name, silentSince: presence.seenAt } : { name };
    }),
  );
  return contacts.filter((contact) => contact !== undefined);
}
