import { UserError } from "../../model/util/errors";
import { defineCommand } from "../command";
import { DOCKER_OPTION } from "../local/docker-option";

export const command = defineCommand({
  about:
    'Checks the monitors whose location is this agent, until it gets a signal.\nIt reads PERCH_AGENT_URL and PERCH_AGENT_TOKEN, which "perch agent-token NAME" prints, and needs no config.',
  options: {
    export: { value: "DIR", help: "Write it as one file that needs only Node, with files for Docker and systemd." },
    ...DOCKER_OPTION,
  },
  async run({ export: folder, "docker-socket": dockerSocket }) {
    if (folder === undefined) return (await import("../../agent/start")).runUntilSignal({ dockerSocket });
    if (dockerSocket !== undefined)
      throw new UserError("perch agent: --export does not run the agent. Give --docker-socket to the exported file.");
    const { AGENT_FILE, exportAgent } = await import("../agent-export");
    const { written, kept } = exportAgent(folder);
    console.log(`Wrote ${written.join(", ")} to ${folder}.${kept.length > 0 ? ` Kept your ${kept.join(", ")}.` : ""}`);
    console.log(`Set the two variables that "perch agent-token NAME" prints, then run: node ${AGENT_FILE}`);
  },
});
