// Makes one run with the engine that AWS runs, on what the agent has in place of AWS.
import { makeRecord } from "../canary-script/make-record";
import type { AgentRunReport } from "../model/agents/protocol";
import type { RunRecord, RunResult } from "../model/formats/run-record";
import { requirementsOf } from "../model/monitors/dependencies";
import { standInName, withStandIns, type Environment } from "../model/monitors/secret-store";
import { WINDOWS, type AdHocWindow } from "../model/notices/ad-hoc-maintenance";
import type { AgentPlan, AgentRun } from "../model/planning/agent-plan";
import type { Monitor } from "../model/schema/monitors";
import type { DocumentStore } from "../model/storage/document";
import { SECOND } from "../model/util/time";
import type { ServerClock } from "./server-clock";

/** What the owner of the machine decides, and no deploy can. */
export interface Machine {
  environment: Environment;
  dockerSocket?: string;
}

interface RunContext {
  plan: AgentPlan;
  clock: ServerClock;
  /** As of the server's latest reply. */
  windows(): AdHocWindow[];
  onFault(message: string): void;
}

/** The engine reads nothing else from history, since an agent has no push monitors. */
function storeOf(windows: () => AdHocWindow[]): DocumentStore {
  return {
    get: async () => ({
      body: Buffer.from(JSON.stringify({ version: WINDOWS.version, windows: windows() })),
      etag: "",
    }),
    put: async () => undefined,
  };
}

const isAboutDates = ({ expiryOnly, kind, summary = "" }: RunResult): boolean =>
  expiryOnly === true || (kind === "certificate" && /expired|not valid yet/.test(summary));

/** TLS judges a certificate by the machine's clock, which nothing in the process can correct. */
function withoutDateFailures(record: RunRecord, monitors: readonly Monitor[]): RunRecord {
  const byName = new Map(record.results.map((result) => [result.name, result]));
  const doubtful = new Set<string>();
  for (const monitor of monitors) {
    const result = byName.get(monitor.name);
    const followsDoubtful = result?.kind === "dependency" && requirementsOf(monitor).some((name) => doubtful.has(name));
    if (result && (isAboutDates(result) || followsDoubtful)) doubtful.add(monitor.name);
  }
  if (doubtful.size === 0) return record;
  const fault = { summary: "the agent's clock is too wrong to judge a certificate's dates", names: [...doubtful] };
  return {
    ...record,
    results: record.results.filter(({ name }) => !doubtful.has(name)),
    unchecked: [...(record.unchecked ?? []), fault],
  };
}

export async function checkOnce(
  run: AgentRun,
  { plan, clock, windows, onFault }: RunContext,
  { environment, dockerSocket }: Machine,
): Promise<AgentRunReport> {
  const start = performance.now();
  const readSecret = withStandIns(environment, (secret) =>
    Promise.reject(new Error(`secret ${secret.id} is not on the agent; set ${standInName(secret)} there`)),
  );
  const { record } = await makeRecord(
    { ...run, canary: plan.name, quorum: 1, maintenance: plan.maintenance },
    { region: plan.name, history: storeOf(windows), readSecret, dockerSocket, now: clock.now },
    { cutoff: () => start + run.timeoutSeconds * SECOND, onFault },
  );
  const { startedAt, intervalSeconds, timeoutSeconds, results, unchecked } = clock.isMachineWrong
    ? withoutDateFailures(record, run.monitors)
    : record;
  return {
    startedAt,
    intervalSeconds,
    timeoutSeconds,
    results,
    unchecked,
    durationMs: Math.round(performance.now() - start),
  };
}
