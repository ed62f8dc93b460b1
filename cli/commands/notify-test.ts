import { setTimeout as sleep } from "node:timers/promises";
import type { SecretReader } from "../../model/aws/secrets";
import type { Config } from "../../model/config/config";
import { loadConfig } from "../../model/config/load";
import { EMAIL_CHANNEL } from "../../model/monitors/alerting";
import type { Channel } from "../../model/schema/channels";
import { UserError } from "../../model/util/errors";
import type { Alert } from "../../status-lambda/notify/alert-state";
import { driverFor } from "../../status-lambda/notify/channels";
import { messageFor } from "../../status-lambda/notify/message";
import { send, type SendResult } from "../../status-lambda/notify/send";
import { findDeployment } from "../aws/deployment";
import { applyAwsFlags, AWS_OPTIONS, type AwsFlags } from "../aws/flags";
import { defineCommand, pickByName } from "../command";
import { localSecretReader } from "../local/secrets";
import { paint, table } from "../terminal";

interface Result {
  name: string;
  sent: boolean;
  detail?: string;
}

async function sendTest(channel: Channel, project: string, url: string, readSecret: SecretReader): Promise<SendResult> {
  const now = Date.now();
  const sendAs = (kind: Alert["kind"]): Promise<SendResult> => {
    const alert = {
      kind,
      incident: `test-${now}`,
      monitor: "test",
      displayName: "Test",
      reason: "This is a test",
      startedAt: now,
      at: now,
    };
    const message = messageFor(`test-${now}-${kind}`, [alert], { project, url, sentAt: now });
    const lines = [`This is a test of the channel "${channel.name}". Nothing is down.`];
    return send(channel, { ...message, test: true, title: `Test message from Perch (${project})`, lines }, readSecret);
  };
  const result = await sendAs("down");
  const { tracksIncidents, gapMs } = driverFor(channel);
  // A service that tracks incidents must not be left with an open one.
  return tracksIncidents && !result.failure ? sleep(gapMs).then(() => sendAs("recovered")) : result;
}

function testChannels(config: Config, channels: readonly Channel[]): Promise<Result[]> {
  const url = `https://${config.status_page_domain ?? "status.example.com"}`;
  const readSecret = localSecretReader(config);
  return Promise.all(
    channels.map(async (channel) => {
      const { failure, advice } = await sendTest(channel, config.project_name, url, readSecret);
      return { name: channel.name, sent: !failure, detail: failure?.problem ?? advice };
    }),
  );
}

async function testEmail(flags: AwsFlags): Promise<Result[]> {
  const { sendTestEmail } = await import("../aws/test-email");
  const tests = await sendTestEmail(await findDeployment(flags), flags.region);
  return tests.map((test) => ({ name: EMAIL_CHANNEL, ...test }));
}

export const command = defineCommand({
  operands: "[CHANNEL...]",
  about:
    "Sends to channels from this machine. Secrets come from their PERCH_SECRET_ stand-ins, or else from AWS.\n" +
    "PagerDuty gets an incident of severity info, which is resolved at once.\n" +
    `"${EMAIL_CHANNEL}" is tested only when named. It sets off a deployed alarm, and puts it back as it was.`,
  options: AWS_OPTIONS,
  async run(flags, names) {
    applyAwsFlags(flags);
    const { config } = await loadConfig(flags.config);
    const wantsEmail = names.includes(EMAIL_CHANNEL);
    if (wantsEmail && config.alert_email.length === 0)
      throw new UserError(`${config.source} has no alert_email. Set it, and deploy.`);
    if (!wantsEmail && config.notifications.length === 0) {
      throw new UserError(
        `${config.source} has no notifications. See docs/notifications.md for how to add a channel, or run "perch notify-test ${EMAIL_CHANNEL}".`,
      );
    }
    const channelNames = names.filter((name) => name !== EMAIL_CHANNEL);
    const onlyEmail = wantsEmail && channelNames.length === 0;
    const channels = onlyEmail ? [] : pickByName(config.notifications, channelNames, "channel", config.source);
    const results = [...(await testChannels(config, channels)), ...(wantsEmail ? await testEmail(flags) : [])];
    const rows = results.map(({ name, sent, detail = "" }) => [
      sent ? paint("green", "✓ sent") : paint("red", "✕ failed"),
      name,
      detail,
    ]);
    console.log(table(rows));
    return results.every(({ sent }) => sent) ? 0 : 1;
  },
});
