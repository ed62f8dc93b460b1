import { SnsTopic } from "@cdktf/provider-aws/lib/sns-topic";
import { SnsTopicSubscription } from "@cdktf/provider-aws/lib/sns-topic-subscription";
import type { ITerraformDependable } from "cdktf";
import { Construct } from "constructs";
import { channelTopic, topicName } from "../../model/aws/names";
import { isEmail } from "../../model/schema/channels";
import { unique } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import type { Context } from "../context";
import { literal } from "../terraform/literal";

export function subscribeByEmail(
  scope: Construct,
  topic: SnsTopic,
  addresses: readonly string[],
  { region, dependsOn }: { region: string; dependsOn?: ITerraformDependable[] },
): void {
  for (const address of unique(addresses)) {
    new SnsTopicSubscription(scope, `email-${shortHash(address)}`, {
      region,
      topicArn: topic.arn,
      protocol: "email",
      endpoint: literal(address),
      dependsOn,
    });
  }
}

/** A topic for each email channel, so that its addresses get no alarm's mail, and no other channel's. */
export function createChannelTopics(parent: Construct, { config, region, tags }: Context): SnsTopic[] {
  return config.notifications.filter(isEmail).map(({ name, to }) => {
    const scope = new Construct(parent, `channel-${name}`);
    const topic = new SnsTopic(scope, "topic", { region, name: channelTopic(topicName(config), name), tags });
    subscribeByEmail(scope, topic, to, { region });
    return topic;
  });
}
