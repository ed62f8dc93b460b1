// The calls that a deploy makes of the built functions, against an AWS that has yet to learn of their new policies.
import { join } from "node:path";
import { website } from "../support/config";
import { runBundle } from "../support/processes";
import { httpServer } from "../support/servers";
import { synth } from "../support/stack";

jest.setTimeout(120_000);

/** An account with empty buckets that denies `denials` calls, beginning after the first `skipped`. */
async function slowAccount(denials, skipped = 0) {
  const allowed = [];
  const objects = new Map();
  const { url } = await httpServer(({ method, url, headers, body, bytes }, response) => {
    const isS3 = headers.authorization.includes("/s3/");
    const refuse = (status, code) =>
      response.writeHead(status).end(isS3 ? `<Error><Code>${code}</Code></Error>` : `{"__type":"${code}"}`);
    if (skipped-- <= 0 && denials-- > 0) return refuse(403, "AccessDenied");
    allowed.push({ method, url, body });
    if (!isS3) return response.end("{}");
    if (/\?(.*&)?(list-type|location)=/.test(url)) return response.end("<Empty/>");
    const [key] = url.split("?");
    if (method === "PUT") objects.set(key, { bytes, ETag: `"${allowed.length}"` });
    const object = objects.get(key);
    if (!object) return refuse(404, "NoSuchKey");
    response.writeHead(200, { ETag: object.ETag }).end(method === "GET" ? object.bytes : undefined);
  });
  const env = {
    AWS_ENDPOINT_URL: url,
    AWS_REGION: "us-east-1",
    AWS_ACCESS_KEY_ID: "made-up",
    AWS_SECRET_ACCESS_KEY: "made-up",
    AWS_EC2_METADATA_DISABLED: "true",
    PERCH_HOME_REGION: "us-east-1",
    PERCH_HISTORY_BUCKET: "history",
    PERCH_SITE_BUCKET: "site",
    PERCH_PAGE_URL: "https://status.example.com",
    PERCH_TOPIC_ARN: "arn:aws:sns:us-east-1:123456789012:perch-alerts",
  };
  return { env, allowed, written: () => allowed.filter(({ method }) => method === "PUT").map(({ url }) => url) };
}

let stack, checks;
beforeAll(async () => {
  const { url } = await httpServer((_request, response) => (checks++, response.end()));
  const monitors = [website("home", { url, timeout_ms: 5000 })];
  stack = await synth({ runner: "lambda", canary: { timeout_seconds: 40 }, monitors });
});
beforeEach(() => (checks = 0));

function call(part, { env }, event = undefined) {
  const [, { input }] = Object.entries(stack.json.resource.aws_lambda_invocation).find(([id]) => id.includes(part));
  return runBundle(join(stack.codeOf(part), "index.js"), env, { event: event ?? JSON.parse(input), skipsPauses: true });
}

describe("the lambda runner's first run", () => {
  test("waits for its policy, then checks once, stores the record and reports a passing heartbeat", async () => {
    const account = await slowAccount(2);
    await call("shard-0", account);
    expect(checks).toBe(1);
    expect(account.written()).toEqual([expect.stringContaining("/history/runs/")]);
    const heartbeat = JSON.parse(account.allowed.at(-1).body).MetricData.at(-1);
    expect([heartbeat.Dimensions[1].Value, heartbeat.Value]).toEqual(["perch-heartbeat", 100]);
  });

  test("does not fail the deploy when the role never gets its permissions, though a scheduled run does fail", async () => {
    const account = await slowAccount(Infinity);
    expect((await call("shard-0", account)).output).toContain("The first run could not report");
    await expect(call("shard-0", account, { source: "aws.events" })).rejects.toThrow("AccessDenied");
  });
});

test("the status Lambda waits for its policy when a deploy calls it, and only then", async () => {
  const account = await slowAccount(2);
  await call("status", account);
  expect(account.written()).toContainEqual(expect.stringContaining("/site/status.json"));
  await expect(call("status", await slowAccount(2), { source: "aws.events" })).rejects.toThrow();
});
