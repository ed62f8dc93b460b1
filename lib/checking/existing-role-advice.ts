import { logGroupOf, METRIC_NAMESPACES, PINGS_PREFIX, REGISTRATIONS_PREFIX, runnerName } from "../../model/aws/names";
import type { Config } from "../../model/config/config";
import { isDomain } from "../../model/monitors/monitor-kinds";
import { isPush } from "../../model/monitors/push";
import { monitorsOnAws } from "../../model/planning/placement";
import { planRuns } from "../../model/planning/run-plan";
import { JOBS } from "../../model/push/jobs";

function borrowerAdvice(config: Config, roleArn: string): string[] {
  const functions = planRuns(config).filter((plan) => plan.borrowsRole);
  if (functions.length === 0) return [];
  const logGroups = functions.map(({ canary }) => logGroupOf(runnerName(canary)));
  return [
    `monitors with their own interval_minutes run in a Lambda under canary.role_arn, ${roleArn}. Let that role also call:\n` +
      `  cloudwatch:PutMetricData in the namespace ${METRIC_NAMESPACES.lambda}\n` +
      `  logs:CreateLogStream and logs:PutLogEvents on ${logGroups.join(", ")}\n` +
      "  s3:GetBucketLocation on the history bucket",
  ];
}

function pushAdvice({ monitors }: Config, roleArn: string): string[] {
  if (!monitors.some(isPush)) return [];
  return [
    `push monitors are judged under canary.role_arn, ${roleArn}. Let that role also call:\n` +
      "  s3:ListBucket on the history bucket\n" +
      `  s3:GetObject on its ${JOBS.key}\n` +
      `  s3:GetObject and s3:PutObject on its ${PINGS_PREFIX}*`,
  ];
}

function domainAdvice(config: Config, roleArn: string): string[] {
  if (!monitorsOnAws(config).some(isDomain)) return [];
  return [
    `domain monitors keep the registry's answers under canary.role_arn, ${roleArn}. Let that role also call:\n` +
      "  s3:ListBucket on the history bucket\n" +
      `  s3:GetObject and s3:PutObject on its ${REGISTRATIONS_PREFIX}*`,
  ];
}

/** Perch grants an existing role nothing, and one that was made for a plain canary lacks what these features need. */
export function existingRoleAdvice(config: Config): string[] {
  const { role_arn } = config.canary;
  return role_arn ? [borrowerAdvice, pushAdvice, domainAdvice].flatMap((adviceOf) => adviceOf(config, role_arn)) : [];
}
