import { runCanary } from "../../canary-script/run-canary";
import { readJson } from "../support/files";
import { httpServer } from "../support/servers";
import { rehearsal } from "../support/stack";
import { statusWorld } from "../support/status";
import { describeWith } from "../support/tools";
import { unhelpfulRuntime } from "../support/unhelpful-runtime.js";

describeWith(["terraform", "python3"], "10,000 monitors", () => {
  test("deploy as shards with a heartbeat each, whose records make one page when they all arrive at once", async () => {
    const server = await httpServer(({ url }, response) => response.writeHead(url.endsWith("777") ? 404 : 200).end());
    const config = {
      monitors: Array.from({ length: 10_000 }, (_, index) => ({
        name: `m${index}`,
        url: `${server.url}/${index}`,
        alarm: false,
      })),
    };
    const stack = rehearsal({ "terraform.tfvars.json": config });
    await stack.perch("deploy", "--auto-approve");
    const canaries = stack.resources("aws_synthetics_canary");
    const watched = stack
      .values("aws_cloudwatch_metric_alarm")
      .flatMap(({ dimensions }) => dimensions.CanaryName ?? []);
    expect(watched.sort()).toEqual(canaries.map(({ values }) => values.name).sort());
    expect([canaries.length, stack.resources("aws_cloudfront_distribution").length]).toEqual([11, 1]);

    const world = statusWorld(config);
    world.plan = readJson(await stack.unzip(stack.resources("aws_lambda_function")[0]), "plan.json");
    const records = [];
    for (const canary of canaries) {
      const { synthetics: steps, logger: log } = unhelpfulRuntime();
      await runCanary(readJson(await stack.unzip(canary), "nodejs/node_modules/plan.json"), {
        region: "us-east-1",
        steps,
        log,
        storeRecord: async (record) => void records.push(record),
      });
    }
    world.now = Date.now();
    await Promise.all(world.store(...records).map((key) => world.update([key])));
    const { endpoints, incidents } = world.json("status.json");
    expect([
      endpoints.filter(({ status }) => status === "operational").length,
      incidents.length,
      server.requests.length,
    ]).toEqual([9990, 10, 10_000]);
    expect(world.json("badges/m9777.json").message).toBe("outage");
  }, 900_000);
});
