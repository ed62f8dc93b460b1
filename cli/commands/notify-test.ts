import { setTimeout as sleep } from "node:timers/promises";
import type { SecretReader } from "../../model/aws/secrets";
import type { Config } from "../../model/config/config";
import { loadConfig } from "../../model/config/load";
import { EMAIL_CHANNEL } from "../../model/monitors/alerting";
import { isEmail, type ChannelOf, type HttpChannel } from "../../model/schema/channels";
import { UserError } from "../../model/util/errors";
import type { Alert } from "../../status-lambda/notify/alert-state";
import { driverFor } from "../../status-lambda/notify/channels";
import { messageFor, type Message } from "../../status-lambda/notify/message";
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

function testMessage(kind: Alert["kind"], channel: string, config: Config, now: number): Message {
  const { project_name: project, status_page_domain: domain = "status.example.com" } = config;
  const subject = { monitor: "test", displayName: "Test", reason: "This is a test" };
  const alerts = [{ kind, incident: `test-${now}`, ...subject, startedAt: now, at: now }];
  const message = messageFor(`test-${now}-${kind}`, { alerts }, { project, pageUrl: `https://${domain}`, sentAt: now });
  const entries = [{ line: `This is a test of the channel "${channel}". Nothing is down.`, details: [], links: [] }];
  return { ...message, test: true, title: `Test message from Perch (${project})`, entries };
}

async function sendTest(channel: HttpChannel, config: Config, readSecret: SecretReader): Promise<SendResult> {
  const now = Date.now();
  const sendAs = (kind: Alert["kind"]): Promise<SendResult> =>
    send(channel, testMessage(kind, channel.name, config, now), readSecret);
  const result = await sendAs("down");
  const { tracksIncidents, gapMs } = driverFor(channel);
  // A service that tracks incidents must not be left with an open one.
  return tracksIncidents && !result.failure ? sleep(gapMs).then(() => sendAs("recovered")) : result;
}

function testChannels(config: Config, channels: readonly HttpChannel[]): Promise<Result[]> {
  const readSecret = localSecretReader(config);
  return Promise.all(
    channels.map(async (channel) => {
      const { failure, advice } = await sendTest(channel, config, readSecret);
      return { name: channel.name, sent: !failure, detail: failure?.problem ?? advice };
    }),
  );
}

async function testEmail(flags: AwsFlags): Promise<Result[]> {
  const { sendTestEmail } = await import("../aws/test-email");
  const tests = await sendTestEmail(await findDeployment(flags), flags.region);
  return tests.map((test) => ({ name: EMAIL_CHANNEL, ...test }));
}

/** A channel that cannot be reached is one failed row, and hides no other's. */
async function testEmailChannel(channel: ChannelOf<"email">, config: Config, flags: AwsFlags): Promise<Result[]> {
  const { name } = channel;
  try {
    const { mailChannel } = await import("../aws/email-channels");
    const statuses = await mailChannel(
      await findDeployment(flags),
      channel,
      testMessage("down", name, config, Date.now()),
    );
    return statuses.map(({ address, problem }) => ({ name, sent: !problem, detail: problem ?? address }));
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    return [{ name, sent: false, detail: error.message }];
  }
}

export const command = defineCommand({
  operands: "[CHANNEL...]",
  about:
    "Sends to channels from this machine. Secrets come from their PERCH_SECRET_ stand-ins, or else from AWS.\n" +
    "PagerDuty gets an incident of severity info, which is resolved at once.\n" +
    "An email channel must have been deployed.\n" +
    `"${EMAIL_CHANNEL}" stands for those, and for alert_email, for which it sets off a deployed alarm and puts it back.`,
  options: AWS_OPTIONS,
  async run(flags, names) {
    applyAwsFlags(flags);
    const { config } = await loadConfig(flags.config);
    const wantsEmail = names.includes(EMAIL_CHANNEL);
    const hasAlertEmail = config.alert_email.length > 0;
    const emailChannels = config.notifications.filter(isEmail).map(({ name }) => name);
    if (wantsEmail && !hasAlertEmail && emailChannels.length === 0)
      throw new UserError(`${config.source} has no alert_email. Set it, and deploy.`);
    if (!wantsEmail && config.notifications.length === 0) {
      throw new UserError(
        `${config.source} has no notifications. See docs/notifications.md for how to add a channel, or run "perch notify-test ${EMAIL_CHANNEL}".`,
      );
    }
    const channelNames = names.flatMap((name) => (name === EMAIL_CHANNEL ? emailChannels : name));
    const onlyEmail = wantsEmail && channelNames.length === 0;
    const channels = onlyEmail ? [] : pickByName(config.notifications, channelNames, "channel", config.source);
    const results = await testChannels(
      config,
      channels.flatMap((channel) => (isEmail(channel) ? [] : channel)),
    );
    for (const channel of channels.filter(isEmail)) results.push(...(await testEmailChannel(channel, config, flags)));
    if (wantsEmail && hasAlertEmail) results.push(...(await testEmail(flags)));
    const rows = results.map(({ name, sent, detail = "" }) => [
      sent ? paint("green", "✓ sent") : paint("red", "✕ failed"),
      name,
      detail,
    ]);
    console.log(table(rows));
    return results.every(({ sent }) => sent) ? 0 : 1;
  },
});
