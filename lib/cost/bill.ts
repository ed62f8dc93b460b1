// Prices in us-east-1, in dollars, as of October 2026.
import { sum } from "../../model/util/collections";
import type { Price } from "../../model/util/price";
import type { Usage } from "./usage";

const FREE_METRICS = 10;
const FREE_DASHBOARD_METRICS = 50;

export interface Line extends Price {
  item: string;
  quantity: number;
}

export interface Bill {
  lines: Line[];
  /** AWS does not say whether the metrics that Synthetics publishes are billed as custom ones. */
  syntheticsMetrics: Line;
  total: Price;
  totalIfMetricsAreBilled: Price;
}

function line(item: string, quantity: number, price: number, free = 0): Line {
  return { item, quantity, withFreeTier: Math.max(0, quantity - free) * price, withoutFreeTier: quantity * price };
}

function totalOf(lines: readonly Line[]): Price {
  return {
    withFreeTier: sum(lines.map(({ withFreeTier }) => withFreeTier)),
    withoutFreeTier: sum(lines.map(({ withoutFreeTier }) => withoutFreeTier)),
  };
}

export function billFor(usage: Usage): Bill {
  const lines = [
    line("Canary runs", usage.canaryRuns, 0.0012, 100),
    line("Lambda calls", usage.lambdaCalls, 0.2 / 1e6, 1e6),
    line("Lambda GB-seconds", usage.lambdaGbSeconds, 0.0000166667, 400_000),
    line("HTTP API requests", usage.httpApiRequests, 1 / 1e6),
    line("Custom metrics", usage.customMetrics, 0.3, FREE_METRICS),
    line("Alarms", usage.alarms, 0.1, 10),
    line("Dashboard", 1, 3, usage.dashboardMetrics <= FREE_DASHBOARD_METRICS ? 1 : 0),
    line("CloudWatch API calls", usage.cloudWatchCalls, 0.01 / 1000, 1e6),
    line("S3 writes and listings", usage.s3Writes, 0.005 / 1000),
    line("S3 reads", usage.s3Reads, 0.0004 / 1000),
    line("S3 storage, GB", usage.s3Gb, 0.023),
    line("Logs, GB", usage.logGb, 0.5, 5),
    line("SES mails to subscribers, assumed", usage.subscriberMails, 0.16 / 1000),
    line("Secrets Manager secrets", usage.secrets, 0.4),
    line("Secrets Manager reads", usage.secretReads, 0.05 / 10_000),
    line("KMS reads of secure parameters", usage.kmsRequests, 0.03 / 10_000, 20_000),
  ].filter(({ quantity }) => quantity > 0);
  const syntheticsMetrics = line(
    "Synthetics metrics, if billed",
    usage.syntheticsMetrics,
    0.3,
    Math.max(0, FREE_METRICS - usage.customMetrics),
  );
  return {
    lines,
    syntheticsMetrics,
    total: totalOf(lines),
    totalIfMetricsAreBilled: totalOf([...lines, syntheticsMetrics]),
  };
}
