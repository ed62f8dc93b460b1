import { join } from "node:path";
import { CloudWatchClient, GetMetricStatisticsCommand, PutMetricDataCommand } from "@aws-sdk/client-cloudwatch";
import { PutObjectCommand } from "@aws-sdk/client-s3";
import { runKey } from "../../model/formats/run-record";
import { awsProxy } from "../support/aws-proxy";
import { motoAccount, recordEvent } from "../support/bundles";
import { website } from "../support/config";
import { startMoto } from "../support/moto";
import { runBundle } from "../support/processes";
import { httpServer } from "../support/servers";
import { synth } from "../support/stack";
import { DAY, HOUR, MINUTE, runsFrom } from "../support/status";
import { describeWith } from "../support/tools";

jest.setTimeout(300_000);

const named = (calls, action) => calls.filter((call) => call.action === action);

async function store(account, records) {
  for (const record of records)
    await account.s3.send(
      new PutObjectCommand({ Bucket: account.history, Key: runKey(record), Body: JSON.stringify(record) }),
    );
  return records.map(runKey);
}

describeWith(["moto_server"], "the status Lambda's bundle on moto", () => {
  let moto, status;
  const story = () =>
    runsFrom(Date.now() - 8 * MINUTE, 8, (index) => ({ a: index >= 6 ? "down" : "up" }), { every: MINUTE });
  const putMetric = (dimensions, points) =>
    new CloudWatchClient(moto.options).send(
      new PutMetricDataCommand({
        Namespace: "CloudWatchSynthetics",
        MetricData: points.map(([at, Value]) => ({
          MetricName: "SuccessPercent",
          Dimensions: Object.entries(dimensions).map(([Name, value]) => ({ Name, Value: value })),
          Timestamp: new Date(at),
          Value,
        })),
      }),
    );

  beforeAll(async () => {
    moto = await startMoto();
    status = join((await synth({ monitors: [website("a", { alarm: false })] })).codeOf("status"), "index.js");
  });

  test("eight at once count each run once and send one mail", async () => {
    const account = await motoAccount(moto);
    const proxy = await awsProxy(moto);
    await Promise.all(
      story().map(async (record) =>
        runBundle(
          status,
          { ...account.env, ...proxy.env },
          { event: recordEvent(...(await store(account, [record]))) },
        ),
      ),
    );
    expect((await account.published("status.json")).endpoints).toMatchObject([{ status: "outage", uptime_24h: 75 }]);
    expect((await account.published("api/v2/incidents.json")).incidents).toHaveLength(1);
    expect(named(proxy.calls, "sns:Publish").map(({ fields }) => fields.Subject)).toEqual(["[perch] a is down"]);

    // The first scheduled call also looks for the metrics of earlier days.
    await runBundle(status, account.env, { event: {} });
    proxy.calls.length = 0;
    await runBundle(status, { ...account.env, ...proxy.env }, { event: {} });
    expect(proxy.calls.map(({ action }) => action)).toEqual([
      "s3:GetObject",
      "s3:ListBucket",
      ...Array(8).fill("s3:GetObject"),
    ]);
  });

  test("throttling, errors, resets, conflicts and a stalled call are ridden out", async () => {
    const account = await motoAccount(moto);
    const error = (code, name) => (response) => response.writeHead(code).end(`<Error><Code>${name}</Code></Error>`);
    const faults = [error(503, "SlowDown"), error(500, "InternalError"), (response) => response.destroy()];
    const seen = new Set();
    const proxy = await awsProxy(moto, ({ action, resource }, response) => {
      if (!action.startsWith("s3:") || seen.has(action + resource)) return false;
      seen.add(action + resource);
      if (action === "s3:PutObject" && resource.includes("/state/") && !/days|details/.test(resource))
        error(409, "ConditionalRequestConflict")(response);
      else if (action !== "s3:ListBucket") faults[seen.size % faults.length](response);
      return true;
    });
    await runBundle(
      status,
      { ...account.env, ...proxy.env },
      { event: recordEvent(...(await store(account, story()))) },
    );
    expect((await account.published("status.json")).endpoints).toMatchObject([{ status: "outage", uptime_24h: 75 }]);
  });

  test("a 403 is never taken for a missing state", async () => {
    const account = await motoAccount(moto);
    const proxy = await awsProxy(
      moto,
      ({ resource }, response) =>
        resource.endsWith("state.json.gz") && response.writeHead(403).end("<Error><Code>AccessDenied</Code></Error>"),
    );
    await expect(runBundle(status, { ...account.env, ...proxy.env }, { event: {} })).rejects.toThrow("AccessDenied");
    expect(named(proxy.calls, "s3:PutObject")).toEqual([]);
  });

  test("days before the first record are filled once from an earlier canary's metrics", async () => {
    const today = Date.now() - (Date.now() % DAY);
    await putMetric({ CanaryName: "legacy", StepName: "a" }, [
      [today - 80 * DAY, 100],
      [today - 3 * DAY + HOUR, 100],
      [today - 3 * DAY + 2 * HOUR, 0],
      [today + 1000, 0],
    ]);
    const moved = join(
      (await synth({ canary: { name: "legacy" }, monitors: [website("a")] })).codeOf("status"),
      "index.js",
    );
    const [account, proxy] = [await motoAccount(moto), await awsProxy(moto)];
    for (let call = 0; call < 2; call++) await runBundle(moved, { ...account.env, ...proxy.env }, { event: {} });
    expect((await account.published("status.json")).endpoints).toMatchObject([
      { status: "unknown", uptime_24h: null, uptime_7d: 50, uptime_90d: 66.66 },
    ]);
    expect(
      named(proxy.calls, "cloudwatch:GetMetricData").map(({ fields }) => fields.MetricDataQueries[0].MetricStat.Period),
    ).toEqual([30 * 86_400, 3600]);
  });

  test("a scripted canary's row is read from its metric", async () => {
    await putMetric({ CanaryName: "journey" }, [
      [Date.now() - 12 * MINUTE, 100],
      [Date.now() - 7 * MINUTE, 100],
      [Date.now() - 2 * MINUTE, 0],
    ]);
    const files = {
      "journey/canary.yml": "schedule: { expression: rate(5 minutes) }",
      "journey/index.js": "exports.handler = async () => {};",
    };
    const scripted = join(
      (await synth({ monitors: [website("a")], scripts: ["journey"] }, files)).codeOf("status"),
      "index.js",
    );
    const account = await motoAccount(moto);
    for (let call = 0; call < 2; call++) await runBundle(scripted, account.env, { event: {} });
    expect((await account.published("status.json")).endpoints[1]).toMatchObject({
      name: "journey",
      status: "outage",
      uptime_24h: 66.66,
    });
  });

  test("the lambda runner stores its record, and publishes the metrics that its alarms watch", async () => {
    const server = await httpServer(({ url }, response) => response.writeHead(url === "/bad" ? 404 : 200).end());
    const stack = await synth({
      runner: "lambda",
      monitors: [
        { name: "good", url: server.url },
        { name: "bad", url: `${server.url}/bad` },
        { name: "quiet", url: server.url, alarm: false },
      ],
    });
    expect([
      stack.all("aws_synthetics_canary"),
      stack.all("aws_cloudwatch_event_rule").map(({ schedule_expression }) => schedule_expression),
    ]).toEqual([[], ["rate(30 minutes)", "rate(5 minutes)"]]);
    const account = await motoAccount(moto);
    await runBundle(join(stack.codeOf("shard-0"), "index.js"), account.env, { event: {} });
    expect(await account.recordKeys()).toHaveLength(1);

    const { namespace, metric_name, dimensions } = stack
      .all("aws_cloudwatch_metric_alarm")
      .find(({ alarm_name }) => alarm_name.includes("heartbeat"));
    const maximumOf = async (step) => {
      const Dimensions = Object.entries({ ...dimensions, StepName: step }).map(([Name, Value]) => ({ Name, Value }));
      const span = { StartTime: new Date(Date.now() - HOUR), EndTime: new Date(Date.now() + MINUTE), Period: 60 };
      const { Datapoints } = await new CloudWatchClient(moto.options).send(
        new GetMetricStatisticsCommand({
          Namespace: namespace,
          MetricName: metric_name,
          Dimensions,
          Statistics: ["Maximum"],
          ...span,
        }),
      );
      return Datapoints.map(({ Maximum }) => Maximum);
    };
    expect(await Promise.all(["good", "bad", "quiet", "perch-heartbeat"].map(maximumOf))).toEqual([
      [100],
      [0],
      [],
      [100],
    ]);
  });
});

