// Reports one run on AWS: a step for each monitor, the stored record, and last the heartbeat.
import type { RunRecord } from "../model/formats/run-record";
import { monitorsCheckedAt } from "../model/planning/placement";
import type { RunPlan } from "../model/planning/run-plan";
import { RESERVES } from "../model/planning/time-budget";
import { codeOrNameOf } from "../model/util/errors";
import { judgedAt, makeRecord, type RecordOptions, type RecordServices } from "./make-record";
import type { Logger, Steps } from "./reporting/runtime";
import { takeTurns } from "./reporting/sequential-turns";
import { StepReporter } from "./reporting/step-reporter";

export interface CanaryServices extends RecordServices {
  steps: Steps;
  log: Logger;
  storeRecord(record: RunRecord): Promise<void>;
}

export async function runCanary(plan: RunPlan, services: CanaryServices): Promise<void> {
  const { startMs, stepMs, endMs } = RESERVES[plan.runner];
  const end = performance.now() + plan.timeoutSeconds * 1000 - startMs - endMs;
  const reporter = new StepReporter(services.steps, services.log);
  const unreported = new Set(monitorsCheckedAt(services.region, plan.monitors));
  const isSequential = plan.stepMode === "sequential";
  const reportInTurn: RecordOptions["takeTurns"] = (checks) =>
    takeTurns(checks, reporter, async (monitor, verdict, published) => {
      await reporter.report(monitor, verdict && judgedAt(services.region, monitor, verdict), published);
      unreported.delete(monitor);
    });

  const { record, verdicts, markStored } = await makeRecord(
    isSequential ? { ...plan, concurrency: 1 } : plan,
    { ...services, registries: { store: services.history } },
    {
      cutoff: () => end - unreported.size * stepMs,
      onFault: (message) => reporter.failHeartbeat(message),
      takeTurns: isSequential ? reportInTurn : undefined,
    },
  );
  // The record does not wait for the steps, so the page is right even if they are slow.
  const stored = services
    .storeRecord(record)
    .then(markStored)
    .catch((error: unknown) => reporter.failHeartbeat(`the run record could not be stored (${codeOrNameOf(error)})`));
  for (const monitor of unreported) await reporter.report(monitor, verdicts.get(monitor.name));
  await stored;
  await reporter.reportHeartbeat();
}
