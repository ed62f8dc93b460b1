import { readFileSync } from "node:fs";
import { join } from "node:path";
import { CONTENT_SECURITY_POLICY } from "../../model/formats/site";
import { website, websites } from "../support/config";
import { readTree, tempFolder } from "../support/files";
import { perch, run } from "../support/processes";
import { synth } from "../support/stack";
import { ROOT } from "../support/tools";

const alarmNamed = (stack, part) =>
  stack.all("aws_cloudwatch_metric_alarm").find(({ alarm_name }) => alarm_name.includes(part));
const widgetsOf = (stack) =>
  JSON.parse(stack.all("aws_cloudwatch_dashboard")[0].dashboard_body.replace(/\$\{[^}]*\}/g, "X")).widgets;

describe("the default stack", () => {
  let stack;
  beforeAll(async () => {
    stack = await synth({
      alert_email: "you@example.com",
      tags: { Team: "web" },
      monitors: [website("home", { display_name: "Home" }), website("constructor"), website("quiet", { alarm: false })],
    });
  });

  test("has one canary, which starts, waits for its policy and takes its Lambda with it", () => {
    expect(stack.all("aws_synthetics_canary")).toMatchObject([
      {
        name: "perch",
        runtime_version: "syn-nodejs-puppeteer-17.0",
        handler: expect.stringMatching(/^index_[0-9a-f]{12}\.handler$/),
        schedule: { expression: "rate(30 minutes)" },
        run_config: { timeout_in_seconds: 840, memory_in_mb: 1024 },
        start_canary: true,
        delete_lambda: true,
        depends_on: [expect.stringMatching(/^aws_iam_role_policy\./)],
      },
    ]);
    expect(stack.all("aws_s3_object").find(({ key }) => key.startsWith("code/")).key).toMatch(/output_sha256/);
  });

  test("has one alarm resource keyed by name, which ignores missing data and tells of failure and recovery", () => {
    const alarm = alarmNamed(stack, "each.key");
    expect(Object.keys(alarm.for_each).sort()).toEqual(["constructor", "home"]);
    expect(alarm.for_each.home.watched).toBe("Home (home), the website check of 127.0.0.1:1");
    expect(alarm).toMatchObject({
      namespace: "CloudWatchSynthetics",
      metric_name: "SuccessPercent",
      statistic: "Maximum",
      comparison_operator: "LessThanThreshold",
      threshold: 100,
      period: 1800,
      evaluation_periods: 2,
      datapoints_to_alarm: 2,
      treat_missing_data: "ignore",
      alarm_actions: [expect.stringContaining("aws_sns_topic")],
      ok_actions: alarm.alarm_actions,
    });
  });

  test("has a heartbeat that takes silence for a failure", () => {
    expect(alarmNamed(stack, "heartbeat")).toMatchObject({
      dimensions: { CanaryName: "perch", StepName: "perch-heartbeat" },
      treat_missing_data: "breaching",
      evaluation_periods: 2,
      actions_enabled: true,
    });
  });

  test("keeps every bucket private and on HTTPS, under a name that cannot collide", () => {
    expect(
      stack
        .all("aws_s3_bucket")
        .map(({ bucket, bucket_prefix }) => bucket ?? bucket_prefix)
        .sort(),
    ).toEqual(["perch-canary-", "perch-history-", "perch-site-"]);
    const blocked = {
      block_public_acls: true,
      block_public_policy: true,
      ignore_public_acls: true,
      restrict_public_buckets: true,
    };
    expect(stack.all("aws_s3_bucket_public_access_block")).toMatchObject([blocked, blocked, blocked]);
    for (const { policy } of stack.all("aws_s3_bucket_policy"))
      expect(JSON.parse(policy).Statement[0]).toMatchObject({
        Effect: "Deny",
        Condition: { Bool: { "aws:SecureTransport": "false" } },
      });
    for (const { rule } of stack.all("aws_s3_bucket_lifecycle_configuration"))
      for (const { filter } of rule) expect(filter).toHaveLength(1);
  });

  test("serves the page from the first moment, with the strict policy, and leaves the Lambda's files alone", () => {
    const objects = stack.all("aws_s3_object").filter(({ key }) => !key.startsWith("code/"));
    expect(objects.map(({ key }) => key).sort()).toEqual(["404.html", "app.js", "index.html", "style.css"]);
    for (const object of objects)
      expect(object).toMatchObject({
        content_type: expect.stringContaining("text/"),
        cache_control: "public, max-age=60",
        etag: expect.stringMatching(/^[0-9a-f]{32}$/),
      });
    expect(
      stack.all("aws_cloudfront_response_headers_policy")[0].security_headers_config.content_security_policy
        .content_security_policy,
    ).toBe(CONTENT_SECURITY_POLICY);
    expect(CONTENT_SECURITY_POLICY).not.toMatch(/unsafe|\*/);
    expect(stack.all("aws_cloudfront_distribution")[0].viewer_certificate).toEqual({
      cloudfront_default_certificate: true,
    });
    expect(stack.all("aws_lambda_invocation")).toHaveLength(1);
  });

  test("tags all that can be tagged", () => {
    const taggable = [
      "s3_bucket",
      "iam_role",
      "synthetics_canary",
      "lambda_function",
      "sns_topic",
      "cloudwatch_metric_alarm",
      "cloudwatch_log_group",
      "cloudwatch_event_rule",
      "cloudfront_distribution",
    ];
    for (const type of taggable)
      expect([type, ...new Set(stack.all(`aws_${type}`).map(({ tags }) => `${tags.Project} ${tags.Team}`))]).toEqual([
        type,
        "perch web",
      ]);
  });

  test("gives the status Lambda nothing of a check's request", () => {
    expect(readTree(stack.codeOf("status"))["plan.json"]).not.toContain("127.0.0.1");
  });

  test("makes the same code wherever it is built", () => {
    for (const part of ["shard-0", "status"])
      for (const text of Object.values(readTree(stack.codeOf(part))))
        expect(text.includes(join(ROOT, "node_modules"))).toBe(false);
  });
});

