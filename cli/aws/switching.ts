// Starting and stopping, with the alarms that would take a stop for a failure.
import { chunks } from "../../model/collections";
import { messageOf } from "../../model/errors";
import { AWS_OPTIONS, clientOptions, describeTarget, findTargets, type Target } from "./deployment";
import { defineCommand, JSON_OPTION, type Command } from "../command";
import { printJson } from "../terminal";
import { calling } from "./errors";

const ALARMS_PER_CALL = 100;

export async function setAlarmActions(target: Target, enabled: boolean): Promise<void> {
  const { CloudWatchClient, DisableAlarmActionsCommand, EnableAlarmActionsCommand } =
    await import("@aws-sdk/client-cloudwatch");
  const client = new CloudWatchClient(clientOptions(target.region));
  for (const AlarmNames of chunks(target.watchers, ALARMS_PER_CALL)) {
    await calling(
      `cloudwatch:${enabled ? "Enable" : "Disable"}AlarmActions`,
      `the alarms of ${describeTarget(target)}`,
      () =>
        enabled
          ? client.send(new EnableAlarmActionsCommand({ AlarmNames }))
          : client.send(new DisableAlarmActionsCommand({ AlarmNames })),
    );
  }
}

/** A command that does one thing to each canary, and goes on to the others when one fails. */
export function switchCommand(about: string, change: (target: Target) => Promise<string>): Command {
  return defineCommand({
    operands: "[CANARY...]",
    about,
    options: { ...AWS_OPTIONS, ...JSON_OPTION },
    async run(flags, names) {
      const canaries: { name: string; region: string; result?: string; error?: string }[] = [];
      for (const target of await findTargets(flags, names)) {
        const outcome = await change(target).then(
          (result) => ({ result }),
          (error: unknown) => ({ error: messageOf(error) }),
        );
        if ("result" in outcome && !flags.json) console.log(`${target.name} (${target.region}): ${outcome.result}`);
        if ("error" in outcome && !canaries.some(({ error }) => error === outcome.error)) console.error(outcome.error);
        canaries.push({ name: target.name, region: target.region, ...outcome });
      }
      if (flags.json) printJson({ canaries });
      return canaries.some(({ error }) => error) ? 1 : 0;
    },
  });
}
