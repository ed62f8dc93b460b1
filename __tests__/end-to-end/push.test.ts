// Push monitors, the incident commands and a private page in one deployed stack, whose built functions run on moto.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SSM } from "@aws-sdk/client-ssm";
import { STATE_KEY } from "../../model/aws/names";
import { INCIDENTS } from "../../model/notices/incidents";
import { WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import { JOBS } from "../../model/push/jobs";
import { awsProxy } from "../support/aws-proxy";
import { motoAccount, recordEvent } from "../support/bundles";
import { deployedFunctions } from "../support/deployed-functions";
import { tempFolder } from "../support/files";
import { expectPolicies } from "../support/iam";
import { job } from "../support/jobs";
import { startMoto } from "../support/moto";
import { operatedAccount } from "../support/operated-account";
import { perch, run } from "../support/processes";
import { httpServer } from "../support/servers";
import { rehearsal } from "../support/stack";
import { describeWith } from "../support/tools";

jest.setTimeout(600_000);

const OWN_TOKEN = "token-from-kuma";
const JOB_LOG = "no space on /srv/private";
const parameter = (name) => `arn:aws:ssm:us-east-1:123456789012:parameter/${name}`;

describeWith(["terraform", "python3", "moto_server", "curl"], "a stack with jobs and a password", () => {
  let moto, stack, account, config, password, commandEnv, commandCalls;
  let functions, canary, ownInterval, ping, status;

  /** Stands in for API Gateway, with payload format 2.0. */
  async function forwardToPing({ url, bytes }, response) {
    const [rawPath, rawQueryString = ""] = url.split("?");
    const { result } = await ping.call({
      rawPath,
      rawQueryString,
      body: bytes.toString("base64"),
      isBase64Encoded: true,
    });
    response.writeHead(result.statusCode, result.headers).end(result.body);
  }

  beforeAll(async () => {
    moto = await startMoto();
    await new SSM(moto.options).putParameter({ Name: "/jobs/token", Value: OWN_TOKEN, Type: "SecureString" });
    const made = JSON.parse((await perch(["password", "--json"])).stdout);
    password = made.password;
    config = {
      aws_region: "us-east-1",
      status_page: { password_hash: made.password_hash },
      monitors: [
        job("backup"),
        job("sync", { interval_minutes: 5, token: "${AWS_SSM:/jobs/token}" }),
        { name: "api", url: (await httpServer((_, response) => response.writeHead(404).end())).url },
      ],
    };
    stack = rehearsal({ "terraform.tfvars.json": config });
    await stack.perch("deploy", "--auto-approve");
    functions = deployedFunctions(stack, moto);
    [canary, ownInterval, ping, status] = await Promise.all(
      ["perch", "perch-5m-runner", "perch-ping", "perch-status"].map(functions.named),
    );
    const { PERCH_HISTORY_BUCKET: history, PERCH_SITE_BUCKET: site } = status.variables;
    account = await motoAccount(moto, { history, site, topic: "perch-alerts" });
    await status.call(
      JSON.parse(stack.values("aws_lambda_invocation").find((each) => each.function_name === "perch-status").input),
    );

    const [operated, s3, gateway] = [
      await operatedAccount(moto),
      await awsProxy(moto),
      await httpServer(forwardToPing),
    ];
    operated.functions["us-east-1/perch-status"] = { ...status.variables, PERCH_PING_URL: gateway.url };
    commandEnv = { ...operated.env, AWS_ENDPOINT_URL_S3: s3.env.AWS_ENDPOINT_URL };
    commandCalls = s3.calls;
  });

  /** In a folder that has the config and no Terraform state. */
  async function command(...words) {
    const cwd = tempFolder({ "terraform.tfvars.json": config });
    const { code, stdout, stderr } = await perch([...words, "--json"], { cwd, env: commandEnv });
    if (code !== 0) throw new Error(stderr);
    return JSON.parse(stdout);
  }
  const curl = async (...words) =>
    (await run("curl", ["-sS", "--noproxy", "*", "-w", " %{http_code}", ...words])).stdout;
  const states = async () =>
    Object.fromEntries((await account.published("status.json")).endpoints.map((each) => [each.name, each.status]));
  const stepsOf = ({ samples }) => Object.fromEntries(samples.map(({ name, passed }) => [name, passed]));
  const publishRecords = async () => status.call(recordEvent(...(await account.recordKeys())));
  const object = (key) => `arn:aws:s3:::${account.history}/${key}`;

  test("deploys with an empty second plan, and the password is not in the state", async () => {
    expect(await stack.perch("diff")).toContain("No changes.");
    expect(status.variables.PERCH_PING_URL).toBe(stack.values("aws_apigatewayv2_api")[0].api_endpoint);
    expect(stack.values("aws_apigatewayv2_stage")[0].default_route_settings).toMatchObject([
      { throttling_burst_limit: 6, throttling_rate_limit: 10 },
    ]);
    expect(stack.values("aws_cloudfront_function")).toHaveLength(1);
    expect(readFileSync(join(stack.project, "terraform.perch.tfstate"), "utf8")).not.toContain(password);
  });

  test("pings reach the page under both runners, and neither a token nor a job's log does", async () => {
    expect(await states()).toMatchObject({ backup: "unknown", sync: "unknown" });
    const [{ url }, { kuma_url }] = [await command("push-url", "backup"), await command("push-url", "sync")];
    expect(await curl("--data-binary", JOB_LOG, `${url}/2`)).toBe("OK 200");
    expect(await curl(`${kuma_url}?status=up&msg=OK&ping=`)).toBe('{"ok":true} 200');
    expect(stepsOf(await canary.call())).toEqual({ backup: false, api: false, "perch-heartbeat": true });
    await ownInterval.call({});
    await publishRecords();
    expect(await states()).toEqual({ backup: "outage", sync: "operational", api: "outage" });
    expect((await command("status", "backup")).monitors[0].pings.latest).toMatchObject([
      { exitStatus: 2, message: JOB_LOG },
    ]);

    const published = await Promise.all(
      (await account.keys(account.site)).map((key) => account.text(account.site, key)),
    );
    for (const secret of [url.split("/").at(-1), OWN_TOKEN, JOB_LOG])
      expect([...published, ...functions.logs].join()).not.toContain(secret);
    expect(await curl(url)).toBe("OK 200");
  });

  test("a wrong token writes nothing", async () => {
    const { result, calls } = await ping.call({ rawPath: "/ping/wrong" });
    expect([result.statusCode, calls.map(({ action }) => action)]).toEqual([404, ["s3:GetObject", "ssm:GetParameter"]]);
  });

  test("an incident and a window reach the page and the canary with no deploy", async () => {
    const { id } = await command("incident", "open", "The API is down", "--monitor", "api");
    await command("maintenance", "start", "--minutes", "30", "api");
    await status.call(recordEvent(INCIDENTS.key));
    expect((await account.published("status.json")).announcements).toMatchObject([{ id, monitors: ["api"] }]);
    expect(stepsOf(await canary.call())).toEqual({ backup: true, "perch-heartbeat": true });
    await publishRecords();
    expect(await states()).toEqual({ backup: "operational", sync: "operational", api: "maintenance" });
    const written = commandCalls.filter(({ action }) => action !== "s3:GetObject" && action !== "s3:ListBucket");
    expect(written).toEqual([INCIDENTS, WINDOWS].map(({ key }) => ({ action: "s3:PutObject", resource: object(key) })));
  });

  test("each role may do what its function did, and the ping Lambda can write nothing but pings", async () => {
    const [record] = await account.recordKeys();
    const [pings] = await account.keys(account.history, "state/pings/");
    const documents = [JOBS.key, INCIDENTS.key, WINDOWS.key];
    const calls = ({ role }, action, resources) => resources.map((resource) => ({ role, action, resource }));
    const bucket = `arn:aws:s3:::${account.history}`;
    await expectPolicies(stack, {
      allowed: [
        ...functions.calls,
        // Without it S3 would answer 403 where moto has answered 404.
        ...[ping, canary, ownInterval].flatMap((each) => calls(each, "s3:ListBucket", [bucket])),
      ],
      denied: [
        ...calls(ping, "s3:PutObject", [...documents, STATE_KEY, record].map(object)),
        ...calls(ping, "s3:PutObject", [`arn:aws:s3:::${account.site}/status.json`]),
        ...calls(ping, "s3:GetObject", [STATE_KEY, record].map(object)),
        ...calls(ping, "s3:DeleteObject", [object(pings)]),
        ...calls(ping, "ssm:GetParameter", [parameter("other")]),
        ...calls(canary, "s3:PutObject", documents.map(object)),
        ...[canary, status].flatMap((each) => calls(each, "ssm:GetParameter", [parameter("jobs/token")])),
        ...calls(status, "s3:PutObject", [object(pings)]),
      ],
    });
  });
});
