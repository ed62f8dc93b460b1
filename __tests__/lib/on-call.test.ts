import { website } from "../support/config";
import { stackOf } from "../support/stack-graph";

const notifications = [{ type: "email", name: "lead", to: ["lead@example.com", "lead@example.com"] }];
const stack = stackOf({ ack_links: true, alert_email: "all@example.com", monitors: [website("a")], notifications });
const statementsOf = (part) => JSON.parse(stack.all("aws_iam_role_policy", part)[0].values.policy).Statement;

test("an email channel has a topic of its own, to which only the status Lambda publishes", () => {
  const [topic] = stack.all("aws_sns_topic", "channel-lead");
  const arn = `\${${topic.address}.arn}`;
  const subscribed = stack.all("aws_sns_topic_subscription").filter(({ values }) => values.topic_arn === arn);
  expect([topic.values.name, subscribed.map(({ values }) => values.endpoint)]).toEqual([
    "perch-alerts-lead",
    ["lead@example.com"],
  ]);
  expect(statementsOf("status").find(({ Action }) => Action.includes("sns:Publish")).Resource).toContain(arn);
  expect(JSON.stringify(stack.all("aws_cloudwatch_metric_alarm"))).not.toContain(topic.address);
});

test("the links' function can write nothing but acknowledgements", () => {
  expect(stack.all("aws_apigatewayv2_route").map(({ values }) => values.route_key)).toEqual(["ANY /ack/{token}"]);
  const writes = statementsOf("_ack_").filter(({ Action }) => Action.some((each) => /^s3:(?!Get|List)/.test(each)));
  expect(writes.flatMap(({ Resource }) => Resource)).toEqual([expect.stringMatching(/\/acknowledgements\.json$/)]);
});
