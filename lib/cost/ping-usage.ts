// What the ping endpoint uses in a month, when each job reports once whenever it is due.
import { parseSecretReference, type SecretReference } from "../../model/monitors/references";
import { PING_MEMORY_MB } from "../../model/planning/function-sizes";
import { cronMatchesInYear } from "../../model/push/cron";
import type { PushMonitor } from "../../model/schema/monitors";
import { sum, unique } from "../../model/util/collections";
import type { ApiUsage } from "./api-usage";
import { ASSUMED, HOURS_IN_MONTH } from "./assumptions";

const MINUTES_IN_MONTH = HOURS_IN_MONTH * 60;

export interface PingUsage extends ApiUsage {
  secretReads: Record<SecretReference["store"], number>;
}

const pingsInMonth = ({ cron, period_minutes = Infinity }: PushMonitor): number =>
  cron === undefined ? MINUTES_IN_MONTH / period_minutes : cronMatchesInYear(cron) / 12;

export function pingUsage(jobs: readonly PushMonitor[]): PingUsage {
  const pings = sum(jobs.map(pingsInMonth));
  const withOwnToken = jobs.filter(({ token }) => token);
  const readsOf = (store: SecretReference["store"]): number =>
    sum(withOwnToken.filter(({ token = "" }) => parseSecretReference(token)?.store === store).map(pingsInMonth));
  const usesIndex = unique(withOwnToken.map(({ token }) => token)).length > 1;
  return {
    calls: pings,
    gbSeconds: (pings * ASSUMED.pingSeconds * PING_MEMORY_MB) / 1024,
    s3Writes: pings,
    // The register of jobs, and the job's earlier pings. With several tokens of one's own, their index too.
    s3Reads: 2 * pings + (usesIndex ? sum(withOwnToken.map(pingsInMonth)) : 0),
    secretReads: { AWS_SECRET: readsOf("AWS_SECRET"), AWS_SSM: readsOf("AWS_SSM") },
  };
}
