import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { S3 } from "@aws-sdk/client-s3";
import { website } from "../support/config";
import { BOUNDARY, CANARY, EVERYTHING, FILES, ODD_TEXT, ROLE } from "../support/every-option";
import { readTree } from "../support/files";
import { startMoto } from "../support/moto";
import { alarmOn, operatedAccount } from "../support/operated-account";
import { PERCH, perch } from "../support/processes";
import { rehearsal } from "../support/stack";
import { describeWith, ROOT } from "../support/tools";

jest.setTimeout(900_000);

const TOOLS = ["terraform", "python3"];

const byName = (stack, type, key = "name") => Object.fromEntries(stack.values(type).map((each) => [each[key], each]));
const policyOf = (stack, role) =>
  JSON.parse(stack.values("aws_iam_role_policy").find((policy) => policy.role === role).policy).Statement;

async function deployed(values) {
  const stack = rehearsal({ "terraform.tfvars.json": values, ...FILES });
  await stack.perch("deploy", "--auto-approve");
  expect(await stack.perch("diff")).toContain("No changes.");
  return stack;
}

/** The status Lambda keeps running, and so its alarm stays on. */
const firesWhenChecksStop = (alarm) => alarm.treat_missing_data === "breaching" && alarm.namespace !== "AWS/Lambda";

/** Gives `perch stop` the alarms that were deployed, and expects it to silence all that a stop would set off. */
async function expectSilentStop(stack) {
  const account = await operatedAccount();
  account.answers.DescribeRule = () => ({ body: { State: "ENABLED" } });
  account.answers.DisableRule = () => ({ body: {} });
  for (const { region, name } of stack.values("aws_synthetics_canary"))
    account.canaries[`${region}/${name}`] = { state: "RUNNING" };
  const alarms = stack.values("aws_cloudwatch_metric_alarm");
  const served = {};
  for (const { region, alarm_name, dimensions, treat_missing_data } of alarms)
    (served[region] ??= []).push(alarmOn(alarm_name, dimensions, { TreatMissingData: treat_missing_data }));
  account.serveAlarms(served);

  expect(await perch(["stop"], { cwd: stack.project, env: account.env })).toMatchObject({ code: 0, stderr: "" });
  const silenced = account
    .callsOf("DisableAlarmActions")
    .flatMap(({ region, input }) => input.AlarmNames.map((name) => `${region} ${name}`));
  const breaching = alarms.filter(firesWhenChecksStop);
  expect(silenced.sort()).toEqual(breaching.map(({ region, alarm_name }) => `${region} ${alarm_name}`).sort());
}

