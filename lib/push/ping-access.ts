import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { pingFunctionName, PINGS_PREFIX } from "../../model/aws/names";
import { isPush, tokenSecretsOf } from "../../model/monitors/push";
import { PING_MEMORY_MB, PING_THROTTLE } from "../../model/planning/function-sizes";
import { JOBS } from "../../model/push/jobs";
import type { ApiPurpose } from "../api/purpose";
import { allow, secretStatements, seeMissingKeys, type Statement } from "../aws/policies";

/** For the ping Lambda, which stores pings, and for a run, which reads them and marks the failures that it has reported. */
export function pingStatements({ arn }: S3Bucket): Statement[] {
  return [
    seeMissingKeys(arn),
    allow(["s3:GetObject"], [`${arn}/${JOBS.key}`]),
    allow(["s3:GetObject", "s3:PutObject"], [`${arn}/${PINGS_PREFIX}*`]),
  ];
}

export const pings: ApiPurpose = {
  isNeeded: ({ monitors }) => monitors.some(isPush),
  functionName: pingFunctionName,
  // API Gateway picks the most specific route, so the last one takes nothing from another purpose.
  routes: { healthchecks: "ANY /ping/{proxy+}", kuma: "ANY /api/push/{proxy+}", "healthchecks-io": "ANY /{proxy+}" },
  throttle: PING_THROTTLE,
  memoryMb: PING_MEMORY_MB,
  statements: (context, history) => [
    ...pingStatements(history),
    ...secretStatements(tokenSecretsOf(context.config.monitors), context),
  ],
};