test("a stopped canary has a silent heartbeat, and an existing certificate is used as it is", async () => {
  const arn = "arn:aws:acm:us-east-1:123456789012:certificate/abc";
  const stack = await synth({
    canary: { start: false },
    canary_interval_minutes: 60,
    status_page_domain: "s.example.com",
    status_page_certificate_arn: arn,
    monitors: [website("home")],
  });
  expect(stack.all("aws_synthetics_canary")[0]).toMatchObject({
    start_canary: false,
    schedule: { expression: "rate(1 hour)" },
  });
  expect(alarmNamed(stack, "heartbeat").actions_enabled).toBe(false);
  expect(stack.all("aws_acm_certificate")).toEqual([]);
  expect(stack.all("aws_cloudfront_distribution")[0]).toMatchObject({
    aliases: ["s.example.com"],
    viewer_certificate: { acm_certificate_arn: arn },
  });
});

test("with several regions only heartbeats notify, and each region has its own topic and code bucket", async () => {
  const regions = ["us-east-1", "eu-west-1", "ap-south-1"];
  const stack = await synth({ regions, monitors: [website("home")] });
  const regionsOf = (resources) => resources.map(({ region }) => region).sort();
  const alarms = stack.all("aws_cloudwatch_metric_alarm");
  for (const resources of [
    stack.all("aws_synthetics_canary"),
    stack.all("aws_sns_topic"),
    stack.all("aws_s3_bucket").filter(({ bucket_prefix }) => bucket_prefix === "perch-canary-"),
    alarms.filter(({ alarm_name, alarm_actions }) => alarm_name.includes("heartbeat") && alarm_actions.length === 1),
  ]) {
    expect(regionsOf(resources)).toEqual(regions.toSorted());
  }
  expect(
    alarms.filter(({ for_each }) => for_each).map(({ alarm_actions, ok_actions }) => [...alarm_actions, ...ok_actions]),
  ).toEqual([[], [], []]);
  expect(stack.all("aws_cloudfront_distribution")).toHaveLength(1);
});

