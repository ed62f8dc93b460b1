import { synthAdvice } from "../../lib/advice";
import { configOf, website } from "../support/config";
import { rehearsal } from "../support/stack";
import { stackOf } from "../support/stack-graph";
import { describeWith } from "../support/tools";

const quick = website("quick", { interval_minutes: 1, body: "${AWS_SSM:/quick/token}" });
const MIXED = [website("plain"), quick];
const checkRoles = (stack) => stack.all("aws_iam_role", "shard").map(({ address, values }) => [address, values.name]);

describe.each(["synthetics", "lambda"])("with the %s runner", (runner) => {
  test("another interval adds a Lambda with the same role, network and environment, and moves nothing", () => {
    const canary = { environment: { MODE: "on" }, vpc: { subnet_ids: ["subnet-1"], security_group_ids: ["sg-1"] } };
    const [before, stack] = [[MIXED[0]], MIXED].map((monitors) => stackOf({ runner, canary, monitors }));
    const addresses = stack.resources.map(({ address }) => address);
    expect(before.resources.filter(({ address }) => !addresses.includes(address))).toEqual([]);
    expect(stack.all("aws_synthetics_canary")).toHaveLength(runner === "synthetics" ? 1 : 0);
    expect(checkRoles(stack)).toEqual(checkRoles(before));

    const [[lambda], [policy]] = [
      stack.all("aws_lambda_function", "every-1m"),
      stack.all("aws_iam_role_policy", "shard"),
    ];
    expect(lambda.values).toMatchObject({
      function_name: "perch-1m-runner",
      role: `\${${checkRoles(stack)[0][0]}.arn}`,
      memory_size: 512,
      environment: { variables: { MODE: "on" } },
      vpc_config: { subnet_ids: ["subnet-1"] },
    });
    expect(stack.before(lambda)).toContain(policy);
    for (const needed of ['"Perch"', "/aws/lambda/perch-1m-runner:*", "parameter/quick/token", "ec2:Create"])
      expect(policy.values.policy).toContain(needed);
  });

  test.each([
    ["every monitor has moved to another interval", [quick]],
    ["every monitor is paused", [website("plain", { enabled: false })]],
  ])("the role stays when %s", (_title, monitors) => {
    const [before, stack] = [MIXED, monitors].map((list) => stackOf({ runner, monitors: list }));
    expect(checkRoles(stack)).toEqual(checkRoles(before));
    expect(stack.json.output.canary_role_arn).toEqual(before.json.output.canary_role_arn);
    expect([...stack.all("aws_synthetics_canary"), ...stack.all("aws_lambda_function", "home_shard-0")]).toEqual([]);
  });
});

test("each region that checks runs every interval under its own role, and the home region none", () => {
  const stack = stackOf({ aws_region: "us-east-1", regions: ["eu-west-1", "us-west-2"], monitors: [quick] });
  const lambdas = stack.all("aws_lambda_function", "every-1m");
  expect(lambdas.map(({ values }) => values.role)).toEqual(checkRoles(stack).map(([address]) => `\${${address}.arn}`));
  expect(checkRoles(stack).map(([, name]) => name)).toEqual(["perch-canary-eu-west-1", "perch-canary-us-west-2"]);
});

test("the dashboard draws each monitor at its own period, and reads the Lambda's log", () => {
  const body = stackOf({ monitors: MIXED }).all("aws_cloudwatch_dashboard")[0].values.dashboard_body;
  expect(body).toMatch(/"CanaryName","perch-1m","StepName","quick",\{[^}]*"period":60\}/);
  expect(body).toContain("SOURCE '/aws/lambda/perch-1m-runner'");
});

test("synth says what more an existing role needs, and only if it does", () => {
  const canary = { role_arn: "arn:aws:iam::123456789012:role/mine" };
  const advice = (monitors) => synthAdvice(configOf({ canary, monitors })).filter((line) => line.includes("role_arn"));
  expect(advice([MIXED[0]])).toEqual([]);
  expect(advice(MIXED)).toEqual([expect.stringMatching(/PutMetricData.* Perch\n.*PutLogEvents.*perch-1m-runner/)]);
});

describeWith(["terraform", "python3"], "a stack with two intervals", () => {
  test("deploys with an empty second plan, and keeps its role and history when the canary goes", async () => {
    const tfvars = (monitors) => ({ "terraform.tfvars.json": { confirm_after_seconds: 15, monitors } });
    const post = website("post", { http_method: "POST" });
    const stack = rehearsal(tfvars([...MIXED, post, website("paused", { enabled: false })]));
    await stack.perch("deploy", "--auto-approve");
    expect(await stack.perch("diff")).toContain("No changes.");
    const alarms = stack.values("aws_cloudwatch_metric_alarm").filter(({ alarm_name }) => alarm_name.endsWith(" down"));
    expect(
      alarms.map((alarm) => [alarm.alarm_name, alarm.period, alarm.statistic, alarm.datapoints_to_alarm]).sort(),
    ).toEqual([
      ["perch/plain down", 1800, "Maximum", 1],
      ["perch/post down", 1800, "Maximum", 2],
      ["perch/quick down", 60, "Minimum", 1],
    ]);

    stack.write(tfvars([quick, website("plain", { interval_minutes: 1 })]));
    const output = await stack.perch("deploy", "--auto-approve");
    expect(output).toMatch(/# aws_synthetics_canary\S+ will be destroyed/);
    expect(output).not.toMatch(/# (aws_iam_role\.|aws_s3_bucket\.\S*history)\S+ (will be destroyed|must be replaced)/);
    expect(await stack.perch("diff")).toContain("No changes.");
  }, 600_000);
});

test.each([
  [{ canary_interval_minutes: 5 }, true],
  [{ canary_interval_minutes: 15 }, false],
  [{ canary_interval_minutes: 1, runner: "lambda" }, false],
])("synth says when the lambda runner would save more than $5 a month: %j", (settings, says) => {
  const advice = synthAdvice(configOf({ ...settings, monitors: MIXED })).filter((line) => line.includes("would save"));
  expect(advice).toEqual(says ? [expect.stringMatching(/runner = "lambda" would save about \$10\.\d\d a month/)] : []);
});
