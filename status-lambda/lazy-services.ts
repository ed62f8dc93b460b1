// AWS beyond S3, which most calls never need. This is bundled apart, since merely parsing it would slow every start.
import { PublishCommand, SNSClient } from "@aws-sdk/client-sns";
import { sdkTimeouts, setting } from "../model/aws/function-environment";
import { channelTopic } from "../model/aws/names";

export { secretReader } from "../model/aws/secrets";
export { canaryRuns, stepHistory } from "./intake/cloudwatch-metrics";
export { failedRuns } from "./intake/synthetics-runs";

export async function sendEmail(Subject: string, Message: string, channel?: string): Promise<void> {
  const topic = setting("PERCH_TOPIC_ARN");
  const sns = new SNSClient(sdkTimeouts(5000));
  await sns
    .send(new PublishCommand({ TopicArn: channel ? channelTopic(topic, channel) : topic, Subject, Message }))
    .finally(() => sns.destroy());
}
