import { billFor } from "../../lib/cost/bill";
import { ASSUMED, HOURS_IN_MONTH } from "../../lib/cost/assumptions";
import { statusUsageOf, usageOf } from "../../lib/cost/usage";
import { DOCUMENTS_PREFIX, LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { planRuns } from "../../model/planning/run-plan";
import { runOnce } from "../support/canary";
import { configOf, website, websites } from "../support/config";
import { tempFolder } from "../support/files";
import { deployedJobs, job } from "../support/jobs";
import { perch } from "../support/processes";
import { httpServer } from "../support/servers";
import { synth } from "../support/stack";
import { DAY, MINUTE, recordAt, START, statusWorld } from "../support/status";

const billOf = (values) => billFor(usageOf(configOf(values)));

test("seven monitors every 30 minutes cost at most $1.80, or $2.45 if metrics are billed", () => {
  const { total, totalIfMetricsAreBilled } = billOf({ monitors: websites(7) });
  expect(total.withFreeTier).toBeLessThanOrEqual(1.8);
  expect(totalIfMetricsAreBilled.withFreeTier).toBeLessThanOrEqual(2.45);
  expect(totalIfMetricsAreBilled.withFreeTier - total.withFreeTier).toBeCloseTo(0.6);
});

test.each([
  ["7 monitors every minute", { canary_interval_minutes: 1, monitors: websites(7) }],
  [
    "500 monitors every 5 minutes without alarms",
    { canary_interval_minutes: 5, monitors: websites(500, { alarm: false }) },
  ],
])("with the lambda runner, %s cost at most $2", (_title, values) => {
  expect(billOf({ runner: "lambda", ...values }).totalIfMetricsAreBilled.withFreeTier).toBeLessThanOrEqual(2);
});

test.each([
  ["the default", { monitors: websites(7) }],
  [
    "shards in two regions",
    {
      regions: ["us-east-1", "eu-west-1"],
      canary_interval_minutes: 10,
      monitors: [...websites(1100, { alarm: false }).slice(30), ...websites(30)],
    },
  ],
  [
    "the lambda runner with a script and secrets",
    {
      runner: "lambda",
      scripts: "journey.js",
      monitors: websites(3, { body: "${AWS_SECRET:a:x} ${AWS_SECRET:a:y} ${AWS_SECRET:b} ${AWS_SSM:c}" }),
    },
  ],
])("the estimate counts what the stack holds: %s", async (_title, values) => {
  const stack = await synth(values, { "journey.js": "exports.handler = async () => {};" });
  const usage = usageOf(configOf(values, stack.project));
  const total = (items, count) => items.reduce((sum, item) => sum + count(item), 0);
  const perMonth = (expression) => (HOURS_IN_MONTH * 60) / Number(/\d+/.exec(expression));
  const canaryRuns = total(stack.all("aws_synthetics_canary"), ({ schedule }) => perMonth(schedule.expression));
  const { widgets } = JSON.parse(stack.all("aws_cloudwatch_dashboard")[0].dashboard_body.replace(/\$\{[^}]*\}/g, "X"));
  const alarms = (namespace = "") =>
    total(
      stack.all("aws_cloudwatch_metric_alarm").filter((alarm) => alarm.namespace.startsWith(namespace)),
      ({ for_each = { one: 1 } }) => Object.keys(for_each).length,
    );
  expect(usage).toMatchObject({
    canaryRuns,
    alarms: alarms(),
    customMetrics: alarms("Perch"),
    dashboardMetrics: total(widgets, ({ properties }) => (properties.metrics ?? properties.alarms ?? []).length),
    secrets: new Set(JSON.stringify(stack.all("aws_iam_role_policy")).match(/:secret:\w+/g)).size,
  });
});

test("the estimate counts the step metrics that a run publishes", async () => {
  const { url } = await httpServer();
  const values = {
    monitors: [
      { name: "a", url },
      { name: "b", url },
      { name: "quiet", url, alarm: false },
    ],
  };
  const published = (await runOnce(values)).samples.filter(({ metric }) => metric).length;
  expect(usageOf(configOf(values)).syntheticsMetrics).toBe(published + 4);
});

