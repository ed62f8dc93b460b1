// Finds the canaries that a command works on.
import type { Config } from "../../model/config/config";
import { hasConfig } from "../../model/config/load";
import { checkingRegionsOf } from "../../model/planning/placement";
import { planRuns, type RunPlan } from "../../model/planning/run-plan";
import { unique } from "../../model/util/collections";
import { UserError } from "../../model/util/errors";
import { findDeployment, type Deployment } from "./deployment";
import { applyAwsFlags, sdkDefaultRegion, type AwsFlags } from "./flags";
import { pickCanaries } from "./pick-canaries";

/** One canary in one region. */
export interface Target {
  name: string;
  region: string;
  runner: Config["runner"];
}

/** A canary that checks monitors, and so not a scripted one. */
export interface MonitorTarget extends Target {
  plan: RunPlan;
  deployment: Deployment;
}

export const describeTarget = ({ name, region }: Target): string => `the canary ${name} in ${region}`;
export const labelOfTarget = ({ name, region }: Target): string => `${name} (${region})`;

export function monitorTargetsOf(deployment: Deployment): MonitorTarget[] {
  const { config, homeRegion } = deployment;
  return planRuns(config).flatMap((plan) =>
    checkingRegionsOf(config, homeRegion).map((region) => ({
      name: plan.canary,
      region,
      runner: plan.runner,
      plan,
      deployment,
    })),
  );
}

export function targetsOf(deployment: Deployment): Target[] {
  const { config, homeRegion: region } = deployment;
  const scripts = config.scriptedCanaries.map(({ name }): Target => ({ name, region, runner: "synthetics" }));
  return [...monitorTargetsOf(deployment), ...scripts];
}

/** A stack that uses the construct has no config file. There, each name is taken to be a Synthetics canary. */
export async function findTargets(flags: AwsFlags, names: string[]): Promise<Target[]> {
  if (names.length > 0 && !hasConfig(flags.config)) {
    applyAwsFlags(flags);
    const region = flags.region ?? (await sdkDefaultRegion());
    return unique(names).map((name) => ({ name, region, runner: "synthetics" }));
  }
  const deployment = await findDeployment(flags);
  const named = pickCanaries(targetsOf(deployment), names, deployment.config);
  const targets = named.filter(({ region }) => region === (flags.region ?? region));
  if (targets.length > 0) return targets;
  if (named.length === 0)
    throw new UserError(`${deployment.config.source}: nothing is being checked, so there is no canary.`);
  const regions = unique(named.map(({ region }) => region));
  throw new UserError(`--region is "${flags.region}"; these canaries run in ${regions.join(", ")}.`);
}
