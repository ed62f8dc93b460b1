import { billFor } from "../../cli/cost/bill";
import { ASSUMED, HOURS_IN_MONTH, usageOf } from "../../cli/cost/usage";
import { runOnce } from "../support/canary";
import { configOf, websites } from "../support/config";
import { tempFolder } from "../support/files";
import { perch } from "../support/processes";
import { httpServer } from "../support/servers";
import { synth } from "../support/stack";
import { DAY, MINUTE, runsFrom, START, statusWorld } from "../support/status";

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
  ["7 monitors every 30 minutes", 7, 30],
  ["55 monitors every hour", 55, 60],
])("the estimate is within 2%% of a day of the real handler's S3 requests: %s", async (_title, count, minutes) => {
  const values = { canary_interval_minutes: minutes, monitors: websites(count) };
  const world = statusWorld(values);
  const perDay = 1440 / minutes;
  const records = runsFrom(
    START,
    3 * perDay,
    (run) => Object.fromEntries(values.monitors.map(({ name }) => [name, { status: "up", latencyMs: 100 + run }])),
    { every: minutes * MINUTE },
  );
  await world.catchUp(records.slice(0, 2 * perDay));
  const calls = await world.callsOf(async () => {
    for (let minute = 0; minute < 1440; minute += 5) {
      world.now = START + 2 * DAY + minute * MINUTE + 5000;
      if (minute % minutes === 0) await world.update(world.store(records[2 * perDay + minute / minutes]));
      await world.update();
    }
  });
  const made = (...operations) => calls.filter(({ operation }) => operations.includes(operation)).length;
  const monthly = (daily) => (daily * HOURS_IN_MONTH) / 24;
  const { s3Writes, s3Reads } = usageOf(configOf(values));
  const byTheCanary = perDay * (1 + ASSUMED.artifactsPerRun);
  expect(Math.abs(s3Writes / monthly(made("put", "list") + byTheCanary) - 1)).toBeLessThan(0.02);
  expect(Math.abs(s3Reads / monthly(made("get", "head")) - 1)).toBeLessThan(0.02);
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
