import type { MetricDatum } from "@aws-sdk/client-cloudwatch";
import { INGESTION_SECONDS } from "../../model/aws/cloudwatch-timing";
import { SUCCESS_METRIC } from "../../model/aws/names";
import { alarmPolicyOf } from "../../model/monitors/alerting";
import type { RunPlan } from "../../model/planning/run-plan";
import { SECOND } from "../../model/util/time";
import type { StepConfig, Steps } from "./runtime";

/** The lambda runner's steps, which collect the samples that Synthetics would publish. */
export class MetricSteps implements Steps {
  private readonly startedAt = new Date();
  private readonly results: { name: string; passed: boolean }[] = [];

  constructor(private readonly plan: RunPlan) {}

  async executeStep(name: string, action: () => Promise<void>, { stepSuccessMetric }: StepConfig): Promise<void> {
    const passed = await action().then(
      () => true,
      () => false,
    );
    if (stepSuccessMetric) this.results.push({ name, passed });
  }

  /**
   * Samples are dated at the run's start, so that they stay one period apart however long the checks take. A confirmed
   * failure is dated at its arrival instead: an alarm of 1 of 1 would miss one that arrived after its period had passed.
   */
  samples(): MetricDatum[] {
    const arrival = new Date(Date.now() + INGESTION_SECONDS * SECOND);
    const alertAtOnce = new Set(
      this.plan.monitors.filter((monitor) => alarmPolicyOf(monitor).firesOnOneSample).map(({ name }) => name),
    );
    return this.results.map(({ name, passed }) => ({
      MetricName: SUCCESS_METRIC,
      Dimensions: [
        { Name: "CanaryName", Value: this.plan.canary },
        { Name: "StepName", Value: name },
      ],
      Timestamp: !passed && alertAtOnce.has(name) ? arrival : this.startedAt,
      Value: passed ? 100 : 0,
      Unit: "Percent",
    }));
  }
}
