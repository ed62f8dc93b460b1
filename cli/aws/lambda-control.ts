// The lambda runner is started and stopped by its schedule, and its runs are known by their records.
import {
  DescribeRuleCommand,
  DisableRuleCommand,
  EnableRuleCommand,
  EventBridgeClient,
} from "@aws-sdk/client-eventbridge";
import { mapLimited } from "../../model/collections";
import { logGroupOf, runnerName } from "../../model/names";
import type { RunRecord } from "../../model/run-record";
import { describeTarget, clientOptions, type Deployment, type Target } from "./deployment";
import { calling } from "./errors";
import { readLogEvents } from "./log-events";
import { recordsOf } from "./records";
import type { RunnerControl, RunSummary } from "./runner-control";

function summarize(id: string, body: string): RunSummary {
  try {
    const { startedAt, results } = JSON.parse(body) as RunRecord;
    const reason = results
      .flatMap(({ name, status, summary }) => (status === "down" ? `${name}: ${summary}` : []))
      .join("; ");
    return { id, status: reason ? "FAILED" : "PASSED", startedAt: new Date(startedAt), reason: reason || undefined };
  } catch {
    return { id, status: "UNKNOWN", startedAt: new Date(0), reason: "The run record is corrupt." };
  }
}

export function lambdaControl(target: Target): RunnerControl {
  const Name = runnerName(target.name);
  const deployment = target.deployment as Deployment;
  const client = new EventBridgeClient(clientOptions(target.region));
  const call = <T>(action: string, work: () => Promise<T>): Promise<T> =>
    calling(`events:${action}`, describeTarget(target), work);
  const intervalMs = deployment.config.canary_interval_minutes * 60_000;
  return {
    async state() {
      const { State } = await call("DescribeRule", () => client.send(new DescribeRuleCommand({ Name })));
      return { state: State === "DISABLED" ? "STOPPED" : "RUNNING" };
    },
    start: async () => void (await call("EnableRule", () => client.send(new EnableRuleCommand({ Name })))),
    stop: async () => void (await call("DisableRule", () => client.send(new DisableRuleCommand({ Name })))),
    async runs(limit) {
      const records = await recordsOf(deployment);
      const recent = await records.keys(target, Date.now() - (limit + 2) * intervalMs);
      const keys = recent.length >= limit ? recent : await records.keys(target, 0);
      return mapLimited(keys.slice(-limit).reverse(), 16, async (key) => summarize(key, await records.read(key)));
    },
    async log({ startedAt }) {
      const lines = await readLogEvents(
        target.region,
        logGroupOf(Name),
        startedAt.getTime() - 2000,
        startedAt.getTime() + intervalMs,
      );
      // Lambda ends each invocation's log with a report.
      return lines.slice(0, lines.findIndex((line) => line.startsWith("REPORT ")) + 1 || undefined).join("\n");
    },
  };
}
