import { LIVE_KEYS, statusFunctionName } from "../../model/aws/names";
import { CATCH_UP_SECONDS } from "../../model/planning/function-sizes";
import { plural } from "../../model/util/text";
import { DAY, SECOND } from "../../model/util/time";
import { NO_ALERTS, type AlertState, type ChannelQueue } from "../../status-lambda/notify/alert-state";
import { decodeLiveState } from "../../status-lambda/state/live";
import type { Deployment } from "../aws/deployment";
import { openHistory } from "../aws/history";
import { ago, printable } from "../terminal";
import { fail, type Check } from "./check";

/** A message that has waited this long has missed a scheduled retry too. */
const STUCK_AFTER_MS = CATCH_UP_SECONDS * SECOND;

async function readAlerts(deployment: Deployment): Promise<AlertState> {
  const { bucket, store } = await openHistory(deployment);
  const object = await store.get(LIVE_KEYS.state);
  try {
    return object ? decodeLiveState(object.body).alerts : NO_ALERTS;
  } catch {
    return fail(`${LIVE_KEYS.state} in the bucket ${bucket} cannot be read`, 'Run "perch rebuild".');
  }
}

function stuckIn({ channel, outgoing, waiting }: ChannelQueue): string | undefined {
  const overdue = [...outgoing.flatMap(({ alerts }) => alerts), ...waiting]
    .map(({ queuedAt }) => queuedAt)
    .filter((queuedAt) => Date.now() - queuedAt > STUCK_AFTER_MS)
    .sort((a, b) => a - b);
  if (overdue[0] === undefined) return undefined;
  return `${plural(overdue.length, "message")} stuck for ${channel}, the oldest queued ${ago(overdue[0])}`;
}

/** A channel stays marked as failing until its next real message, so a mark that is older than a day is ignored. */
function refusalIn({ channel, reportedAt = 0 }: ChannelQueue): string | undefined {
  if (Date.now() - reportedAt >= DAY) return undefined;
  return `${channel} failed to take a message ${ago(reportedAt)}, and has taken none since`;
}

export const messagesSent: Check = async (deployment) => {
  const { config } = deployment;
  const { queues } = await readAlerts(deployment);
  const problems = queues.flatMap((queue) => {
    const isConfigured = config.notifications.some(({ name }) => name === queue.channel);
    const problem = stuckIn(queue) ?? (isConfigured ? refusalIn(queue) : undefined);
    return problem === undefined ? [] : { channel: queue.channel, problem };
  });
  const first = problems[0]?.channel;
  if (first !== undefined) {
    const fix = `The log of the function ${statusFunctionName(config)} says why. Try "perch notify-test ${printable(first)}".`;
    fail(printable(problems.map(({ problem }) => problem).join("; ")), fix);
  }
  return config.notifications.length > 0 ? "none is stuck" : undefined;
};
