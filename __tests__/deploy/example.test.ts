// The README's way, with cdktf. One stack, which each test takes over from the one before.
import { readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { S3 } from "@aws-sdk/client-s3";
import { SSM } from "@aws-sdk/client-ssm";
import { webhook } from "../support/alerting";
import { recordEvent } from "../support/bundles";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { readJson, tempFolder } from "../support/files";
import { runBundle } from "../support/processes";
import { deployment, REAL_PROVIDER } from "../support/real-provider";
import { CDKTF } from "../support/terraform-project";
import { describeWith, installed, ROOT } from "../support/tools";

jest.setTimeout(900_000);

const EXAMPLE = readFileSync(join(ROOT, "terraform.tfvars.example"), "utf8");
const NODES = ["node22", "node24", "node26"];
const INTERVAL_MS = 30 * 60_000;

describeWith(REAL_PROVIDER, "the example, under the real provider", () => {
  const authority = mint();
  const broken = new Set();
  let stack, s3, site, hook;

  const monitorLine = (name) => `  { name = "${name}", url = "${site.url}/${name}", retries = 0 },`;
  const tfvars = (names, title = "Shop") => ({
    "terraform.tfvars": [
      "alarm_after_failures = 1",
      `status_page = { title = "${title}" }`,
      `notifications = [{ type = "webhook", webhook_url = "${hook.server.url}", signing_secret = "$\${AWS_SSM:key}" }]`,
      ...["monitors = [", ...names.map(monitorLine), "]"],
    ].join("\n"),
  });
  const statusVariables = () => stack.values("aws_lambda_function")[0].environment[0].variables;
  const published = async (Key) =>
    (await s3.getObject({ Bucket: statusVariables().PERCH_SITE_BUCKET, Key })).Body.transformToString();
  const deployedNames = async () =>
    readJson(await stack.codeOf("perch"), "nodejs/node_modules/plan.json").monitors.map(({ name }) => name);

  beforeAll(async () => {
    stack = await deployment({ "terraform.tfvars": EXAMPLE });
    s3 = new S3(stack.account.options);
    await new SSM(stack.account.options).putParameter({ Name: "key", Value: "made-up", Type: "SecureString" });
    hook = await webhook();
    site = await httpsServer(chainOf(mint({ hosts: ["127.0.0.1"], issuer: authority })), ({ url }, response) =>
      response.writeHead(broken.has(url.slice(1)) ? 503 : 200).end(),
    );
  });

  test("deploys with a page that has data, and an empty second plan", async () => {
    expect(await stack.cdktf("deploy", "--auto-approve")).toMatch(/status_page_url = "https:\/\/\w+\.cloudfront\.net"/);
    expect(JSON.parse(await published("status.json")).endpoints.map(({ name }) => name)).toEqual(await deployedNames());
    expect(await stack.cdktf("diff")).toContain("No changes.");
  });

  test("an edit whose deploy fails reaches the canary and the page when it is deployed again", async () => {
    stack.write(tfvars(NODES));
    await stack.account.refuse("StopCanary");
    const failed = await stack.attempt([CDKTF, "deploy", "--auto-approve"]);
    expect(failed).toEqual({ code: 1, output: expect.stringContaining("StopCanary is refused") });
    stack.write(tfvars(NODES, "Shop status"));
    await stack.account.refuse("PutObject");
    expect((await stack.attempt([CDKTF, "deploy", "--auto-approve"])).output).toContain("PutObject is refused");

    await stack.account.refuse();
    await stack.cdktf("deploy", "--auto-approve");
    expect(await deployedNames()).toEqual(NODES);
    expect(stack.values("aws_synthetics_canary")[0].status).toBe("RUNNING");
    expect(await published("index.html")).toContain("Shop status");
  });

  for (const [index, name] of NODES.entries()) {
    const node = installed(`${name}/bin/node`);
    describeWith([node], `on ${name}`, () => {
      test("the uploaded zips carry an HTTPS outage to the page and to a webhook", async () => {
        const [{ handler, run_config }] = stack.values("aws_synthetics_canary");
        const canary = join(await stack.codeOf("perch"), "nodejs/node_modules", handler.replace(/handler$/, "js"));
        const trust = { NODE_EXTRA_CA_CERTS: join(tempFolder({ "ca.pem": authority.cert }), "ca.pem") };
        const options = { node, clockMs: index * INTERVAL_MS };
        broken.add(name);
        const variables = { ...stack.account.env, ...run_config[0].environment_variables, ...trust };
        const { samples } = await runBundle(canary, variables, options);
        expect(samples.filter(({ passed }) => !passed).map((step) => step.name)).toEqual([...broken]);

        const { Contents } = await s3.listObjectsV2({ Bucket: variables.PERCH_HISTORY_BUCKET, Prefix: "runs/" });
        await runBundle(
          join(await stack.codeOf("perch-status"), "index.js"),
          { ...stack.account.env, ...statusVariables() },
          { ...options, event: recordEvent(Contents.at(-1).Key) },
        );
        expect(JSON.parse(await published("status.json")).endpoints.map(({ status }) => status)).toEqual(
          NODES.map((each) => (broken.has(each) ? "outage" : "operational")),
        );
        expect(hook.events()).toEqual([...broken].map((each) => `${each} down`));
      });
    });
  }

  for (const name of NODES) {
    describeWith([installed(`${name}/bin/node`)], `on ${name}`, () => {
      test("cdktf deploy takes a one-line edit to the canary", async () => {
        const names = [...NODES, `added-on-${name}`];
        stack.write(tfvars(names, "Shop status"));
        const PATH = installed(`${name}/bin`) + delimiter + process.env.PATH;
        await stack.succeed([CDKTF, "deploy", "--auto-approve"], { PATH });
        expect(await deployedNames()).toEqual(names);
      });
    });
  }

  test("is destroyed whole", async () => {
    await stack.cdktf("destroy", "--auto-approve");
    expect([stack.resources(), (await s3.listBuckets()).Buckets ?? []]).toEqual([[], []]);
  });
});
