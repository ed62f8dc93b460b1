// Puts what AWS cannot reach or cannot run on an agent, and says how to start it.
import { obstaclesTo, type ConnectionKeys } from "../../model/advice/reachability";
import { LIMITS } from "../../model/limits";
import { RUNNERS } from "../../model/planning/runners";
import { CHECK_TYPES } from "../../model/monitors/check-types";
import { chunks, groupBy, isRecord } from "../../model/util/collections";
import { HOME_AGENT, type Conversion, type Keys } from "../common/draft";
import type { Notes } from "../common/notes";

type Placed = { keys: Keys; notes: Notes };

/** Why a stack with no VPC could not reach the monitor's target, or the server that gives it a token. */
export function obstaclesOf(keys: Keys): string[] {
  const tokenUrl = isRecord(keys.authentication) ? (keys.authentication.token_url as string | undefined) : undefined;
  const ofTokens = tokenUrl && !keys.proxy ? obstaclesTo({ url: tokenUrl }) : [];
  return [...obstaclesTo(keys as Keys & ConnectionKeys), ...ofTokens];
}

/** Undefined for a monitor that stays on AWS. */
export function agentFor(keys: Keys, notes: Notes): string | undefined {
  const { type = "website", location } = keys as ConnectionKeys & { location?: string };
  if (location) return location;
  if (!RUNNERS.lambda.offers.includes(CHECK_TYPES[type].needs)) return HOME_AGENT;
  if (obstaclesOf(keys).length === 0) return undefined;
  notes.add(
    "differs",
    "AWS cannot reach a private or loopback address, an internal name, IPv6 or port 25, so an agent checks these.",
  );
  return HOME_AGENT;
}

function startingSteps(agent: string, monitors: readonly Placed[], { tool }: Conversion): string {
  const has = (type: string): boolean => monitors.some(({ keys }) => keys.type === type);
  const place = agent.startsWith(HOME_AGENT) ? `in the network where ${tool} ran` : "on its Docker host";
  return [
    `After the deploy, start the agent "${agent}" ${place}. Until then its monitors are not checked.`,
    `"perch agent-token ${agent}" prints its settings. Run "perch agent" with them, or "perch agent --export DIR" for Docker or systemd.`,
    ...(has("ping") ? ["Its machine needs the ping program."] : []),
    ...(has("docker") ? ["Give it --docker-socket /var/run/docker.sock."] : []),
  ].join(" ");
}

/** The config's `agents`. One that has more monitors than it can hold gets others beside it. */
export function agentsOf(monitors: readonly Placed[], conversion: Conversion): string[] {
  const placed = monitors.filter(({ keys }) => keys.location);
  return [...groupBy(placed, ({ keys }) => String(keys.location))].flatMap(([first, all]) =>
    chunks(all, LIMITS.monitorsPerAgent).map((own, index) => {
      const agent = index === 0 ? first : `${first}-${index + 1}`;
      const steps = startingSteps(agent, own, conversion);
      for (const { keys, notes } of own) {
        keys.location = agent;
        notes.add("action", steps);
      }
      return agent;
    }),
  );
}
