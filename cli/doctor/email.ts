import { checkingRegionsOf } from "../../model/planning/placement";
import { isEmail } from "../../model/schema/channels";
import { unique } from "../../model/util/collections";
import { channelStatuses } from "../aws/email-channels";
import { statusEnvironment } from "../aws/status-environment";
import { emailStatuses } from "../aws/subscriptions";
import { CommandFailure } from "../command";
import type { Check } from "./check";

export const emailConfirmed: Check = async (deployment) => {
  const { config, homeRegion } = deployment;
  for (const channel of config.notifications.filter(isEmail)) {
    const problems = (await channelStatuses(deployment, channel)).flatMap(({ problem }) => problem ?? []);
    if (problems.length > 0) throw new CommandFailure(`The channel ${channel.name}: ${problems.join("\n")}`);
  }
  const ofChannels = config.notifications.filter(isEmail).flatMap(({ to }) => to);
  if (config.alert_email.length === 0 && ofChannels.length > 0)
    return `${unique(ofChannels).join(", ")}; but no alert_email is set, so no mail is sent if the canary dies`;
  if (config.alert_email.length === 0) return "no alert_email is set, so no mail is sent, even if the canary dies";
  const homeTopic = (await statusEnvironment(deployment)).PERCH_TOPIC_ARN;
  for (const region of unique([homeRegion, ...checkingRegionsOf(config, homeRegion)])) {
    const topicArn = homeTopic.replace(`:${homeRegion}:`, `:${region}:`);
    const problems = (await emailStatuses(region, topicArn, config.alert_email)).flatMap(
      ({ problem }) => problem ?? [],
    );
    if (problems.length > 0) throw new CommandFailure(problems.join("\n"));
  }
  return unique([...config.alert_email, ...ofChannels]).join(", ");
};
