import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { S3Object } from "@cdktf/provider-aws/lib/s3-object";
import { SyntheticsCanary } from "@cdktf/provider-aws/lib/synthetics-canary";
import { Fn } from "cdktf";
import { Construct } from "constructs";
import { logGroupOf, METRIC_NAMESPACES } from "../../model/aws/names";
import { isSyntheticsTagKey, mergeTags } from "../../model/aws/tags";
import type { CanarySettings } from "../../model/schema/canary";
import { mapStrings } from "../../model/util/collections";
import { FunctionRole } from "../aws/function-role";
import { allow, executionStatements, publishMetrics, type Statement } from "../aws/policies";
import { withFingerprintedHandler, type CanaryCode } from "../code/canary-handler";
import { ownTags, type Context } from "../context";
import { addressOf } from "../terraform/address";
import { codeArchive } from "../terraform/code-archive";
import { literal } from "../terraform/literal";
import { terraformData } from "../terraform/terraform-data";
import { ARTIFACTS_PREFIX } from "./canary-bucket";
import { vpcConfigOf } from "./vpc-config";

/** How much of a canary's name AWS puts into the names of its function and its log group. */
const FUNCTION_NAME_PREFIX_LENGTH = 21;

export const functionPrefixOf = (canary: string): string => `cwsyn-${canary.slice(0, FUNCTION_NAME_PREFIX_LENGTH)}`;

export const canaryRoleName = (canary: string): string => `${canary}-canary`;

export interface CanaryProps extends CanaryCode {
  name: string;
  bucket: S3Bucket;
  schedule: { expression: string; durationInSeconds?: number };
  settings: Omit<CanarySettings, "name"> & { memory_mb: number; timeout_seconds: number };
  /** Perch's own variables, which may hold tokens. Those in `settings` are the user's, and are escaped. */
  environment?: Record<string, string>;
  statements: (artifactsArn: string) => Statement[];
}

/** One Synthetics canary with its code and its role. */
export class Canary extends Construct {
  readonly canary: SyntheticsCanary;
  readonly role: FunctionRole;

  constructor(scope: Construct, id: string, context: Context, props: CanaryProps) {
    super(scope, id);
    const { config, region, account } = context;
    const { name, bucket, settings } = props;
    const { runtime_version: runtimeVersion, vpc } = settings;
    const artifactBucket = settings.artifact_bucket ?? bucket.bucket;
    const artifacts = `${artifactBucket}/${ARTIFACTS_PREFIX}${name}`;

    this.role = new FunctionRole(this, "role", context, {
      name: canaryRoleName(name),
      existingArn: settings.role_arn,
      statements: [
        allow(["s3:PutObject"], [`arn:aws:s3:::${artifacts}/*`]),
        allow(["s3:GetBucketLocation"], [`arn:aws:s3:::${artifactBucket}`]),
        allow(["s3:ListAllMyBuckets"], ["*"]),
        allow(
          ["logs:CreateLogGroup", "logs:CreateLogStream", "logs:PutLogEvents"],
          [`arn:aws:logs:${region}:${account}:log-group:${logGroupOf(`${functionPrefixOf(name)}-*`)}`],
        ),
        publishMetrics(METRIC_NAMESPACES.synthetics),
        ...executionStatements(settings),
        ...props.statements(`arn:aws:s3:::${artifacts}`),
        ...mapStrings(settings.policy_statements, literal),
      ],
    });

    const { files, handler } = withFingerprintedHandler(props, runtimeVersion);
    const zip = codeArchive(this, files);
    const code = new S3Object(this, "code-object", {
      region,
      bucket: bucket.bucket,
      key: `code/${name}/${zip.outputSha256}.zip`,
      source: zip.outputPath,
      sourceHash: zip.outputSha256,
      contentType: "application/zip",
      tags: ownTags(config),
    });
    // An update cannot take a canary out of its VPC, so a change to this value replaces the canary.
    const network = terraformData(this, "network", { inVpc: vpc !== undefined });
    // When start_canary turns on along with any other change, the provider starts the canary twice and fails. So turning
    // it on replaces the canary. Turning it off is safe, and leaves the canary and its list of runs in place.
    // A change of role replaces it too: only a create waits for a new role, and a failed update leaves it stopped.
    const start = terraformData(this, "start", { start: settings.start, ownRole: settings.role_arn === undefined });
    const replaceTriggeredBy = (settings.start ? [network, start] : [network]).map(addressOf);
    const tags = Object.entries(mergeTags(context.tags, settings.tags)).filter(([key]) => isSyntheticsTagKey(key));

    this.canary = new SyntheticsCanary(this, "canary", {
      region,
      name,
      runtimeVersion,
      handler,
      s3Bucket: code.bucket,
      s3Key: code.key,
      artifactS3Location: `s3://${artifacts}`,
      executionRoleArn: this.role.arn,
      schedule: props.schedule,
      runConfig: {
        timeoutInSeconds: settings.timeout_seconds,
        memoryInMb: settings.memory_mb,
        activeTracing: settings.tracing,
        environmentVariables: { ...mapStrings(settings.environment, literal), ...props.environment },
      },
      vpcConfig: vpcConfigOf(vpc),
      successRetentionPeriod: settings.success_retention_days,
      failureRetentionPeriod: settings.failure_retention_days,
      startCanary: settings.start,
      deleteLambda: true,
      tags: Object.fromEntries(tags),
      dependsOn: this.role.ready,
      lifecycle: { replaceTriggeredBy },
    });
  }

  /** The log group's name ends in a random id, which is found only in the function's ARN. */
  get logGroup(): string {
    return logGroupOf(Fn.element(Fn.split(":", this.canary.engineArn), 6));
  }
}
