// What differs between the kinds of runner.
import { METRIC_NAMESPACES, runnerName } from "../aws/names";
import type { Need } from "../monitors/check-types";
import type { Settings } from "../schema/config";

export type AwsRunnerKind = Settings["runner"];

interface Runner {
  /** How a message names it. */
  label: string;
  offers: readonly Need[];
}

interface AwsRunner extends Runner {
  /** Unless canary.memory_mb is set. */
  memoryMb: number;
  /** Whether anything shows its steps, which is the only reason to take them one by one. */
  showsSteps: boolean;
  /** Whether a failed sample may be dated at the start of its run, and not at its arrival. */
  backdatesSamples: boolean;
  /** The namespace, the name and the dimension of the metric that times its runs. */
  durationMetric(canary: string): string[];
}

export const RUNNERS: Record<AwsRunnerKind, AwsRunner> & { agent: Runner } = {
  synthetics: {
    label: "a Synthetics canary",
    offers: ["network", "pings"],
    memoryMb: 1024,
    showsSteps: true,
    backdatesSamples: true,
    durationMetric: (canary) => [METRIC_NAMESPACES.synthetics, "Duration", "CanaryName", canary],
  },
  lambda: {
    label: "a plain Lambda",
    offers: ["network", "pings"],
    memoryMb: 512,
    showsSteps: false,
    backdatesSamples: false,
    durationMetric: (canary) => ["AWS/Lambda", "Duration", "FunctionName", runnerName(canary)],
  },
  agent: { label: "an agent", offers: ["network", "icmp", "docker"] },
};
