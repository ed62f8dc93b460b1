// The deployed topics of email channels.
import { PublishCommand, SNSClient } from "@aws-sdk/client-sns";
import { channelTopic } from "../../model/aws/names";
import type { ChannelOf } from "../../model/schema/channels";
import { composeMail, type Mail } from "../../status-lambda/notify/email";
import { clientOptions } from "./client-options";
import type { Deployment } from "./deployment";
import { callAws } from "./errors";
import { statusEnvironment } from "./status-environment";
import { emailStatuses, type EmailStatus } from "./subscriptions";

async function topicOf(deployment: Deployment, { name }: ChannelOf<"email">): Promise<string> {
  return channelTopic((await statusEnvironment(deployment)).PERCH_TOPIC_ARN, name);
}

export async function channelStatuses(deployment: Deployment, channel: ChannelOf<"email">): Promise<EmailStatus[]> {
  return emailStatuses(deployment.homeRegion, await topicOf(deployment, channel), channel.to);
}

/** Gives the addresses, each with why it will not get the mail, if so. */
export async function mailChannel(
  deployment: Deployment,
  channel: ChannelOf<"email">,
  mail: Mail,
): Promise<EmailStatus[]> {
  const [statuses, TopicArn] = [await channelStatuses(deployment, channel), await topicOf(deployment, channel)];
  const { subject: Subject, text: Message } = composeMail(mail);
  const client = new SNSClient(clientOptions(deployment.homeRegion));
  await callAws("sns:Publish", `the topic ${TopicArn}`, () =>
    client.send(new PublishCommand({ TopicArn, Subject, Message })),
  );
  return statuses;
}
