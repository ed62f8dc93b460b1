// The deployed zips and policies of a stack with subscribers, over moto.
import { join } from "node:path";
import { subscriberMail } from "../../cli/doctor/subscribers";
import { awsProxy } from "../support/aws-proxy";
import { motoAccount } from "../support/bundles";
import { configOf } from "../support/config";
import { expectPolicies } from "../support/iam";
import { perchInProcess } from "../support/in-process";
import { startMoto } from "../support/moto";
import { operatedAccount } from "../support/operated-account";
import { policyOutcomes } from "../support/policy-outcomes";
import { perch, runBundle } from "../support/processes";
import { sesStandIn } from "../support/ses";
import { rehearsal } from "../support/stack";
import { parseMail, shop } from "../support/subscribers";
import { describeWith } from "../support/tools";

jest.setTimeout(600_000);

const CONFIG = { ...shop(), aws_region: "us-east-1" };
const ADDRESS = "visitor@example.org";

describeWith(["terraform", "python3", "moto_server"], "a stack with subscribers", () => {
  let moto, ses, stack, account, commandEnv, commandProxies, form, mailer, status;
  const [functionCalls, logs] = [[], []];
  const proxies = async () => {
    const [s3, mail] = [await awsProxy(moto), await awsProxy({ endpoint: ses.url })];
    const env = { AWS_ENDPOINT_URL_S3: s3.env.AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_SESV2: mail.env.AWS_ENDPOINT_URL };
    return { env, calls: () => [...s3.calls, ...mail.calls] };
  };

  async function deployedFunction(name) {
    const resource = stack.resources().find(({ values, upload }) => upload && values.function_name === name);
    const { role, environment } = resource.values;
    const [file, { variables }] = [join(await stack.unzip(resource), "index.js"), environment[0]];
    async function call(event = {}) {
      const { env, calls } = await proxies();
      const { result, output } = await runBundle(file, { ...moto.env, ...env, ...variables }, { event });
      functionCalls.push(...calls().map((made) => ({ ...made, role })));
      logs.push(output.trimEnd().split("\n").slice(0, -1));
      return result;
    }
    return { call, role, variables };
  }

  const command = (...words) => perchInProcess(words, { cwd: stack.project, env: commandEnv });
  const postTo = (url, body) =>
    form.call({
      rawPath: new URL(url).pathname,
      requestContext: { http: { method: "POST" } },
      body: btoa(body),
      isBase64Encoded: true,
    });
  const nextMail = async () => (await mailer.call(), parseMail(ses.mails.pop().mime));

  beforeAll(async () => {
    [moto, ses] = [await startMoto(), await sesStandIn()];
    stack = rehearsal({ "terraform.tfvars.json": CONFIG });
    await stack.perch("deploy", "--auto-approve");
    [form, mailer, status] = await Promise.all(["perch-subscribe", "perch-mail", "perch-status"].map(deployedFunction));
    const { PERCH_HISTORY_BUCKET: history, PERCH_SITE_BUCKET: site } = status.variables;
    account = await motoAccount(moto, { history, site, topic: "perch-alerts" });
    await status.call();
    const operated = await operatedAccount(moto);
    operated.functions["us-east-1/perch-status"] = status.variables;
    commandProxies = await proxies();
    commandEnv = { ...operated.env, ...commandProxies.env };
  });

  test("the page's address leads to the API, a request calls the mailer, and old copies expire", () => {
    const [{ origin, ordered_cache_behavior }] = stack.values("aws_cloudfront_distribution");
    const api = origin.find(({ origin_id }) => origin_id === "api");
    expect(`https://${api.domain_name}`).toBe(stack.values("aws_apigatewayv2_api")[0].api_endpoint);
    expect(ordered_cache_behavior).toMatchObject(
      ["/subscribe*", "/unsubscribe/*"].map((path_pattern) => ({ path_pattern, target_origin_id: "api" })),
    );
    expect(stack.values("aws_s3_bucket_notification")[0].lambda_function.at(-1)).toMatchObject({
      filter_prefix: "subscribers/requests.json",
      lambda_function_arn: expect.stringMatching(/:perch-mail$/),
    });
    const rules = stack.values("aws_s3_bucket_lifecycle_configuration").flatMap(({ rule }) => rule);
    expect(rules.find(({ filter }) => filter[0].prefix === "subscribers/")).toMatchObject({
      noncurrent_version_expiration: [{ noncurrent_days: 1 }],
    });
  });

  test("a visitor subscribes, hears of an incident and leaves, and is then in no object and no log", async () => {
    const pageUrl = mailer.variables.PERCH_PAGE_URL;
    expect((await postTo(`${pageUrl}/subscribe`, `email=${ADDRESS}`)).statusCode).toBe(200);
    await postTo((await nextMail()).links[0], "");
    expect((await command("subscribers", "list")).stdout).toContain(ADDRESS);
    await command("incident", "open", "Cards fail");
    await status.call();
    const mail = await nextMail();
    expect(mail).toMatchObject({ to: ADDRESS, subject: "[Acme] Cards fail (investigating)" });
    expect(mail.links.filter((link) => !link.startsWith(pageUrl))).toEqual([]);
    await postTo(mail.header("list-unsubscribe").slice(1, -1), "List-Unsubscribe=One-Click");
    for (const bucket of [account.history, account.site])
      for (const key of await account.keys(bucket))
        expect(key + (await account.text(bucket, key))).not.toContain(ADDRESS);
    expect(logs.join()).toMatch(/^[^@]*Sent 1 mail[^@]*$/);
  });

  test("doctor reports an unverified sender and the sandbox together", async () => {
    const env = jest.replaceProperty(process, "env", { ...process.env, ...commandEnv });
    const check = (from) => subscriberMail({ config: configOf(shop({ from })), homeRegion: "us-east-1" });
    try {
      expect(await check("a@status.example.com")).toBe(
        "0 subscribers, from a@status.example.com, at up to 14 a second",
      );
      ses.sandbox = [];
      await expect(check("a@example.net")).rejects.toThrow(
        /a@example.net is not verified in us-east-1.*\nSES is in the sandbox/,
      );
    } finally {
      env.restore();
    }
  });

  test("the operator's policy allows what the commands called", async () => {
    for (const verb of ["add", "remove"]) expect((await command("subscribers", verb, ADDRESS)).code).toBe(0);
    const policy = JSON.parse((await perch(["policy", "--operator"], { cwd: stack.project })).stdout);
    const outcomes = await policyOutcomes(policy, commandProxies.calls());
    expect(outcomes.join()).toMatch(/PutObject \S+list.json.*ses:GetAccount|ses:GetAccount.*PutObject \S+list.json/);
    expect(outcomes.filter((outcome) => !outcome.startsWith("Allowed "))).toEqual([]);
  });

  test("each role allows what it called, and the mailer can read nothing that is private", async () => {
    const read = ({ role }, key) => ({
      role,
      action: "s3:GetObject",
      resource: `arn:aws:s3:::${account.history}/${key}`,
    });
    const send = functionCalls.find(({ action }) => action === "ses:SendRawEmail");
    await expectPolicies(stack, {
      allowed: functionCalls.filter(({ role }) => role !== status.role),
      denied: [
        ...["state/live/current.json.gz", "state/documents/incidents.json", "runs/1"].map((key) => read(mailer, key)),
        read(status, "subscribers/list.json"),
        { ...send, role: form.role },
        { ...send, context: { "ses:FromAddress": "ceo@example.com" } },
      ],
    });
  });

  test("cost counts the mailer and its mail", async () => {
    const { lines } = JSON.parse((await command("cost", "--json")).stdout);
    const quantityOf = (start) => lines.find(({ item }) => item.startsWith(start)).quantity;
    expect([quantityOf("SES"), quantityOf("Alarms")]).toEqual([
      1000,
      stack.values("aws_cloudwatch_metric_alarm").length,
    ]);
    expect(quantityOf("Lambda calls")).toBeGreaterThan(730 * 60);
  });
});
