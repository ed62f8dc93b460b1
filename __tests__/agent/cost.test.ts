import { HOURS_IN_MONTH } from "../../lib/cost/assumptions";
import { monthlyPriceOf } from "../../lib/cost/price";
import { usageOf } from "../../lib/cost/usage";
import { alertTimesOf } from "../../model/planning/alert-time";
import { agentWorld, onAgent, reportAt } from "../support/agents";
import { configOf, website, websites } from "../support/config";
import { MINUTE } from "../support/status";

test("the estimate is within 5% of the S3 requests that an agent's calls lead to", async () => {
  const world = await agentWorld({ monitors: [onAgent("wiki"), onAgent("nas")] });
  const [calls, token] = [[], await world.tokenOf("home")];
  for (let minute = 1; minute <= 180; minute++) {
    world.now += MINUTE;
    const runs = [5, 4, 3, 2, 1, 0].map((ago) => reportAt(world.now - ago * 10_000, { wiki: "up", nas: "up" }));
    const made = await world.callsOf(async () => {
      await world.upload(runs, { token });
      if (minute % 5 === 0) await world.update();
    });
    if (minute > 60) calls.push(...made);
  }
  const monthly = (...operations) =>
    (calls.filter(({ operation }) => operations.includes(operation)).length * HOURS_IN_MONTH) / 2;
  const { s3Writes, s3Reads, httpApiRequests } = usageOf(world.config);
  expect(httpApiRequests).toBe(60 * HOURS_IN_MONTH);
  expect(Math.abs(s3Writes / monthly("put", "list") - 1)).toBeLessThan(0.05);
  expect(Math.abs(s3Reads / monthly("get", "head") - 1)).toBeLessThan(0.05);
});

test("an agent with 20 monitors every 10 seconds adds at most $1 to the bill", () => {
  const onAws = [website("shop")];
  const monitors = [...onAws, ...websites(20, { location: "home", interval_seconds: 10 })];
  const [without, withAgent] = [{ monitors: onAws }, { agents: ["home"], monitors }].map(
    (values) => monthlyPriceOf(configOf(values)).withFreeTier,
  );
  expect(withAgent - without).toBeGreaterThan(0.5);
  expect(withAgent - without).toBeLessThanOrEqual(1);
});

test("a monitor that is checked every 10 seconds, and confirmed after 5, reaches chat and mail within 30", () => {
  const config = configOf({ agents: ["home"], monitors: [onAgent("wiki", { confirm_after_seconds: 5 })] });
  const [{ intervalSeconds, chatSeconds, mailSeconds }] = alertTimesOf(config);
  expect([intervalSeconds, mailSeconds]).toEqual([10, chatSeconds]);
  expect(chatSeconds).toBeLessThanOrEqual(30);
});