describe("reading step history", () => {
  async function read(steps, answer) {
    const server = await httpServer((request, response) =>
      response
        .writeHead(200, { "Content-Type": "application/x-amz-json-1.0" })
        .end(JSON.stringify(answer(JSON.parse(request.body)))),
    );
    jest.replaceProperty(process, "env", { ...process.env, AWS_ENDPOINT_URL: server.url, AWS_REGION: "us-east-1" });
    jest.resetModules();
    const { stepHistory } = require("../../status-lambda/intake/cloudwatch-metrics");
    return stepHistory({ canary: "perch", steps }, { from: 0, until: DAY, periodMs: HOUR });
  }

  test("asks for 500 at a time, and merges pages by id", async () => {
    const series = await read(
      Array.from({ length: 501 }, (_, index) => `s${index}`),
      ({ MetricDataQueries, NextToken }) => ({
        NextToken: NextToken ? undefined : "more",
        MetricDataResults: MetricDataQueries.slice(0, 500)
          .reverse()
          .map(({ Id }) => ({
            Id,
            StatusCode: NextToken ? "Complete" : "PartialData",
            Timestamps: [NextToken ? 0 : 3600],
            Values: [Number(Id.slice(1)) % 100],
          })),
      }),
    );
    expect([series[7], series[500]]).toEqual(
      [7, 0].map((percent) => [
        { at: HOUR, percent },
        { at: 0, percent },
      ]),
    );
  });

  test("refuses an incomplete answer", async () => {
    await expect(
      read(["a"], () => ({ MetricDataResults: [{ Id: "m0", StatusCode: "InternalError" }] })),
    ).rejects.toThrow("InternalError");
  });
});
