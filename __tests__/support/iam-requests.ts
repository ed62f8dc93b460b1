// What IAM is asked about a call that the mock account logged.
import { ACCOUNT } from "./provider-calls";

/** Operations that IAM knows under another name. */
const ACTION_OF = {
  "s3:HeadBucket": "s3:ListBucket",
  "s3:ListObjectsV2": "s3:ListBucket",
  "s3:ListObjectVersions": "s3:ListBucketVersions",
  "s3:HeadObject": "s3:GetObject",
  "s3:DeleteObjects": "s3:DeleteObject",
  "s3:GetBucketCors": "s3:GetBucketCORS",
  "s3:GetBucketAccelerateConfiguration": "s3:GetAccelerateConfiguration",
  "s3:GetBucketReplication": "s3:GetReplicationConfiguration",
  "s3:GetBucketEncryption": "s3:GetEncryptionConfiguration",
  "s3:GetObjectLockConfiguration": "s3:GetBucketObjectLockConfiguration",
  "s3:GetBucketLifecycleConfiguration": "s3:GetLifecycleConfiguration",
  "s3:PutBucketLifecycleConfiguration": "s3:PutLifecycleConfiguration",
  "s3:DeleteBucketLifecycle": "s3:PutLifecycleConfiguration",
  "s3:GetBucketNotificationConfiguration": "s3:GetBucketNotification",
  "s3:PutBucketNotificationConfiguration": "s3:PutBucketNotification",
  "s3:GetPublicAccessBlock": "s3:GetBucketPublicAccessBlock",
  "s3:PutPublicAccessBlock": "s3:PutBucketPublicAccessBlock",
  "s3:DeletePublicAccessBlock": "s3:PutBucketPublicAccessBlock",
  "lambda:Invoke": "lambda:InvokeFunction",
  "cloudfront:CreateDistributionWithTags": "cloudfront:CreateDistribution",
};

const CLOUDFRONT_PATHS = {
  Distribution: "distribution",
  OriginAccessControl: "origin-access-control",
  ResponseHeadersPolicy: "response-headers-policy",
  Function: "function",
};

/** The resources of a call whose input names no ARN. Undefined for an action that IAM does not scope. */
const RESOURCES = {
  s3: ({ input: { Bucket, Key, Delete } }) =>
    (Delete?.Objects ?? [{ Key }]).map((object) => `arn:aws:s3:::${Bucket}${object.Key ? `/${object.Key}` : ""}`),
  iam: ({ input }) => `arn:aws:iam::${ACCOUNT}:role/${input.RoleName}`,
  synthetics: ({ name, input }, arn) => (name === "CreateCanary" ? undefined : arn(`canary:${input.Name}`)),
  lambda: ({ input }, arn) => arn(`function:${input.FunctionName.split(":function:").at(-1)}`),
  events: ({ input }, arn) => arn(`rule/${input.Name ?? input.Rule}`),
  logs: ({ input }, arn) => input.logGroupName && arn(`log-group:${input.logGroupName}`),
  sns: ({ input }, arn) => input.SubscriptionArn?.replace(/:[^:]+$/, "") ?? arn(input.Name),
  cloudwatch: ({ input: { AlarmName, AlarmNames = [AlarmName], DashboardName, DashboardNames } }, arn) =>
    DashboardName || DashboardNames
      ? (DashboardNames ?? [DashboardName]).map((name) => `arn:aws:cloudwatch::${ACCOUNT}:dashboard/${name}`)
      : AlarmNames.map((name) => arn(`alarm:${name}`)),
  cloudfront: ({ name, input }) =>
    name.startsWith("Create")
      ? undefined
      : `arn:aws:cloudfront::${ACCOUNT}:${CLOUDFRONT_PATHS[name.replace(/^[A-Z][a-z]+/, "")]}/${input.Id ?? input.Name}`,
  route53: ({ name, input }) =>
    `arn:aws:route53:::${name === "GetChange" ? "change" : "hostedzone"}/${(input.HostedZoneId ?? input.Id).split("/").at(-1)}`,
};

/** Each `{ action, resource }` that must be allowed for the call to succeed. */
export function iamRequestsOf(call) {
  const { region, name, input, method, path } = call;
  const service = call.service === "s3control" ? "s3" : call.service;
  // Every identity may ask who it is.
  if (name === "GetCallerIdentity") return [];
  if (service === "apigatewayv2")
    return [{ action: `apigateway:${method}`, resource: `arn:aws:apigateway:${region}::${path.slice("/v2".length)}` }];
  const arn = (rest) => `arn:aws:${service}:${region}:${ACCOUNT}:${rest}`;
  const [, named] =
    Object.entries(input).find(([key]) => /^(Resource(Arn)?|TopicArn|CertificateArn)$/i.test(key)) ?? [];
  const action = ACTION_OF[`${service}:${name}`] ?? `${service}:${name}`;
  const role = input.ExecutionRoleArn ?? (service === "lambda" && input.Role);
  return [
    ...[named ?? RESOURCES[service]?.(call, arn) ?? "*"].flat().map((resource) => ({ action, resource })),
    ...(role ? [{ action: "iam:PassRole", resource: role }] : []),
  ];
}
