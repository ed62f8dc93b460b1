// The entry point of perch-agent.cjs.
import { parseArgs } from "node:util";
import { messageOf, UserError } from "../model/util/errors";
import { runUntilSignal } from "./start";

const USAGE = `Usage: node perch-agent.cjs [--docker-socket PATH]

Checks monitors from this machine, and reports to Perch. It needs PERCH_AGENT_URL and PERCH_AGENT_TOKEN, which
"perch agent-token NAME" prints.`;

function flagsGiven(): { "docker-socket"?: string; help?: boolean } {
  try {
    return parseArgs({ options: { "docker-socket": { type: "string" }, help: { type: "boolean", short: "h" } } })
      .values;
  } catch (error) {
    throw new UserError(`${messageOf(error)}\n\n${USAGE}`);
  }
}

async function main(): Promise<void> {
  const flags = flagsGiven();
  if (flags.help) console.log(USAGE);
  else await runUntilSignal({ dockerSocket: flags["docker-socket"] });
}

main().catch((error: unknown) => {
  console.error(error instanceof UserError ? error.message : error);
  process.exitCode = 2;
});