describeWith(TOOLS, "every option", () => {
  test("deploys under Synthetics, and so do a new runtime alone and leaving the VPC", async () => {
    const stack = await deployed(EVERYTHING);
    const canaries = byName(stack, "aws_synthetics_canary");
    expect(Object.keys(canaries).sort()).toEqual(["checks", "cron", "login", "lone", "py"]);
    expect(canaries).toMatchObject({
      checks: {
        runtime_version: "syn-nodejs-puppeteer-16.0",
        run_config: [
          {
            memory_in_mb: 1536,
            timeout_in_seconds: 240,
            active_tracing: true,
            environment_variables: { ODD: ODD_TEXT },
          },
        ],
        success_retention_period: 3,
        failure_retention_period: 60,
        tags: { Team: "web", Part: "canary" },
        vpc_config: [{ subnet_ids: ["subnet-1"], security_group_ids: ["sg-1"], ipv6_allowed_for_dual_stack: true }],
        artifact_s3_location: "s3://my-artifacts/artifacts/checks",
        start_canary: true,
      },
      login: {
        run_config: [
          {
            memory_in_mb: 1024,
            timeout_in_seconds: 600,
            active_tracing: true,
            environment_variables: { ENDPOINT: "https://example.com", WAIT: "15000" },
          },
        ],
        schedule: [{ expression: "rate(10 minutes)" }],
        success_retention_period: 2,
        failure_retention_period: 90,
        tags: { Team: "web", Part: "login" },
        vpc_config: [{ subnet_ids: ["subnet-2"], security_group_ids: ["sg-2"] }],
        artifact_s3_location: "s3://my-artifacts/artifacts/login",
        start_canary: true,
      },
      py: {
        handler: expect.stringMatching(/^script_\w+\.handler$/),
        schedule: [{ expression: "rate(0 minute)" }],
        start_canary: false,
      },
      cron: {
        execution_role_arn: ROLE,
        schedule: [{ duration_in_seconds: 3600 }],
        run_config: [{ timeout_in_seconds: 300 }],
      },
    });
    expect(readFileSync(join(stack.project, "terraform.perch.tfstate"), "utf8")).toMatch(
      /"mode": "data",\s+"type": "aws_iam_role"[^]*?"name": "my-role"/,
    );
    const python = stack.resources("aws_synthetics_canary").find(({ values }) => values.name === "py");
    expect(readTree(await stack.unzip(python))).toEqual({
      "python/script.py": FILES["canaries/py/script.py"],
      [`python/${python.values.handler.replace(/handler$/, "py")}`]: FILES["canaries/py/script.py"],
    });

    expect(stack.values("aws_iam_role").map((role) => role.permissions_boundary)).toEqual(Array(4).fill(BOUNDARY));
    const own = policyOf(stack, "checks-canary-eu-west-1");
    expect(own.at(-1).Resource).toEqual(["arn:aws:s3:::b/${aws:username}"]);
    expect(own.flatMap(({ Action }) => Action)).toEqual(
      expect.arrayContaining(["xray:PutTraceSegments", "ec2:CreateNetworkInterface"]),
    );
    expect(policyOf(stack, "login-canary-eu-west-1").at(-1)).toMatchObject({
      Action: ["dynamodb:ListTables"],
      Condition: { StringEquals: { "aws:RequestedRegion": ["eu-west-1"] } },
    });
    const alarms = byName(stack, "aws_cloudwatch_metric_alarm", "alarm_name");
    expect(alarms["shop/login down"]).toMatchObject({
      period: 600,
      dimensions: { CanaryName: "login" },
      treat_missing_data: "breaching",
    });
    expect([alarms["shop/cron down"].treat_missing_data, alarms["shop/py down"]]).toEqual(["ignore", undefined]);
    await expectSilentStop(stack);

    const redeploy = (canary) => {
      stack.write({ "terraform.tfvars.json": { ...EVERYTHING, canary } });
      return stack.perch("deploy", "--auto-approve");
    };
    const newer = { ...CANARY, runtime_version: "syn-nodejs-puppeteer-17.0" };
    expect(await redeploy(newer)).not.toMatch(/# aws_synthetics_canary\S+ (will|must) be replaced/);
    expect(byName(stack, "aws_synthetics_canary").checks.runtime_version).toBe(newer.runtime_version);

    const outside = await redeploy({ ...newer, vpc: undefined, role_arn: ROLE, start: false });
    expect(outside.match(/# aws_synthetics_canary\S+ will be replaced/g)).toHaveLength(1);
    expect(byName(stack, "aws_synthetics_canary")).toMatchObject({
      checks: { vpc_config: [], execution_role_arn: ROLE, start_canary: false },
      login: { start_canary: false },
    });
    const loud = stack
      .values("aws_cloudwatch_metric_alarm")
      .filter((alarm) => firesWhenChecksStop(alarm) && alarm.actions_enabled);
    expect(loud).toEqual([]);
  });

  test("deploys under the lambda runner", async () => {
    const stack = await deployed({ ...EVERYTHING, runner: "lambda" });
    expect(byName(stack, "aws_lambda_function", "function_name")["checks-runner"]).toMatchObject({
      memory_size: 1536,
      timeout: 240,
      environment: [{ variables: { ODD: ODD_TEXT } }],
      tracing_config: [{ mode: "Active" }],
      vpc_config: [{ subnet_ids: ["subnet-1"] }],
      tags: { Team: "web", Part: "canary" },
    });
    expect(policyOf(stack, "checks-runner-eu-west-1").at(-1).Action).toEqual(["s3:GetObject"]);
    await expectSilentStop(stack);
  });

  test("deploys with those that exclude others: regions, breaching alarms and a certificate of one's own", async () => {
    const stack = await deployed({
      ...EVERYTHING,
      regions: ["eu-west-1", "us-east-1", "ap-south-1"],
      quorum: 2,
      step_mode: "concurrent",
      alarm_missing_data: "breaching",
      maintenance: [],
      status_page_certificate_arn: "arn:aws:acm:us-east-1:123456789012:certificate/abc",
      canary: { ...CANARY, vpc: undefined, artifact_bucket: undefined },
    });
    expect(stack.values("aws_synthetics_canary").filter(({ name }) => name === "checks")).toHaveLength(3);
    await expectSilentStop(stack);
  });
});

/** A project in which this checkout is installed as a package. */
function consumer(files) {
  const stack = rehearsal(files);
  for (const name of ["main.ts", "node_modules", "cdktf.json"]) rmSync(join(stack.project, name));
  stack.write({
    "package.json": {},
    "node_modules/.bin/perch": `#!/bin/sh\nexec "${process.execPath}" "${PERCH}" "$@"\n`,
  });
  chmodSync(join(stack.project, "node_modules/.bin/perch"), 0o755);
  symlinkSync(ROOT, join(stack.project, "node_modules/cdktf-perch"));
  for (const name of ["@cdktf", "cdktf", "constructs", "tsx"])
    symlinkSync(join(ROOT, "node_modules", name), join(stack.project, "node_modules", name));
  return stack;
}

describeWith(TOOLS, "as a package", () => {
  test("the example, which has the construct twice, deploys", async () => {
    const stack = consumer({});
    stack.write(readTree(join(ROOT, "examples/own-stack")));
    expect(await stack.cdktf("deploy", "--auto-approve")).toContain('shop_canary = "shop"');
    expect(await stack.cdktf("diff")).toContain("No changes.");
    expect(
      stack
        .values("aws_synthetics_canary")
        .map(({ name, region }) => `${region} ${name}`)
        .sort(),
    ).toEqual(["eu-west-1 back-office", "eu-west-1 shop"]);
    expect(stack.values("aws_iam_role_policy_attachment")[0].role).toBe("back-office-canary-eu-west-1");
    expect(byName(stack, "aws_sns_topic_subscription", "protocol").https.topic_arn).toMatch(/:shop-alerts$/);
  });

  test("cdktf and perch share the state of a project that init wrote", async () => {
    const stack = consumer({});
    await perch(["init"], { cwd: stack.project });
    await stack.cdktf("deploy", "--auto-approve");
    expect(await stack.perch("deploy", "--auto-approve")).toContain("No changes.");
    await stack.perch("destroy", "--auto-approve");
    expect(stack.resources()).toEqual([]);
  });

  test("--config has a state of its own", async () => {
    const stack = rehearsal({ "staging.tfvars.json": { project_name: "staging", monitors: [website("home")] } });
    await stack.perch("deploy", "--auto-approve", "--config", "staging.tfvars.json");
    expect(readdirSync(stack.project).filter((name) => name.endsWith(".tfstate"))).toEqual([
      "terraform.perch-staging.tfstate",
    ]);
  });
});

describeWith([...TOOLS, "moto_server"], "state in S3", () => {
  test("is written by perch deploy and read by cdktf", async () => {
    const moto = await startMoto();
    const s3 = new S3(moto.options);
    await s3.createBucket({ Bucket: "states" });
    const values = { monitors: [website("home")], state_backend: { bucket: "states", key: "perch.tfstate" } };
    const stack = rehearsal({ "terraform.tfvars.json": values });
    expect(await stack.attempt([process.execPath, PERCH, "deploy", "--auto-approve"], moto.env)).toMatchObject({
      code: 0,
    });
    const { Body } = await s3.getObject({ Bucket: "states", Key: "perch.tfstate" });
    expect(await Body.transformToString()).toContain("aws_synthetics_canary");
    expect(existsSync(join(stack.project, "terraform.perch.tfstate"))).toBe(false);
    const { output } = await stack.attempt([join(ROOT, "node_modules/.bin/cdktf"), "diff", "--no-color"], moto.env);
    expect(output).toContain("No changes.");
  });
});
