// The exported agent, alone in a folder, against the built functions of a deployed stack on moto.
import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { SSM } from "@aws-sdk/client-ssm";
import { AGENTS } from "../../model/agents/register";
import { STATE_KEY } from "../../model/aws/names";
import { WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import { JOBS } from "../../model/push/jobs";
import { motoAccount, recordEvent } from "../support/bundles";
import { deployedFunctions } from "../support/deployed-functions";
import { tempFolder } from "../support/files";
import { expectPolicies } from "../support/iam";
import { startMoto } from "../support/moto";
import { operatedAccount } from "../support/operated-account";
import { eventually, perch, start } from "../support/processes";
import { httpServer } from "../support/servers";
import { rehearsal } from "../support/stack";
import { describeWith } from "../support/tools";

jest.setTimeout(600_000);

const FILE = "perch-agent.cjs";

describeWith(["terraform", "python3", "moto_server"], "a stack whose only monitor is on an agent", () => {
  const [lan, updates] = [{ status: 503 }, []];
  let stack, account, functions, api, status, hook, token, url;

  beforeAll(async () => {
    const moto = await startMoto();
    await new SSM(moto.options).putParameter({ Name: "/signing", Value: "key", Type: "SecureString" });
    const wiki = await httpServer((_, response) => response.writeHead(lan.status).end());
    hook = await httpServer();
    const settings = { location: "home", interval_seconds: 10, retries: 0, alarm_after_failures: 1 };
    const config = {
      aws_region: "us-east-1",
      agents: ["home"],
      monitors: [{ name: "wiki", url: wiki.url, ...settings }],
      notifications: [{ type: "webhook", webhook_url: hook.url, signing_secret: "${AWS_SSM:/signing}" }],
    };
    stack = rehearsal({ "terraform.tfvars.json": config });
    await stack.perch("deploy", "--auto-approve");
    functions = deployedFunctions(stack, moto);
    [api, status] = await Promise.all(["perch-agents", "perch-status"].map(functions.named));
    const { PERCH_HISTORY_BUCKET: history, PERCH_SITE_BUCKET: site } = status.variables;
    account = await motoAccount(moto, { history, site, topic: "perch-alerts" });
    await status.call({});

    // API Gateway, with payload format 2.0, and then the bucket's event.
    const gateway = await httpServer(async ({ method, url: rawPath, headers, body }, response) => {
      const { result, calls } = await api.call({ rawPath, headers, body, requestContext: { http: { method } } });
      const keys = calls.flatMap(({ resource }) => /runs\/.*/.exec(resource) ?? []);
      if (keys.length > 0) updates.push(status.call(recordEvent(...keys)));
      response.writeHead(result.statusCode, result.headers).end(result.body);
    });
    const operated = await operatedAccount(moto);
    operated.functions["us-east-1/perch-status"] = { ...status.variables, PERCH_PING_URL: gateway.url };
    const printed = await perch(["agent-token", "home", "--json"], { cwd: stack.project, env: operated.env });
    ({ url, token } = JSON.parse(printed.stdout));
  });

  test("an outage and its end reach the page and a webhook, and the token is in no state or log", async () => {
    const [exported, alone] = [tempFolder(), tempFolder()];
    await perch(["agent", "--export", exported]);
    copyFileSync(join(exported, FILE), join(alone, FILE));
    const agent = start(process.execPath, [FILE], {
      cwd: alone,
      env: { PERCH_AGENT_URL: url, PERCH_AGENT_TOKEN: token },
    });
    const heard = () => hook.requests.flatMap(({ body }) => JSON.parse(body).events).map(({ type }) => type);
    const shown = async () => (await account.published("status.json")).endpoints[0].status;
    await eventually(async () => heard().length === 1 && (await shown()) === "outage", 200_000);
    lan.status = 200;
    await eventually(async () => heard().length === 2 && (await shown()) === "operational", 200_000);
    expect(heard()).toEqual(["down", "recovered"]);
    expect((await agent.stop()).code).toBe(0);
    await Promise.all(updates);
    const state = readFileSync(join(stack.project, "terraform.perch.tfstate"), "utf8");
    expect([state, ...functions.logs].join()).not.toContain(token);
  });

  test("each role may do what its function did, and the agents' can write only records and presence", async () => {
    const [record] = await account.recordKeys();
    const calls = (action, keys) =>
      keys.map((key) => ({ role: api.role, action, resource: `arn:aws:s3:::${account.history}/${key}` }));
    await expectPolicies(stack, {
      allowed: [...functions.calls],
      denied: [
        ...calls("s3:PutObject", [AGENTS.key, WINDOWS.key, STATE_KEY]),
        ...calls("s3:GetObject", [JOBS.key, STATE_KEY, record]),
        ...calls("s3:DeleteObject", [record]),
      ],
    });
  });
});
