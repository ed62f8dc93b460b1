import { AGENTS, type RegisteredAgent } from "../../model/agents/register";
import { readDocument, updateDocument } from "../../model/storage/document";
import { UserError } from "../../model/util/errors";
import { newToken } from "../../model/util/tokens";
import { CommandFailure, defineCommand, pickByName } from "../command";
import { LIVE_OPTIONS, openLiveStack } from "../live/stack";
import { printJson } from "../terminal";

export const command = defineCommand({
  operands: "NAME",
  about:
    "Prints the two variables that an agent needs, as the lines of an environment file.\nAnyone who has the token can read that agent's monitors and report for them, so keep it as you would a password.",
  options: { replace: { help: "Make a new token. The old one stops working at once." }, ...LIVE_OPTIONS },
  async run(flags, [name, extra]) {
    if (name === undefined || extra !== undefined)
      throw new UserError('perch agent-token takes the name of one agent, as in "perch agent-token home".');
    const { plan, config, history, apiUrl: url } = await openLiveStack(flags);
    if (!plan.agents && flags.data !== undefined)
      throw new UserError('That perch dev serves no agent. Name one in "agents", and start it with --agents.');
    pickByName(plan.agents ?? [], [name], "agent", config.source);

    const isNamed = (agent: RegisteredAgent): boolean => agent.name === name && agent.listedSince !== undefined;
    const replacement = newToken();
    const { agents } = flags.replace
      ? await updateDocument(history, AGENTS, (stored) => ({
          agents: stored.agents.map((agent) => (isNamed(agent) ? { ...agent, token: replacement } : agent)),
        }))
      : await readDocument(history, AGENTS);
    const token = agents.find(isNamed)?.token;
    if (!url || !token) throw new CommandFailure(`The agent "${name}" is not deployed yet. Run "perch deploy" first.`);
    if (flags.json) printJson({ name, url, token });
    else console.log(`PERCH_AGENT_URL=${url}\nPERCH_AGENT_TOKEN=${token}`);
  },
});