test.each([
  ["1,000 monitors every minute", 1000, 1, 4],
  ["10,000 every 5 minutes", 10_000, 5, 10],
])("the price stays flat: %s", (_title, count, minutes, dollars) => {
  const values = { runner: "lambda", canary_interval_minutes: minutes, monitors: websites(count, { alarm: false }) };
  expect(billOf(values).total.withFreeTier).toBeLessThanOrEqual(dollars);
});

test("the status Lambda's time grows with the regions and with a shorter interval", () => {
  const gbSeconds = (minutes, regions) =>
    statusUsageOf(configOf({ canary_interval_minutes: minutes, regions, monitors: websites(200) })).gbSeconds;
  const three = ["us-east-1", "eu-west-1", "ap-south-1"];
  expect(gbSeconds(1, three)).toBeGreaterThan(2.7 * gbSeconds(1, "us-east-1"));
  expect(gbSeconds(1, "us-east-1")).toBeGreaterThan(3 * gbSeconds(5, "us-east-1"));
});

test("each run's reads of secure parameters are counted as KMS requests", () => {
  const monitors = websites(2, { body: "${AWS_SSM:a} ${AWS_SSM:b} ${AWS_SECRET:c}" });
  const { lines } = billOf({ runner: "lambda", canary_interval_minutes: 1, monitors });
  const kms = lines.find(({ item }) => item.startsWith("KMS"));
  expect(kms.quantity).toBe(2 * 43_800);
  expect(kms.withoutFreeTier).toBeCloseTo(0.26);
});

describe("push monitors", () => {
  test("add the endpoint's requests, and the secrets that hold tokens", () => {
    const weekdays = job("report", { period_minutes: undefined, cron: "30 6 * * 1-5", token: "${AWS_SECRET:token}" });
    const { lines } = billOf({ monitors: [job("backup", { period_minutes: 1 }), weekdays] });
    const named = (name) => lines.find(({ item }) => item === name);
    expect(named("HTTP API requests").quantity).toBe(43_800 + 261 / 12);
    expect(named("HTTP API requests").withFreeTier).toBeCloseTo(0.044, 3);
    expect([named("Secrets Manager secrets").quantity, named("Secrets Manager reads").quantity]).toEqual([1, 261 / 12]);
    expect(billOf({ monitors: websites(1) }).lines.map(({ item }) => item)).not.toContain("HTTP API requests");
  });

  test("the estimate counts the reads of real pings, runs and scheduled calls", async () => {
    const regions = ["us-east-1", "eu-west-1"];
    const site = website("site", { url: (await httpServer()).url, after: "a" });
    const values = { regions, canary_interval_minutes: 60, monitors: [job("a"), job("b"), site] };
    const { history, ping } = await deployedJobs(values.monitors);
    const reads = jest.spyOn(history, "get");
    for (const name of ["a", "b"]) await ping(name);
    for (const region of regions) await runOnce(values, { history, region });
    const world = statusWorld(values);
    await world.update();
    const scheduled = (await world.callsOf(() => world.update())).filter(({ key }) => key.startsWith(DOCUMENTS_PREFIX));
    expect(usageOf(world.config).s3Reads - statusUsageOf(world.config).s3Reads).toBeCloseTo(
      HOURS_IN_MONTH * (reads.mock.calls.length + 12 * scheduled.length),
    );
  });
});

