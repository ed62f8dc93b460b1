// What the commands that act on a running stack need of it, whether it is in AWS or is `perch dev`.
import { join } from "node:path";
import type { SecretReader } from "../../model/aws/secrets";
import type { Config } from "../../model/config/config";
import { servicesOf } from "../../model/notices/scope";
import { planStatus, type StatusMonitor, type StatusPlan } from "../../model/planning/status-plan";
import type { Store } from "../../model/storage/store";
import { UserError } from "../../model/util/errors";
import { findDeployment } from "../aws/deployment";
import { AWS_OPTIONS } from "../aws/flags";
import { openHistory } from "../aws/history";
import { statusEnvironment } from "../aws/status-environment";
import { JSON_OPTION, pickByName, type Flags } from "../command";
import { historyStoreIn } from "../local/folder-store";
import { DEV_FOLDER, hasManifest, readManifest } from "../local/manifest";
import { localSecretReader } from "../local/secrets";

export const LIVE_OPTIONS = {
  ...AWS_OPTIONS,
  data: { value: "DIR", help: "Act on the perch dev that uses this folder, and not on a deployment." },
  ...JSON_OPTION,
};

export interface LiveStack {
  plan: StatusPlan;
  config: Pick<Config, "source" | "alarm_missing_data" | "aws_region">;
  /** Whether the checks run under a role that Perch grants nothing. */
  usesExistingRole: boolean;
  history: Store;
  /** Undefined when nothing that is deployed needs the HTTP API. */
  apiUrl: string | undefined;
  readSecret: SecretReader;
  logoFile: string | undefined;
}

async function inAws(flags: Flags<typeof LIVE_OPTIONS>): Promise<LiveStack> {
  const deployment = await findDeployment(flags);
  const { config, homeRegion } = deployment;
  const { PERCH_PING_URL: apiUrl } = await statusEnvironment(deployment);
  return {
    plan: planStatus(config, []),
    config,
    usesExistingRole: config.canary.role_arn !== undefined,
    history: (await openHistory(deployment)).store,
    apiUrl,
    readSecret: localSecretReader({ aws_region: homeRegion }),
    logoFile: config.status_page.logo,
  };
}

/** It uses the config that `perch dev` is running, so it works from any folder. */
function inFolder(folder: string): LiveStack {
  const { plan, config, url } = readManifest(folder);
  const history = historyStoreIn(folder);
  const [readSecret, logoFile] = [localSecretReader(config), plan.page.logo && join(folder, "site", plan.page.logo)];
  return { plan, config, usesExistingRole: false, history, apiUrl: url, readSecret, logoFile };
}

function suggestDev(error: unknown): never {
  if (error instanceof UserError && hasManifest(DEV_FOLDER))
    error.message += `\nTo act on the perch dev in this folder, add --data ${DEV_FOLDER}.`;
  throw error;
}

export async function openLiveStack(flags: Flags<typeof LIVE_OPTIONS>): Promise<LiveStack> {
  if (flags.data === undefined) return inAws(flags).catch(suggestDev);
  const forAws = (["profile", "region"] as const).find((flag) => flags[flag] !== undefined);
  if (forAws) throw new UserError(`--data acts on perch dev and --${forAws} on AWS. Give one of them.`);
  return inFolder(flags.data);
}

/** The monitors with these names, or all of them when there are none. */
export function pickMonitors({ plan, config }: LiveStack, names: readonly string[]): StatusMonitor[] {
  return pickByName(plan.monitors, names, "monitor", config.source);
}

/** The names to store with a notice. Earlier ones are included, in case a rename has not been deployed yet. */
export function scopeOf({ plan, config }: LiveStack, names: readonly string[]): string[] | null {
  if (names.length === 0) return null;
  const named = pickByName(servicesOf(plan), names, "monitor", config.source);
  return named.flatMap(({ name, previousNames }) => [name, ...previousNames]);
}
