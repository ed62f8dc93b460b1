// Sequential mode: each monitor is checked and reported in its turn, so that the runtime can send its first request.
import { alarmPolicyOf } from "../../model/monitors/alerting";
import { verdictsAwaitedBy } from "../../model/monitors/dependencies";
import type { Monitor } from "../../model/schema/monitors";
import type { Verdict } from "../attempt/verdict";
import type { CheckRun } from "../scheduler/check-run";
import { HttpStep, runtimeCanSend } from "./http-step";
import { StepAgents } from "./step-agents";
import type { StepReporter } from "./step-reporter";

type FinishTurn = (monitor: Monitor, verdict: Verdict | undefined, published?: boolean) => Promise<void>;

/** Goes round the list, passing over a monitor that waits for a confirmation, so that failures share their pause. */
export function takeTurns(checks: CheckRun, reporter: StepReporter, finishTurn: FinishTurn): Promise<void> {
  const { steps } = reporter;
  const agents = new StepAgents();
  const waiting = new Set(checks.byName.values());
  const unconfirmed = new Set<Monitor>();

  function isHeldUp(monitor: Monitor): boolean {
    const previousStep = checks.byName.get(monitor.follows ?? "");
    if (previousStep && waiting.has(previousStep)) return true;
    return verdictsAwaitedBy(monitor, checks.byName).some((other) => waiting.has(other) || unconfirmed.has(other));
  }

  async function takeFirstTurn(monitor: Monitor): Promise<void> {
    // The request's step can fail though the verdict is a pass, so it may have to go without a metric.
    const carriesVerdict = !alarmPolicyOf(monitor).verdictOnly;
    const asStep = carriesVerdict ? monitor : { ...monitor, name: `${monitor.name} request`, alarm: false };
    const step =
      steps.executeHttpStep && runtimeCanSend(monitor)
        ? new HttpStep(steps.executeHttpStep.bind(steps), agents, asStep)
        : undefined;
    const { verdict, isFinal } = await checks.begin(monitor, step?.send);
    const published = (await step?.finish(verdict)) && carriesVerdict;
    // The runtime has published a failed sample for a request that maintenance excuses. A pass cancels it, as a retry's does.
    if (step?.wasUsed && carriesVerdict && !published && verdict?.status === "maintenance")
      await reporter.report(monitor, { ...verdict, status: "up" });
    if (isFinal) await finishTurn(monitor, verdict, published);
    else unconfirmed.add(monitor);
    waiting.delete(monitor);
  }

  return agents.asGlobalAgents(async () => {
    while (waiting.size > 0) {
      for (const monitor of waiting) if (!isHeldUp(monitor)) await takeFirstTurn(monitor);
      for (const monitor of unconfirmed) await finishTurn(monitor, await checks.check(monitor));
      unconfirmed.clear();
    }
  });
}
