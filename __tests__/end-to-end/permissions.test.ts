import { join } from "node:path";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { CreateSecretCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { PutParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { DEPLOY_EVENT } from "../../model/aws/deploy-event";
import { awsProxy } from "../support/aws-proxy";
import { motoAccount } from "../support/bundles";
import { expectPolicies } from "../support/iam";
import { startMoto } from "../support/moto";
import { runBundle } from "../support/processes";
import { httpServer } from "../support/servers";
import { rehearsal } from "../support/stack";
import { describeWith } from "../support/tools";

jest.setTimeout(600_000);

const ACCOUNT = "123456789012";
const secretArn = (name) => `arn:aws:secretsmanager:us-east-1:${ACCOUNT}:secret:${name}-AbC123`;
const parameterArn = (name) => `arn:aws:ssm:us-east-1:${ACCOUNT}:parameter/${name}`;

describeWith(["terraform", "python3", "moto_server"], "permissions, with every feature on", () => {
  let moto, server, secretByArn;
  beforeAll(async () => {
    moto = await startMoto();
    server = await httpServer(({ url }, response) => response.writeHead(url === "/bad" ? 404 : 200).end());
    const secrets = new SecretsManagerClient(moto.options);
    for (const Name of ["checks/login", "chat/signing", "by-arn"])
      secretByArn = (await secrets.send(new CreateSecretCommand({ Name, SecretString: '{"password":"made-up"}' }))).ARN;
    for (const Name of ["/checks/token", "/checks/quick", "/chat/url"])
      await new SSMClient(moto.options).send(
        new PutParameterCommand({ Name, Value: server.url, Type: "SecureString" }),
      );
  });

  test.each(["synthetics", "lambda"])(
    "the policies allow each call of the %s runner, another interval's Lambda and the status Lambda, and little else",
    async (runner) => {
      const config = {
        runner,
        alarm_after_failures: 1,
        scripts: ["journey.js"],
        monitors: [
          {
            name: "login",
            url: server.url,
            authentication: {
              type: "BASIC",
              username: "${AWS_SSM:/checks/token}",
              password: "${AWS_SECRET:checks/login:password}",
            },
          },
          { name: "arn", url: server.url, headers: { "X-Key": `\${AWS_SECRET:${secretByArn}:password}` } },
          {
            name: "signed",
            url: server.url,
            authentication: {
              type: "SIGV4",
              service: "execute-api",
              region: "us-east-1",
              role_arn: `arn:aws:iam::${ACCOUNT}:role/caller`,
            },
          },
          { name: "registration", type: "domain", domain: "shop.test", rdap_url: server.url },
          { name: "bad", url: `${server.url}/bad`, alarm: false },
          { name: "quick", url: server.url, interval_minutes: 1, headers: { "X-Key": "${AWS_SSM:/checks/quick}" } },
        ],
        notifications: [
          {
            type: "webhook",
            webhook_url: "${AWS_SSM:/chat/url}",
            signing_secret: "${AWS_SECRET:chat/signing:password}",
          },
        ],
      };
      const stack = rehearsal({ "terraform.tfvars.json": config, "journey.js": "exports.handler = async () => {};" });
      await stack.perch("deploy", "--auto-approve");
      const resourceNamed = (name) =>
        stack.resources().find(({ values, upload }) => upload && (values.function_name ?? values.name) === name);
      const [checker, status] = [runner === "lambda" ? "perch-runner" : "perch", "perch-status"].map(resourceNamed);
      const environmentOf = ({ values }) =>
        values.environment?.[0].variables ?? values.run_config[0].environment_variables;
      const { PERCH_HISTORY_BUCKET: history, PERCH_SITE_BUCKET: site } = environmentOf(status);
      const account = await motoAccount(moto, { history, site, topic: "perch-alerts" });

      async function callsOf(resource, options) {
        const proxy = await awsProxy(moto);
        const file = join(
          await stack.unzip(resource),
          resource.type === "aws_lambda_function" ? "index.js" : "nodejs/node_modules/index.js",
        );
        await runBundle(file, { ...moto.env, ...proxy.env, ...environmentOf(resource) }, options);
        return proxy.calls.map((call) => ({
          ...call,
          role: resource.values.role ?? resource.values.execution_role_arn,
        }));
      }
      const made = await callsOf(checker, {});
      made.push(...(await callsOf(resourceNamed("perch-1m-runner"), { event: DEPLOY_EVENT })));
      await account.s3.send(new PutObjectCommand({ Bucket: history, Key: "runs/corrupt.json", Body: "{" }));
      made.push(...(await callsOf(status, { event: {} })));
      // Making a monitor private deletes its badges.
      config.monitors[0].public = false;
      stack.write({ "terraform.tfvars.json": config });
      await stack.perch("deploy", "--auto-approve");
      made.push(...(await callsOf(resourceNamed("perch-status"), { event: {} })));
      expect([...new Set(made.map(({ action }) => action))].sort()).toEqual([
        "cloudwatch:GetMetricData",
        "cloudwatch:GetMetricStatistics",
        "cloudwatch:PutMetricData",
        "s3:DeleteObject",
        "s3:GetBucketLocation",
        "s3:GetObject",
        "s3:ListBucket",
        "s3:PutObject",
        "secretsmanager:GetSecretValue",
        "sns:Publish",
        "ssm:GetParameter",
        "sts:AssumeRole",
        "synthetics:GetCanaryRuns",
      ]);

      const [checkerRole, statusRole] = [made[0].role, made.at(-1).role];
      const object = (bucket, key) => `arn:aws:s3:::${bucket}/${key}`;
      const cloudFront = {
        role: "cloudfront.amazonaws.com",
        action: "s3:GetObject",
        context: { "aws:SourceArn": stack.values("aws_cloudfront_distribution")[0].arn },
      };
      const artifacts = checker.values.artifact_s3_location?.replace("s3://", "arn:aws:s3:::");
      const runtimeCalls = artifacts
        ? [
            { action: "s3:PutObject", resource: `${artifacts}/2026/report.json` },
            { action: "s3:GetBucketLocation", resource: artifacts.split("/")[0] },
            { action: "s3:ListAllMyBuckets", resource: "*" },
            {
              action: "logs:PutLogEvents",
              resource: `arn:aws:logs:us-east-1:${ACCOUNT}:log-group:/aws/lambda/${checker.values.engine_arn.split(":")[6]}:log-stream:1`,
            },
            {
              action: "cloudwatch:PutMetricData",
              resource: "*",
              context: { "cloudwatch:namespace": "CloudWatchSynthetics" },
            },
          ]
        : [];
      const logWrites = stack.values("aws_lambda_function").map(({ role, function_name }) => ({
        role,
        action: "logs:PutLogEvents",
        resource: `arn:aws:logs:us-east-1:${ACCOUNT}:log-group:/aws/lambda/${function_name}:log-stream:1`,
      }));
      const allowed = [
        ...made,
        ...logWrites,
        ...runtimeCalls.map((call) => ({ ...call, role: checkerRole })),
        { ...cloudFront, resource: object(site, "index.html") },
      ];
      const denied = [
        ...["s3:GetObject", "s3:PutObject", "s3:DeleteObject"].flatMap((action) =>
          [object(site, "status.json"), object(history, "state/state.json.gz")].map((resource) => ({
            role: checkerRole,
            action,
            resource,
          })),
        ),
        { role: checkerRole, action: "secretsmanager:GetSecretValue", resource: secretArn("chat/signing") },
        { role: checkerRole, action: "secretsmanager:GetSecretValue", resource: secretArn("checks/login-admin") },
        { role: checkerRole, action: "ssm:GetParameter", resource: parameterArn("chat/url") },
        { role: checkerRole, action: "sts:AssumeRole", resource: `arn:aws:iam::${ACCOUNT}:role/admin` },
        {
          role: checkerRole,
          action: "cloudwatch:PutMetricData",
          resource: "*",
          context: { "cloudwatch:namespace": "Other" },
        },
        {
          role: checkerRole,
          action: "s3:PutObject",
          resource: object(history, "runs/1.json"),
          context: { "aws:SecureTransport": "false" },
        },
        { role: statusRole, action: "secretsmanager:GetSecretValue", resource: secretArn("checks/login") },
        { role: statusRole, action: "ssm:GetParameter", resource: parameterArn("checks/token") },
        { role: statusRole, action: "s3:PutObject", resource: object(site, "app.js") },
        { role: statusRole, action: "s3:DeleteObject", resource: object(history, "state/state.json.gz") },
        ...stack
          .values("aws_s3_bucket")
          .filter(({ bucket }) => bucket !== site)
          .map(({ bucket }) => ({ ...cloudFront, resource: object(bucket, "state/state.json.gz") })),
        {
          ...cloudFront,
          resource: object(site, "index.html"),
          context: { "aws:SourceArn": "arn:aws:cloudfront::999999999999:distribution/other" },
        },
      ];

      await expectPolicies(stack, { allowed, denied });
    },
  );
});
