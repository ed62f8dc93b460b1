import type { LambdaFunction } from "@cdktf/provider-aws/lib/lambda-function";
import { LambdaPermission } from "@cdktf/provider-aws/lib/lambda-permission";
import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import { S3BucketVersioningA } from "@cdktf/provider-aws/lib/s3-bucket-versioning";
import { Token, type ITerraformDependable } from "cdktf";
import { Construct } from "constructs";
import { PRESENCE_PREFIX } from "../../model/agents/presence";
import {
  DOCUMENTS_PREFIX,
  LIVE_PREFIX,
  PINGS_PREFIX,
  RETENTION_DAYS,
  SET_ASIDE_PREFIX,
  STATE_KEY,
} from "../../model/aws/names";
import { RUNS_PREFIX } from "../../model/formats/run-record";
import { SUBSCRIBERS_PREFIX } from "../../model/subscribers/list";
import { REQUESTS } from "../../model/subscribers/requests";
import { PrivateBucket } from "../aws/private-bucket";
import type { Context } from "../context";
import { terraformData } from "../terraform/terraform-data";

/** Kept whatever their age, in case a corrupt state goes unnoticed for longer than versions last. */
const STATE_VERSIONS_ALWAYS_KEPT = 20;

/** A function to call for each write under these prefixes. */
export interface BucketListener {
  lambdaFunctionArn: string;
  prefixes: string[];
  permission: ITerraformDependable;
}

/** Holds the run records and the state. */
export class HistoryBucket extends Construct {
  readonly bucket: S3Bucket;
  /** Depend on this to wait until the bucket's own settings have been applied. */
  readonly configured: ITerraformDependable;

  constructor(
    scope: Construct,
    id: string,
    private readonly context: Context,
  ) {
    super(scope, id);
    const { region, config } = context;
    // A bucket cannot move, so a new region would replace it. This remembers the first one and stops the plan.
    const home = terraformData(
      this,
      "region",
      { region },
      {
        ignoreChanges: ["input"],
        postcondition: [
          {
            condition: `\${self.input.region == ${Token.isUnresolved(region) ? region : `"${region}"`}}`,
            errorMessage:
              "The history is in ${self.input.region}, and changing aws_region would delete it. Set aws_region back. " +
              "To check from elsewhere, set regions. To move for good, see docs/backups.md.",
          },
        ],
      },
    );
    const store = new PrivateBucket(this, "store", context, {
      purpose: "history",
      forceDestroy: !config.protect_history,
      lifecycle: { preventDestroy: config.protect_history },
      dependsOn: [home],
    });
    this.bucket = store.bucket;
    const versioning = new S3BucketVersioningA(this, "versioning", {
      region,
      bucket: this.bucket.bucket,
      versioningConfiguration: { status: "Enabled" },
      dependsOn: [store.policy],
    });
    const { records, stateVersions, liveVersions } = RETENTION_DAYS;
    const expiring = { expiration: [{ days: records }], noncurrentVersionExpiration: [{ noncurrentDays: 1 }] };
    this.configured = store.expire(
      [
        { id: "run-records", prefix: RUNS_PREFIX, ...expiring },
        { id: "set-aside", prefix: SET_ASIDE_PREFIX, ...expiring },
        {
          id: "state-versions",
          prefix: STATE_KEY,
          noncurrentVersionExpiration: [
            { noncurrentDays: stateVersions, newerNoncurrentVersions: STATE_VERSIONS_ALWAYS_KEPT },
          ],
        },
        { id: "live-versions", prefix: LIVE_PREFIX, noncurrentVersionExpiration: [{ noncurrentDays: liveVersions }] },
        { id: "ping-versions", prefix: PINGS_PREFIX, noncurrentVersionExpiration: [{ noncurrentDays: liveVersions }] },
        ...(config.agents.length > 0
          ? [
              {
                id: "agent-versions",
                prefix: PRESENCE_PREFIX,
                noncurrentVersionExpiration: [{ noncurrentDays: liveVersions }],
              },
            ]
          : []),
        // With or without subscribers, so that turning them off leaves no old copy of an address behind.
        { id: "subscriber-versions", prefix: SUBSCRIBERS_PREFIX, noncurrentVersionExpiration: [{ noncurrentDays: 1 }] },
        { id: "subscriber-requests", prefix: REQUESTS.key, expiration: [{ days: 1 }] },
        {
          id: "document-versions",
          prefix: DOCUMENTS_PREFIX,
          noncurrentVersionExpiration: [{ noncurrentDays: stateVersions }],
        },
      ],
      versioning,
    );
  }

  /** Lets the bucket call a function. `scope` and `id` are the permission's. */
  listener(scope: Construct, id: string, lambda: LambdaFunction, prefixes: string[]): BucketListener {
    const permission = new LambdaPermission(scope, id, {
      region: this.context.region,
      functionName: lambda.functionName,
      action: "lambda:InvokeFunction",
      principal: "s3.amazonaws.com",
      sourceArn: this.bucket.arn,
      sourceAccount: this.context.account,
    });
    return { lambdaFunctionArn: lambda.arn, prefixes, permission };
  }
}
