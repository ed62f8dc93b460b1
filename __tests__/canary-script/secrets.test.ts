import { CreateSecretCommand, PutSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { PutParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { secretReader } from "../../model/aws/secrets";
import { startMoto } from "../support/moto";
import { httpServer } from "../support/servers";
import { describeWith } from "../support/tools";
import { checkMonitors, down, runMonitorsInBundle, UP } from "../support/verdicts";

describe("a stand-in", () => {
  test.each([
    ["AWS_SECRET:prod/db-main", { PERCH_SECRET_PROD_DB_MAIN: "v" }],
    ["AWS_SECRET:db:user", { PERCH_SECRET_DB_USER: "v", PERCH_SECRET_DB: '{"user":"other"}' }],
    ["AWS_SECRET:db:user", { PERCH_SECRET_DB: '{"user":"v"}' }],
    ["AWS_SSM:/app/token", { PERCH_SECRET_APP_TOKEN: "v" }],
    ["AWS_SSM:arn:aws:ssm:eu-west-1:123456789012:parameter/app/token", { PERCH_SECRET_APP_TOKEN: "v" }],
    [
      "AWS_SECRET:arn:aws:secretsmanager:eu-west-1:123456789012:secret:db-AbC123:user",
      { PERCH_SECRET_DB_ABC123_USER: "v" },
    ],
  ])("for %s is %j", async (reference, environment) => {
    expect(await secretReader("us-east-1", environment)(reference)).toBe("v");
  });

  test.each([
    ["hunter2", 'secret db is not JSON, so it has no key "user"'],
    ['{"other":"hunter2"}', 'secret db has no key "user"'],
  ])("that is %s fails without showing it", async (value, message) => {
    await expect(secretReader("us-east-1", { PERCH_SECRET_DB: value })("AWS_SECRET:db:user")).rejects.toThrow(
      new Error(message),
    );
  });

  test("is named by perch check when the secret cannot be read", async () => {
    const { url } = await httpServer();
    const { results } = await checkMonitors([{ name: "a", url, body: "${AWS_SSM:/app/token}" }]);
    expect(results.a).toMatchObject(down("set PERCH_SECRET_APP_TOKEN to stand in for it"));
  });
});

describe("a store in trouble", () => {
  const answer = (status, body) => (response) =>
    response.writeHead(status, { "content-type": "application/x-amz-json-1.1" }).end(JSON.stringify(body));
  const value = answer(200, { Parameter: { Value: "token" } });
  const throttle = answer(400, { __type: "ThrottlingException" });

  /** The store behaves as each of `moods` for one run. Gives the monitor's status in each. */
  async function statusesWith(moods) {
    let run = 0;
    const store = await httpServer((_request, response) => moods[run](response));
    const { url } = await httpServer((request, response) => {
      if (request.url === "/next") run++;
      response.writeHead(["/token", "/next"].includes(request.url) ? 200 : 401).end();
    });
    const monitors = [
      { name: "a", url: `${url}/\${AWS_SSM:token}` },
      { name: "neighbour", url: `${url}/next` },
    ];
    const { each } = await runMonitorsInBundle(monitors, {
      env: { AWS_ENDPOINT_URL_SSM: store.url },
      runs: moods.length,
    });
    return each.map(({ a }) => a?.status ?? "no verdict");
  }

  test.each([
    ["throttles", throttle],
    ["fails", answer(500, { __type: "InternalServerError" })],
    ["hangs up", (response) => response.destroy()],
    ["never answers", () => undefined],
  ])("that %s takes no monitor down", async (_title, trouble) => {
    expect(await statusesWith([value, trouble])).toEqual(["up", "up"]);
  });

  test("that throttles a new process leaves the monitor without a verdict", async () => {
    expect(await statusesWith([throttle, value])).toEqual(["no verdict", "up"]);
  });

  test("that has refused a secret does not bring it back by failing", async () => {
    const refuse = answer(400, { __type: "AccessDeniedException" });
    expect(await statusesWith([value, refuse, throttle])).toEqual(["up", "down", "no verdict"]);
  });
});

describeWith(["moto_server"], "secrets in AWS", () => {
  let moto, manager, farArn;
  beforeAll(async () => {
    moto = await startMoto();
    manager = new SecretsManagerClient(moto.options);
    const create = (Name, value, client = manager) => client.send(new CreateSecretCommand({ Name, ...value }));
    await create("app/plain", { SecretString: "plain-value" });
    await create("app/json", { SecretString: '{"user":"ann","port":5432,"a:b":"colon"}' });
    await create("app/binary", { SecretBinary: Buffer.from("bytes") });
    const far = { ...moto.options, region: "eu-west-1" };
    ({ ARN: farArn } = await create("far", { SecretString: '{"user":"far"}' }, new SecretsManagerClient(far)));
    const put = (Name, Type, options) =>
      new SSMClient(options).send(new PutParameterCommand({ Name, Type, Value: `${Type}-value` }));
    await put("/app/token", "SecureString", moto.options);
    await put("flat", "String", moto.options);
    await put("/far/token", "SecureString", far);
  });

  test("the deployed bundle reads names, keys and ARNs, and a missing one costs only its monitor", async () => {
    const values = {
      "AWS_SECRET:app/plain": "plain-value",
      "AWS_SECRET:app/json:user": "ann",
      "AWS_SECRET:app/json:port": "5432",
      "AWS_SECRET:app/json:a:b": "colon",
      "AWS_SECRET:app/binary": "bytes",
      [`AWS_SECRET:${farArn}`]: '{"user":"far"}',
      [`AWS_SECRET:${farArn}:user`]: "far",
      "AWS_SSM:/app/token": "SecureString-value",
      "AWS_SSM:flat": "String-value",
      "AWS_SSM:arn:aws:ssm:eu-west-1:123456789012:parameter/far/token": "SecureString-value",
    };
    const { url, requests } = await httpServer();
    const body = Object.keys(values)
      .map((reference) => `\${${reference}}`)
      .join("\n");
    const monitors = [
      { name: "all", url, http_method: "POST", body },
      { name: "secret", url, body: "${AWS_SECRET:absent}" },
      { name: "parameter", url, body: "${AWS_SSM:absent}" },
    ];
    expect((await runMonitorsInBundle(monitors, { env: moto.env })).results).toMatchObject({
      all: UP,
      secret: down("ResourceNotFoundException"),
      parameter: down("ParameterNotFound"),
    });
    expect(requests).toMatchObject([{ body: Object.values(values).join("\n") }]);
  });

  test("the next run of a process sees a rotated secret", async () => {
    await manager.send(new CreateSecretCommand({ Name: "rotating", SecretString: "old" }));
    const { url, requests } = await httpServer(async (_request, response) => {
      await manager.send(new PutSecretValueCommand({ SecretId: "rotating", SecretString: "new" }));
      response.end();
    });
    await runMonitorsInBundle([{ name: "a", url: `${url}/\${AWS_SECRET:rotating}` }], { env: moto.env, runs: 2 });
    expect(requests).toMatchObject([{ url: "/old" }, { url: "/new" }]);
  });
});
