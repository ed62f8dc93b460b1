// Finds what is deployed. The names come from the config, so no Terraform state is needed.
import type { Config } from "../../model/config/config";
import { findConfigFiles, loadConfig } from "../../model/config/load";
import { sdkTimeouts, type StatusEnvironment } from "../../model/function-environment";
import { heartbeatAlarmName, statusFunctionName, stepAlarmName } from "../../model/names";
import { planRuns } from "../../model/run-plan";
import { DEFAULT_REGION } from "../../model/schema/config";
import { CONFIG_OPTION, pickByName, type Flags } from "../command";
import { calling } from "./errors";

export const AWS_OPTIONS = {
  ...CONFIG_OPTION,
  profile: { value: "NAME", help: "The AWS profile. AWS_PROFILE, unless given." },
  region: { value: "REGION", help: "The config's aws_region, or else your usual AWS region, unless given." },
};

export type AwsFlags = Flags<typeof AWS_OPTIONS>;

export interface Deployment {
  config: Config;
  homeRegion: string;
}

/** One canary in one region. */
export interface Target {
  name: string;
  region: string;
  runner: Config["runner"];
  /** The alarms that take its silence for a failure. */
  watchers: string[];
  /** For a canary of monitors: how old its latest run may be. */
  freshMs?: number;
  deployment?: Deployment;
}

export const describeTarget = ({ name, region }: Target): string => `the canary ${name} in ${region}`;

export function clientOptions(region: string): { region: string } {
  return { region, ...sdkTimeouts(30_000) };
}

async function chooseRegion(flags: AwsFlags, config?: Config): Promise<string> {
  if (flags.profile) process.env.AWS_PROFILE = flags.profile;
  // The SDK's notice about Node versions would bury a command's one line of output.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const { STSClient } = await import("@aws-sdk/client-sts");
  const usual = async (): Promise<string> => new STSClient().config.region();
  return flags.region ?? config?.aws_region ?? usual().catch(() => DEFAULT_REGION);
}

export async function findDeployment(flags: AwsFlags): Promise<Deployment> {
  const { config } = await loadConfig(flags.config);
  return { config, homeRegion: await chooseRegion(flags, config) };
}

export function targetsOf(deployment: Deployment): Target[] {
  const { config, homeRegion } = deployment;
  const listed = planRuns(config).flatMap(({ canary, runner, monitors, intervalSeconds, timeoutSeconds }) => {
    const steps = config.alarm_missing_data === "breaching" ? monitors.filter(({ alarm }) => alarm) : [];
    const watchers = [heartbeatAlarmName(canary), ...steps.map(({ name }) => stepAlarmName(config, name))];
    const freshMs = (2 * intervalSeconds + timeoutSeconds) * 1000;
    return (config.regions ?? [homeRegion]).map((region) => ({
      name: canary,
      region,
      runner,
      watchers,
      freshMs,
      deployment,
    }));
  });
  const scripted = config.scriptedCanaries.map(({ name, scheduled, alarm }): Target => ({
    name,
    region: homeRegion,
    runner: "synthetics",
    watchers: scheduled && alarm ? [stepAlarmName(config, name)] : [],
    deployment,
  }));
  return [...listed, ...scripted];
}

/** With names and no config, as in a stack that uses the construct, they are taken for Synthetics canaries. */
export async function findTargets(flags: AwsFlags, names: string[]): Promise<Target[]> {
  if (names.length > 0 && flags.config === undefined && findConfigFiles(process.cwd()).length === 0) {
    const region = await chooseRegion(flags);
    return names.map((name) => ({ name, region, runner: "synthetics", watchers: [heartbeatAlarmName(name)] }));
  }
  const deployment = await findDeployment(flags);
  return pickByName(targetsOf(deployment), names, "canary", deployment.config.source);
}

/** The names that Terraform chose, which the status Lambda has in its environment. */
export async function statusEnvironment({ config, homeRegion }: Deployment): Promise<StatusEnvironment> {
  const { LambdaClient, GetFunctionConfigurationCommand } = await import("@aws-sdk/client-lambda");
  const FunctionName = statusFunctionName(config);
  const { Environment } = await calling(
    "lambda:GetFunctionConfiguration",
    `the function ${FunctionName} in ${homeRegion}`,
    () => new LambdaClient(clientOptions(homeRegion)).send(new GetFunctionConfigurationCommand({ FunctionName })),
  );
  return Environment?.Variables as unknown as StatusEnvironment;
}
