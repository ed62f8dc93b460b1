// The role that monitors are checked under. Other roles and keys trust it, so Lambdas that run monitors at an interval
// of their own share the first shard's, and it stays when that shard has nothing left to run.
import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { Construct } from "constructs";
import { baseCanaryName, METRIC_NAMESPACES, REGISTRATIONS_PREFIX, runnerName } from "../../model/aws/names";
import { RUNS_PREFIX } from "../../model/formats/run-record";
import { isDomain, isHttp } from "../../model/monitors/monitor-kinds";
import { isPush } from "../../model/monitors/push";
import { WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import type { RunPlan } from "../../model/planning/run-plan";
import { mapStrings, unique } from "../../model/util/collections";
import { FunctionRole } from "../aws/function-role";
import { writeLogs } from "../aws/node-function";
import {
  allow,
  executionStatements,
  publishMetrics,
  secretStatements,
  seeMissingKeys,
  type Statement,
} from "../aws/policies";
import type { Context } from "../context";
import { pingStatements } from "../push/ping-access";
import { literal } from "../terraform/literal";
import { canaryRoleName } from "./canary";

function registrationStatements({ arn }: S3Bucket): Statement[] {
  return [seeMissingKeys(arn), allow(["s3:GetObject", "s3:PutObject"], [`${arn}/${REGISTRATIONS_PREFIX}*`])];
}

/** What running these plans needs, beyond what any canary or function does. */
export function checkStatements(context: Context, plans: readonly RunPlan[], history: S3Bucket): Statement[] {
  const monitors = plans.flatMap((plan) => plan.monitors);
  const roles = monitors.flatMap((monitor) =>
    isHttp(monitor) && monitor.authentication?.type === "SIGV4" ? monitor.authentication.role_arn : [],
  );
  const sharingFunctions = plans.filter((plan) => plan.borrowsRole).map((plan) => runnerName(plan.canary));
  // A Lambda's first run calls GetBucketLocation to learn that the policy is in force.
  const forLambda = [publishMetrics(METRIC_NAMESPACES.lambda), allow(["s3:GetBucketLocation"], [history.arn])];
  return [
    ...(plans.some(({ runner }) => runner === "lambda") ? forLambda : []),
    writeLogs(context, sharingFunctions),
    allow(["s3:PutObject"], [`${history.arn}/${RUNS_PREFIX}*`]),
    allow(["s3:GetObject"], [`${history.arn}/${WINDOWS.key}`]),
    ...(monitors.some(isPush) ? pingStatements(history) : []),
    ...(monitors.some(isDomain) ? registrationStatements(history) : []),
    allow(["sts:AssumeRole"], unique(roles).sort()),
    ...secretStatements(monitors, context),
  ];
}

/** For a role that no Synthetics canary makes. */
export function functionStatements(context: Context, plans: readonly RunPlan[], history: S3Bucket): Statement[] {
  const { canary: settings } = context.config;
  return [
    ...executionStatements(settings),
    ...checkStatements(context, plans, history),
    ...mapStrings(settings.policy_statements, literal),
  ];
}

/** The first shard's role without its runner, at the same address and under the same name. */
export function createRoleAlone(
  shard: Construct,
  context: Context,
  plans: readonly RunPlan[],
  history: S3Bucket,
): FunctionRole {
  const { config } = context;
  const nameOf = config.runner === "synthetics" ? canaryRoleName : runnerName;
  return new FunctionRole(new Construct(shard, config.runner), "role", context, {
    name: nameOf(baseCanaryName(config)),
    existingArn: config.canary.role_arn,
    statements: functionStatements(context, plans, history),
  });
}
