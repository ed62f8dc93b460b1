import { checkingRegionsOf } from "../../model/planning/placement";
import { unique } from "../../model/util/collections";
import { statusEnvironment } from "../aws/status-environment";
import { emailStatuses } from "../aws/subscriptions";
import { CommandFailure } from "../command";
import type { Check } from "./check";

export const emailConfirmed: Check = async (deployment) => {
  const { config, homeRegion } = deployment;
  if (config.alert_email.length === 0) return "no alert_email is set, so no mail is sent, even if the canary dies";
  const homeTopic = (await statusEnvironment(deployment)).PERCH_TOPIC_ARN;
  for (const region of unique([homeRegion, ...checkingRegionsOf(config, homeRegion)])) {
    const topicArn = homeTopic.replace(`:${homeRegion}:`, `:${region}:`);
    const problems = (await emailStatuses(region, topicArn, config.alert_email)).flatMap(
      ({ problem }) => problem ?? [],
    );
    if (problems.length > 0) throw new CommandFailure(problems.join("\n"));
  }
  return config.alert_email.join(", ");
};