describe.each([
  ["7 monitors every 30 minutes", 7, 30, ["us-east-1"], []],
  ["55 monitors every hour", 55, 60, ["us-east-1"], []],
  ["60 monitors every 2 minutes from three regions", 60, 2, ["us-east-1", "eu-west-1", "ap-south-1"], []],
  [
    "300 monitors with a nightly window",
    300,
    30,
    ["us-east-1"],
    [{ start: "2026-05-01T03:00", duration_minutes: 60, repeat: "daily" }],
  ],
])("beside a day of the real handler: %s", (_title, count, minutes, regions, maintenance) => {
  const values = { canary_interval_minutes: minutes, regions, maintenance, monitors: websites(count) };
  const world = statusWorld(values);
  const perDay = 1440 / minutes;
  const [{ quorum }] = planRuns(world.config);
  let seed = 1;
  const latency = () => 50 + ((seed = (seed * 48_271) % 2_147_483_647) % 300);
  const resultAt = (at) =>
    maintenance.length > 0 && new Date(at).getUTCHours() === 3 ? "maintenance" : { status: "up", latencyMs: latency() };
  const results = (at) => Object.fromEntries(values.monitors.map(({ name }) => [name, resultAt(at)]));
  const roundAt = (at) =>
    regions.map((region) => recordAt(at, results(at), { intervalSeconds: minutes * 60, region, regions, quorum }));
  const sizes = { live: [], archive: [] };
  let calls;

  beforeAll(async () => {
    const days = Math.max(2, Math.ceil(200 / perDay));
    await world.catchUp(
      Array.from({ length: days * perDay }, (_, run) => roundAt(START + run * minutes * MINUTE)).flat(),
    );
    calls = await world.callsOf(async () => {
      for (let minute = 0; minute < 1440; minute++) {
        const at = START + days * DAY + minute * MINUTE;
        world.now = at + 5000;
        for (const record of minute % minutes === 0 ? roundAt(at) : []) await world.update(world.store(record));
        if (minute % 5 === 0) await world.update();
        sizes.live.push(world.history.objects.get(LIVE_KEYS.state).body.length);
        sizes.archive.push(world.history.objects.get(STATE_KEY).body.length);
      }
    });
  });

  test("the estimate is within 2% of its S3 requests", () => {
    const made = (...operations) => calls.filter(({ operation }) => operations.includes(operation)).length;
    const monthly = (daily) => (daily * HOURS_IN_MONTH) / 24;
    const { s3Writes, s3Reads } = usageOf(world.config);
    const byTheCanary = perDay * regions.length * (1 + ASSUMED.artifactsPerRun);
    expect(Math.abs(s3Writes / monthly(made("put", "list") + byTheCanary) - 1)).toBeLessThan(0.02);
    expect(Math.abs(s3Reads / monthly(made("get", "head") + perDay * regions.length) - 1)).toBeLessThan(0.02);
  });

  test("the estimate is not below the bytes that it stores", () => {
    const mean = (numbers) => numbers.reduce((total, number) => total + number) / numbers.length;
    const { bytes } = statusUsageOf(world.config);
    expect(bytes.live).toBeGreaterThanOrEqual(mean(sizes.live));
    expect(bytes.archive).toBeGreaterThanOrEqual(mean(sizes.archive));
  });
});

test("perch cost prints each line and four totals", async () => {
  const cwd = tempFolder({ "terraform.tfvars.json": { monitors: websites(7) } });
  const { stdout } = await perch(["cost"], { cwd });
  expect(stdout).toMatch(/^Canary runs +1,460 +\$1\.63 +\$1\.75$/m);
  expect(stdout).toMatch(/^Total +\$1\.7\d +\$\d\.\d\d\n[^]*^Total if metrics are billed +\$2\.3\d +\$\d+\.\d\d$/m);
  expect(JSON.parse((await perch(["cost", "--json"], { cwd })).stdout).total).toEqual(
    billOf({ monitors: websites(7) }).total,
  );
});

test("perch cost names the monitors that nobody is told about", async () => {
  const notifications = [{ type: "slack", webhook_url: "${AWS_SSM:url}", monitors: "m0" }];
  const costOf = async (more) => {
    const cwd = tempFolder({ "terraform.tfvars.json": { monitors: websites(2), notifications, ...more } });
    return (await perch(["cost"], { cwd })).stdout;
  };
  expect(await costOf({})).toContain("Nobody is told about m1 until");
  expect(await costOf({ alert_email: "ops@example.org" })).not.toContain("Nobody");
});
