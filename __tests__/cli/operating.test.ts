// The commands that read more than Synthetics, against moto.
import { gunzipSync, gzipSync } from "node:zlib";
import { CloudWatch } from "@aws-sdk/client-cloudwatch";
import { CloudWatchLogs } from "@aws-sdk/client-cloudwatch-logs";
import { EventBridge } from "@aws-sdk/client-eventbridge";
import { S3 } from "@aws-sdk/client-s3";
import { SNS } from "@aws-sdk/client-sns";
import { SSM } from "@aws-sdk/client-ssm";
import { presenceOf } from "../../model/agents/presence";
import { LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { runKey } from "../../model/formats/run-record";
import { s3Store } from "../../model/storage/s3-store";
import { NO_ALERTS } from "../../status-lambda/notify/alert-state";
import { emptyQueue } from "../../status-lambda/notify/queue";
import { liveStateFrom, saveLiveState } from "../../status-lambda/state/live";
import { updateStatus } from "../../status-lambda/update";
import { awsProxy } from "../support/aws-proxy";
import { motoAccount } from "../support/bundles";
import { website } from "../support/config";
import { tempFolder } from "../support/files";
import { startMoto } from "../support/moto";
import { awsError, canaryRun, operatedAccount } from "../support/operated-account";
import { policyOutcomes } from "../support/policy-outcomes";
import { perch } from "../support/processes";
import { idAt } from "../support/reporting";
import { freePort, httpServer } from "../support/servers";
import { DAY, HOUR, MINUTE, recordAt, runsFrom, statusWorld } from "../support/status";
import { describeWith } from "../support/tools";

let moto;
let projects = 0;

/** A healthy deployment under a name of its own, with the means to break it. */
async function deployed(more = {}, buckets = {}) {
  const name = `p${++projects}`;
  const values = { project_name: name, aws_region: "us-east-1", alert_email: "you@example.com", ...more };
  const regions = values.regions ?? ["us-east-1"];
  const account = await operatedAccount(moto);
  const { history, variables } = await motoAccount(moto, { topic: `${name}-alerts`, ...buckets });
  const client = (Service, region = regions.at(-1)) => new Service({ ...moto.options, region });
  const s3 = client(S3, "us-east-1");
  const ranAt = Date.now() - MINUTE;
  const page = { status: 200, last_updated: new Date(ranAt), stale_after_seconds: 4440, endpoints: [{ name: "home" }] };
  const site = await httpServer((_, response) => response.writeHead(page.status).end(JSON.stringify(page)));
  const environment = (account.functions[`us-east-1/${name}-status`] = { ...variables, PERCH_PAGE_URL: site.url });

  const put = (Key, Body, Bucket = history) => s3.putObject({ Bucket, Key, Body });
  async function store(at, statuses = { home: "up" }, region = regions.at(-1)) {
    const record = recordAt(at, statuses, { canary: name, region });
    await put(runKey(record), JSON.stringify(record));
    return runKey(record);
  }
  async function alarm(AlarmName, { region = regions.at(-1), StateValue = "OK", ...settings } = {}) {
    const metric = { Namespace: "Perch", MetricName: "SuccessPercent", Statistic: "Maximum", Period: 1800 };
    const rule = { EvaluationPeriods: 2, Threshold: 100, ComparisonOperator: "LessThanThreshold" };
    await client(CloudWatch, region).putMetricAlarm({
      AlarmName,
      ActionsEnabled: true,
      ...metric,
      ...rule,
      ...settings,
    });
    await client(CloudWatch, region).setAlarmState({ AlarmName, StateValue, StateReason: "test" });
  }
  async function log(group, events) {
    const stream = { logGroupName: `/aws/lambda/${group}`, logStreamName: "one" };
    await client(CloudWatchLogs).createLogGroup(stream);
    await client(CloudWatchLogs).createLogStream(stream);
    const logEvents = events.map(([timestamp, message]) => ({ timestamp, message: `${message}\n` }));
    await client(CloudWatchLogs).putLogEvents({ ...stream, logEvents });
  }

  const heartbeat = `${name}/perch-heartbeat missing`;
  const last = {};
  for (const fault of ["failing", "not running"]) await alarm(`${name} status page ${fault}`, { region: "us-east-1" });
  for (const region of regions) {
    last.canary = account.canaries[`${region}/${name}`] = { state: "RUNNING", runs: [canaryRun("r", ranAt)] };
    await client(EventBridge, region).putRule({ Name: `${name}-runner`, ScheduleExpression: "rate(30 minutes)" });
    last.record = await store(ranAt, undefined, region);
    const { TopicArn } = await client(SNS, region).createTopic({ Name: `${name}-alerts` });
    last.subscription = await client(SNS, region).subscribe({
      TopicArn,
      Protocol: "email",
      Endpoint: "You@example.com",
    });
    const Dimensions = [{ Name: "CanaryName", Value: name }];
    await alarm(heartbeat, { region, Dimensions, TreatMissingData: "breaching" });
    await alarm(`${name}/home down`, { region });
  }
  const cwd = tempFolder({ "terraform.tfvars.json": { monitors: [website("home")], ...values } });
  const run = (words, env = {}) => perch(words, { cwd, env: { ...account.env, ...env } });
  const json = async (...words) => JSON.parse((await run([...words, "--json"])).stdout);
  const dropRecord = () => s3.deleteObject({ Bucket: history, Key: last.record });
  const parts = { name, account, history, environment, page, heartbeat, ranAt, s3, ...last };
  return { ...parts, client, put, store, alarm, log, dropRecord, run, json };
}

const invocation = (id, at, ...lines) => [
  [at, `START RequestId: ${id}`],
  ...lines.map((line) => [at + 500, line]),
  [at + 1000, `REPORT RequestId: ${id}\tDuration: 1000.00 ms\tBilled Duration: 1000 ms`],
];

const subscriptionPage = (arn, endpoint, next = "") => ({
  xml: `<ListSubscriptionsByTopicResponse><ListSubscriptionsByTopicResult><Subscriptions><member><SubscriptionArn>${arn}</SubscriptionArn><Endpoint>${endpoint}</Endpoint></member></Subscriptions>${next}</ListSubscriptionsByTopicResult></ListSubscriptionsByTopicResponse>`,
});

describeWith(["moto_server"], "operating a deployment", () => {
  beforeAll(async () => (moto = await startMoto()));

  describe("doctor", () => {
    const regions = ["us-east-1", "eu-west-1"];

    test.each([{}, { regions }, { runner: "lambda", regions }])("finds nothing wrong with %j", async (values) => {
      const { account, run } = await deployed(values);
      const { code, stdout, stderr } = await run(["doctor"]);
      expect([code, stderr, stdout.match(/^✓/gm)?.length]).toEqual([0, "", 7]);
      expect(account.calls.filter(({ action }) => !/^(Get|Describe|List)/.test(action))).toEqual([]);
    });

    function leavePending({ account }) {
      account.answers.ListSubscriptionsByTopic = () =>
        account.callsOf("ListSubscriptionsByTopic").length === 1
          ? subscriptionPage("arn:aws:sns:other", "other@example.com", "<NextToken>2</NextToken>")
          : subscriptionPage("PendingConfirmation", "you@example.com");
    }
    const expired = { status: 403, xml: "<ErrorResponse><Error><Code>ExpiredToken</Code></Error></ErrorResponse>" };

    test.each([
      ["credentials", "Sign in again", (d) => (d.account.answers.GetCallerIdentity = () => expired)],
      ["canary running", 'in eu-west-1 is STOPPED. Run "perch start', (d) => (d.canary.state = "STOPPED")],
      ["canary running", "ERROR (no role)", (d) => Object.assign(d.canary, { state: "ERROR", reason: "no role" })],
      ["canary running", "Deploy it first", (d) => (d.account.canaries = {})],
      ["last run", "has never run", (d) => (d.canary.runs = [])],
      ["last run", "last ran 3 h ago", (d) => (d.canary.runs = [canaryRun("r", Date.now() - 3 * HOUR)])],
      ["record arrived", "eu-west-1 runs, and has stored no recent record", (d) => d.dropRecord()],
      ["record arrived", "is not Perch's", (d) => delete d.environment.PERCH_HISTORY_BUCKET],
      ["page fresh", "is stale", (d) => (d.page.last_updated = new Date(Date.now() - 3 * HOUR))],
      ["page fresh", "shows no run yet", (d) => (d.page.last_updated = null)],
      ["page fresh", "(HTTP 404)", (d) => (d.page.status = 404)],
      [
        "page fresh",
        "cannot be reached (ECONNREFUSED)",
        async (d) => (d.environment.PERCH_PAGE_URL = `http://127.0.0.1:${await freePort()}`),
      ],
      ["email confirmed", "you@example.com has not confirmed", leavePending],
      [
        "email confirmed",
        "you@example.com in us-east-1 has lapsed",
        (d) => (d.account.answers.ListSubscriptionsByTopic = () => subscriptionPage("Deleted", "you@example.com")),
      ],
      ["email confirmed", "is not subscribed in eu-west-1", (d) => d.client(SNS).unsubscribe(d.subscription)],
      ["alarms have data", "has no data", (d) => d.alarm(`${d.name}/home down`, { StateValue: "INSUFFICIENT_DATA" })],
      ["alarms have data", "is silenced", (d) => d.alarm(d.heartbeat, { ActionsEnabled: false })],
      ["alarms have data", "is firing", (d) => d.alarm(d.heartbeat, { StateValue: "ALARM" })],
      [
        "alarms have data",
        'not running" in us-east-1 is firing',
        (d) => d.alarm(`${d.name} status page not running`, { region: "us-east-1", StateValue: "ALARM" }),
      ],
      ["alarms have data", "does not exist", (d) => d.client(CloudWatch).deleteAlarms({ AlarmNames: [d.heartbeat] })],
    ])("stops at %s: %s", async (link, text, breakIt) => {
      const deployment = await deployed({ regions });
      await breakIt(deployment);
      const { code, stdout } = await deployment.run(["doctor", "--json"]);
      const { ok, links } = JSON.parse(stdout);
      expect([code, ok, links.at(-1)]).toEqual([1, false, { link, ok: false, detail: expect.stringContaining(text) }]);
    });

    test("finds an agent that has never reported, is silent, or shares its token", async () => {
      const monitors = [website("home"), website("wiki", { location: "lan" })];
      const { put, json } = await deployed({ agents: ["lan"], monitors });
      async function lastLinkWith(presence) {
        if (presence) await put(presenceOf("lan").key, JSON.stringify({ version: 1, ...presence }));
        const { ok, links } = await json("doctor");
        return ok ? "ok" : links.at(-1).detail;
      }
      expect(await lastLinkWith(undefined)).toContain('"lan" has never reported. Start "perch agent"');
      expect(await lastLinkWith({ seenAt: Date.now() - HOUR })).toContain("is silent, and last called 1 h ago");
      expect(await lastLinkWith({ seenAt: Date.now(), contestedAt: Date.now() })).toContain("in use twice");
      expect(await lastLinkWith({ seenAt: Date.now() })).toBe("ok");
    });

    test("reads a private page from its bucket, and finds one that is still open", async () => {
      const { page, put, environment, json } = await deployed({
        status_page: { password_hash: `sha256:${"0".repeat(64)}` },
      });
      expect((await json("doctor")).links.at(-1).detail).toContain("is open to anyone");
      page.status = 401;
      expect((await json("doctor")).links.at(-1).detail).toContain("status.json is missing");
      await put("status.json", JSON.stringify(page), environment.PERCH_SITE_BUCKET);
      expect((await json("doctor")).ok).toBe(true);
    });

    test("reports messages that are stuck or were refused, and not those on their way", async () => {
      const notifications = [{ type: "slack", webhook_url: "${AWS_SSM:/slack}" }];
      const { put, json } = await deployed({ notifications });
      const queue = (channel, agos, reportedAt = undefined) => ({
        ...emptyQueue(channel),
        waiting: agos.map((ago) => ({ queuedAt: Date.now() - ago })),
        reportedAt,
      });
      const store = { put: (key, body) => put(key, body) };
      async function findingWith(...queues) {
        const state = liveStateFrom({ createdAt: 0, alerts: { ...NO_ALERTS, queues }, backfillTriesLeft: 0 });
        await saveLiveState(store, state, null);
        return (await json("doctor")).links.at(-1);
      }
      const failed = (text) => ({ link: "messages sent", ok: false, detail: expect.stringContaining(text) });
      expect(await findingWith(queue("slack", [0], Date.now() - 2 * DAY), queue("removed", [], Date.now()))).toEqual({
        link: "messages sent",
        ok: true,
        detail: "none is stuck",
      });
      expect(await findingWith(queue("slack", [3 * HOUR, HOUR]), queue("email", [HOUR]))).toEqual(
        failed("2 messages stuck for slack, the oldest queued 3 h ago; 1 message stuck for email"),
      );
      expect(await findingWith(queue("slack", [], Date.now() - HOUR))).toEqual(failed("slack failed"));
      await put(LIVE_KEYS.state, "damaged");
      expect((await json("doctor")).links.at(-1)).toEqual(failed("perch rebuild"));
    });

    test("does not take a monitor that is down for a fault of Perch's", async () => {
      const { name, alarm, json } = await deployed();
      await alarm(`${name}/home down`, { StateValue: "ALARM" });
      expect((await json("doctor")).ok).toBe(true);
    });
  });

  test("logs come from a run's files, or from CloudWatch when it stored none", async () => {
    const { name, canary, history, ranAt, put, log, run, json } = await deployed();
    const earlier = ranAt - HOUR;
    canary.runs = [
      canaryRun("hung", ranAt, { State: "FAILED", ArtifactS3Location: "No data" }),
      canaryRun("fine", earlier, { ArtifactS3Location: `${history}/artifacts/1` }),
    ];
    await put("artifacts/1/a-report.json", "{}");
    await put("artifacts/1/2026-06-01T00-00-00-000Z-log.txt", "first\r\nsec\x1bond\n");
    await put("artifacts/10/other-log.txt", "of another run");
    expect((await run(["logs", "--last"])).stdout).toContain("This run left no log.");

    await log(`cwsyn-${name}-0000`, [
      [earlier, "too early"],
      [ranAt + 100, "Task timed out"],
    ]);
    const title = (at, status) => `${name} (us-east-1) ${new Date(at).toISOString()} ${status}`;
    expect((await run(["logs"])).stdout).toBe(
      `${title(earlier, "PASSED")}\nfirst\nsec ond\n\n${title(ranAt, "FAILED")}\nTask timed out\n\n`,
    );
    expect((await json("logs", "--last")).runs).toMatchObject([{ id: "hung", log: "Task timed out" }]);
  });

  describe("the lambda runner", () => {
    test("stops and starts by its schedule in every region, and runs at once when started", async () => {
      const regions = ["eu-west-1", "us-west-2"];
      const { name, account, heartbeat, client, run, json } = await deployed({ runner: "lambda", regions });
      const stateIn = async (region) =>
        (await client(EventBridge, region).describeRule({ Name: `${name}-runner` })).State;
      const alarmsOf = (action) => account.callsOf(action).map(({ region, input }) => [region, ...input.AlarmNames]);
      const heartbeats = regions.map((region) => [region, heartbeat]);

      expect((await run(["stop"])).code).toBe(0);
      expect(await Promise.all(regions.map(stateIn))).toEqual(["DISABLED", "DISABLED"]);
      expect(alarmsOf("DisableAlarmActions")).toEqual(heartbeats);
      expect((await json("doctor")).links.at(-1).detail).toContain("is STOPPED");

      account.answers.Invoke = ({ region }) => (region === "us-west-2" ? awsError(403, "AccessDenied") : undefined);
      expect(await run(["start"])).toMatchObject({ code: 0, stderr: expect.stringContaining("lambda:InvokeFunction") });
      expect(await Promise.all(regions.map(stateIn))).toEqual(["ENABLED", "ENABLED"]);
      expect(alarmsOf("EnableAlarmActions")).toEqual(heartbeats);
      expect(account.callsOf("Invoke").map((call) => call.name)).toEqual([`${name}-runner`, `${name}-runner`]);
    });

    test("lists its records however old, and gives each run its own log", async () => {
      const { name, ranAt, put, store, log, json } = await deployed({ runner: "lambda" });
      await store(ranAt - 5000, { home: "down" });
      await put(await store(ranAt - 20 * DAY), "{");
      await store(ranAt - 1000, undefined, "eu-west-1");
      expect((await json("results")).runs).toMatchObject([
        { status: "PASSED", startedAt: new Date(ranAt).toISOString() },
        { status: "FAILED", reason: "home: HTTP 503 Service Unavailable" },
        { status: "UNKNOWN", startedAt: new Date(ranAt - 20 * DAY).toISOString() },
      ]);

      await log(`${name}-runner`, [...invocation("a", ranAt - 5050, "down"), ...invocation("b", ranAt - 50, "up")]);
      const { runs } = await json("logs", "--limit", "2");
      expect(runs.map((run) => run.log.replace(/ RequestId.*/g, ""))).toEqual([
        "START\ndown\nREPORT",
        "START\nup\nREPORT",
      ]);
    });

    test("shows a run that crashed before it could store a record", async () => {
      const { name, ranAt, dropRecord, store, log, run, json } = await deployed({ runner: "lambda" });
      await dropRecord();
      await store(ranAt - 2 * HOUR);
      await log(`${name}-runner`, [...invocation("a", ranAt - 2 * HOUR), ...invocation("b", ranAt, "AccessDenied")]);
      expect((await json("results")).runs).toMatchObject([
        { id: "b", status: "FAILED", reason: "It stored no run record." },
        { status: "PASSED" },
      ]);
      expect((await json("doctor")).links.at(-1)).toMatchObject({ link: "record arrived", ok: false });
      expect((await run(["logs", "--last"])).stdout).toContain("\nAccessDenied\n");
    });
  });

  describe("rebuild", () => {
    /** A state that holds runs whose records have gone. */
    async function stateWith(...times) {
      const world = statusWorld({ monitors: [website("home")] });
      world.now = Date.now();
      world.store(...times.map((at) => recordAt(at, { home: "down" })));
      await updateStatus(world.plan, world.services());
      return world.history.objects.get(STATE_KEY).body;
    }
    const read = async ({ s3, history }, Key) =>
      Buffer.from(await (await s3.getObject({ Bucket: history, Key })).Body.transformToByteArray());
    const runsIn = async (deployment) =>
      JSON.parse(gunzipSync(await read(deployment, STATE_KEY))).runs.map(({ at }) => at);

    test("goes back past corrupt versions, adds the records since, and keeps what it replaces", async () => {
      const deployment = await deployed();
      const { ranAt, put, json } = deployment;
      await put(STATE_KEY, await stateWith(ranAt - 2 * HOUR));
      await put(STATE_KEY, await stateWith(ranAt - 2 * HOUR, ranAt - HOUR));
      await put(STATE_KEY, gzipSync("{}"));
      await put(STATE_KEY, "torn");
      const { from, runsAdded, keptAs } = await json("rebuild");
      expect([Date.parse(from) > 0, runsAdded]).toEqual([true, 1]);
      expect(await runsIn(deployment)).toEqual([ranAt - 2 * HOUR, ranAt - HOUR, ranAt]);
      expect(String(await read(deployment, keptAs))).toBe("torn");
    });

    test("brings back a state that was deleted, and with --before one that was written over", async () => {
      const deployment = await deployed();
      const { ranAt, s3, history, put, run } = deployment;
      await put(STATE_KEY, await stateWith(ranAt - HOUR));
      await s3.deleteObject({ Bucket: history, Key: STATE_KEY });
      expect((await run(["rebuild"])).stdout).toMatch(/^Rebuilt from the state of .* and 1 run record\./);
      expect(await runsIn(deployment)).toEqual([ranAt - HOUR, ranAt]);

      // S3 keeps times to the second.
      const cut = Math.ceil(Date.now() / 1000) * 1000 + 1000;
      await new Promise((resolve) => setTimeout(resolve, cut + 100 - Date.now()));
      await put(STATE_KEY, await stateWith());
      await run(["rebuild", "--before", new Date(cut).toISOString()]);
      expect(await runsIn(deployment)).toEqual([ranAt - HOUR, ranAt]);
    });

    test("takes a backup that was copied into a new deployment", async () => {
      const deployment = await deployed();
      const { ranAt, put, run } = deployment;
      await put(STATE_KEY, await stateWith());
      await put(STATE_KEY, await stateWith(ranAt - 2 * HOUR));
      expect((await run(["rebuild"])).code).toBe(0);
      expect(await runsIn(deployment)).toEqual([ranAt - 2 * HOUR, ranAt]);
    });

    test("changes nothing when it is refused", async () => {
      const deployment = await deployed();
      const { account, put, run } = deployment;
      const newer = gzipSync('{"version": 99}');
      await put(STATE_KEY, newer);
      expect((await run(["rebuild"])).stderr).toContain("from a newer Perch");
      expect((await run(["rebuild", "--before", "5"])).stderr).toContain("write a time such as");
      expect((await run(["rebuild", "--before", "2001-01-01"])).stderr).toContain("No version of the state");
      account.answers["S3 GET"] = () => ({ status: 403, xml: "<Error><Code>AccessDenied</Code></Error>" });
      expect((await run(["rebuild"], { AWS_ENDPOINT_URL_S3: account.url })).stderr).toContain("s3:ListBucketVersions");
      expect(await read(deployment, STATE_KEY)).toEqual(newer);
    });
  });

  describe("the printed policies", () => {
    const OUTAGE_AT = Date.now() - 3 * HOUR;
    const COMMANDS = [
      "doctor",
      "logs",
      "results",
      "notify-test email chat",
      "stop",
      "start",
      "incident open Trouble",
      "maintenance start --minutes 5",
      "push-url own",
      "push-url --replace made",
      "agent-token --replace lan",
      "status made",
      "report",
      `exclude ${idAt("home", OUTAGE_AT)} --reason False`,
      "rebuild",
      "export",
    ];

    /** A deployment in which each command has cause to make every call that it can. */
    async function busyDeployment(runner) {
      const job = (name, more = {}) => ({ name, type: "push", period_minutes: 60, alarm: false, ...more });
      const buckets = { history: `perch-history-${runner}`, site: `perch-site-${runner}` };
      const values = {
        runner,
        status_page: { password_hash: `sha256:${"0".repeat(64)}` },
        notifications: [{ name: "chat", type: "slack", webhook_url: "${AWS_SSM:/chat/url}" }],
        agents: ["lan"],
        monitors: [
          website("home"),
          website("wiki", { location: "lan" }),
          job("made"),
          job("own", { token: "${AWS_SSM:/jobs/token}" }),
        ],
      };
      const deployment = await deployed(values, buckets);
      const { name, s3, put, page, ranAt, client } = deployment;
      const { url } = await httpServer((_request, response) => response.end());
      for (const Name of ["/chat/url", "/jobs/token"])
        await client(SSM).putParameter({ Name, Value: url, Type: "String", Overwrite: true });
      deployment.environment.PERCH_PING_URL = url;
      const world = statusWorld({ agents: values.agents, monitors: values.monitors });
      world.now = Date.now();
      for (const record of runsFrom(OUTAGE_AT, 2, (index) => ({ home: ["down", "up"][index] })))
        await put(runKey(record), JSON.stringify(record));
      await updateStatus(world.plan, { ...world.services(), history: s3Store(s3, buckets.history) });

      await put(presenceOf("lan").key, JSON.stringify({ version: 1, seenAt: Date.now() + HOUR }));
      page.status = 401;
      await put("status.json", JSON.stringify(page), buckets.site);
      await s3.createBucket({ Bucket: "perch-canary-1" });
      await put(`artifacts/${name}/1/log.txt`, "ran", "perch-canary-1");
      const stored = { ArtifactS3Location: `perch-canary-1/artifacts/${name}/1` };
      deployment.canary.runs.push(canaryRun("stored", ranAt - HOUR, stored));
      await put(await deployment.store(ranAt - 1000), "corrupt");
      await deployment.alarm(`${name} status page failing`, { AlarmActions: [deployment.environment.PERCH_TOPIC_ARN] });
      await deployment.alarm(deployment.heartbeat, {
        Dimensions: [{ Name: "CanaryName", Value: name }],
        TreatMissingData: "breaching",
      });
      return deployment;
    }

    test.each([
      ["synthetics", ["synthetics:StopCanary", "synthetics:StartCanary", "synthetics:GetCanaryRuns"]],
      ["lambda", ["events:DisableRule", "events:EnableRule", "lambda:InvokeFunction"]],
    ])(
      "allow every call of every command under the %s runner, and an operator can change no code",
      async (runner, ofRunner) => {
        const { name, account, run } = await busyDeployment(runner);
        const [others, s3] = [await awsProxy({ endpoint: account.url }), await awsProxy(moto)];
        const env = { ...others.env, AWS_ENDPOINT_URL_S3: s3.env.AWS_ENDPOINT_URL };
        for (const command of COMMANDS) {
          const { code, stdout, stderr } = await run(command.split(" "), env);
          if (code !== 0) throw new Error(`perch ${command}: ${stdout}${stderr}`);
        }
        // Any identity may ask who it is.
        const calls = [...others.calls, ...s3.calls].filter(({ action }) => action !== "sts:GetCallerIdentity");
        const rare = ["logs:FilterLogEvents", "cloudwatch:SetAlarmState", "s3:GetObjectVersion", "s3:DeleteObject"];
        expect(calls.map(({ action }) => action)).toEqual(expect.arrayContaining([...ofRunner, ...rare]));

        const printed = async (...flags) => JSON.parse((await run(["policy", ...flags])).stdout);
        const [deployer, operator] = [await printed(), await printed("--operator")];
        for (const policy of [deployer, operator])
          expect((await policyOutcomes(policy, calls)).filter((line) => !line.startsWith("Allowed "))).toEqual([]);
        const beyond = [
          ["lambda:UpdateFunctionCode", `arn:aws:lambda:us-east-1:123456789012:function:${name}-status`],
          ["s3:PutObject", "arn:aws:s3:::perch-site-1/app.js"],
          ["s3:GetObject", "arn:aws:s3:::perch-canary-1/code/1.zip"],
          ["s3:DeleteObject", `arn:aws:s3:::perch-history-1/${STATE_KEY}`],
          ["ssm:GetParameter", "arn:aws:ssm:us-east-1:123456789012:parameter/other"],
          ["cloudwatch:DisableAlarmActions", "arn:aws:cloudwatch:us-east-1:123456789012:alarm:shop/home down"],
        ].map(([action, resource]) => ({ action, resource }));
        expect(await policyOutcomes(operator, beyond)).toEqual(
          beyond.map(() => expect.stringMatching(/^ImplicitlyDenied /)),
        );
      },
      240_000,
    );
  });
});