test("an alarm mails when the status Lambda is not called, even while the checks are stopped", async () => {
  const stack = await synth({ monitors: websites(7), canary: { start: false } });
  const alarm = stack.all("aws_cloudwatch_metric_alarm").find(({ alarm_name }) => alarm_name.endsWith("not running"));
  expect(alarm).toMatchObject({
    namespace: "AWS/Lambda",
    metric_name: "Invocations",
    dimensions: { FunctionName: "perch-status" },
    statistic: "Sum",
    comparison_operator: "LessThanThreshold",
    threshold: 1,
    period: 300,
    evaluation_periods: 3,
    treat_missing_data: "breaching",
    actions_enabled: true,
    alarm_actions: [expect.stringContaining("aws_sns_topic")],
    depends_on: expect.arrayContaining([expect.stringContaining("aws_lambda_invocation")]),
  });
  const { alarms } = widgetsOf(stack)[1].properties;
  expect([alarms.length, alarms.some((arn) => arn.endsWith(alarm.alarm_name))]).toEqual([10, true]);
});

describe("the dashboard", () => {
  const metricsOn = (widgets) =>
    widgets.flatMap(({ properties }) => properties.metrics ?? properties.alarms ?? []).length;

  test("is free with 20 monitors", async () => {
    const widgets = widgetsOf(await synth({ monitors: websites(20) }));
    expect(widgets.map(({ type }) => type)).toEqual(["text", "alarm", "metric", "metric", "log"]);
    expect(widgets[2].properties.metrics).toHaveLength(20);
    expect(metricsOn(widgets)).toBeLessThanOrEqual(50);
  });

  test("stays within AWS's limits with 3,000, and says that it is not whole", async () => {
    const stack = await synth({ monitors: websites(3000) });
    const widgets = widgetsOf(stack);
    expect(metricsOn(widgets)).toBeLessThanOrEqual(2500);
    expect(
      Math.max(...widgets.map(({ properties }) => (properties.metrics ?? properties.alarms ?? []).length)),
    ).toBeLessThanOrEqual(100);
    expect(widgets[0].properties.markdown).toContain("more monitors than a dashboard can show");
    expect(
      stack.all("aws_cloudwatch_metric_alarm").filter(({ alarm_name }) => alarm_name.includes("heartbeat")),
    ).toHaveLength(stack.all("aws_synthetics_canary").length);
  });
});

test("main.ts refuses a bad config with every problem and no stack trace", async () => {
  const cwd = tempFolder({
    "terraform.tfvars": 'canary_interval_minutes = 90\nmonitors = [{ name = "a", url = "example.com" }]\n',
  });
  const { code, stderr } = await run(join(ROOT, "node_modules/.bin/tsx"), [join(ROOT, "main.ts")], { cwd });
  expect(code).toBe(1);
  expect(stderr.trim().split("\n")).toEqual([
    expect.stringContaining("canary_interval_minutes is 90"),
    expect.stringContaining('monitors[0] "a": url'),
  ]);
});

test("a second config has a stack and a state of its own", async () => {
  const config = { monitors: [website("home")] };
  const cwd = tempFolder({ "staging.tfvars.json": config, "prod/terraform.tfvars.json": config });
  const stateOf = async (file) => {
    const folder = join(cwd, (await perch(["synth", "--config", file], { cwd })).stdout.split("Wrote ")[1].trim());
    return join(folder, JSON.parse(readFileSync(join(folder, "cdk.tf.json"), "utf8")).terraform.backend.local.path);
  };
  expect(await stateOf("staging.tfvars.json")).toBe(join(cwd, "terraform.perch-staging.tfstate"));
  expect(await stateOf("prod/terraform.tfvars.json")).toBe(join(cwd, "prod/terraform.perch.tfstate"));
});

test("state can be kept in S3", async () => {
  const { json } = await synth({
    aws_region: "eu-west-1",
    state_backend: { bucket: "our-state", key: "perch.tfstate" },
    monitors: [website("home")],
  });
  expect(json.terraform.backend).toEqual({
    s3: { bucket: "our-state", key: "perch.tfstate", region: "eu-west-1", encrypt: true, use_lockfile: true },
  });
});
