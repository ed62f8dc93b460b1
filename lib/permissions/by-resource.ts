// What a deployer needs in order to create, read, update and delete each type of resource in the stack.
import { allow, type Statement } from "../aws/policies";

/** The arguments that decide a resource's permissions, as they stand in the synthesized JSON. */
export interface ResourceArguments {
  name?: string;
  alarm_name?: string;
  dashboard_name?: string;
  function_name?: string;
  bucket_prefix?: string;
  zone_id?: string;
  role?: string;
  execution_role_arn?: string;
  vpc_config?: unknown;
}

/** `pattern` widens one of the project's names to cover the others like it. */
export type Grant = (resource: ResourceArguments, pattern: (name: string | undefined) => string) => Statement[];

export const actions = (service: string, names: string): string[] =>
  names.split(" ").map((name) => `${service}:${name}`);

/** AWS has no ARN to match for these calls, most of which create something. */
const anywhere = (service: string, names: string): Statement => allow(actions(service, names), ["*"]);

/** For a resource that is a setting of another, whose own statements cover it. */
const coveredByParent: Grant = () => [];

function toRunFunction(roleArn: string | undefined, inVpc: unknown): Statement[] {
  const network =
    "DescribeVpcs DescribeSubnets DescribeSecurityGroups DescribeNetworkInterfaces GetSecurityGroupsForVpc";
  return [
    // A role that the stack makes or looks up is a reference here, and has statements of its own.
    ...(roleArn?.startsWith("arn:") ? [allow(["iam:PassRole"], [roleArn])] : []),
    ...(inVpc ? [anywhere("ec2", network)] : []),
  ];
}

const cloudFront = (create: string, path: string): Statement[] => [
  anywhere("cloudfront", create),
  allow(["cloudfront:*"], [`arn:aws:cloudfront::*:${path}`]),
];

const ROLE_ACTIONS =
  "CreateRole GetRole DeleteRole TagRole UntagRole ListRoleTags PassRole UpdateAssumeRolePolicy PutRolePolicy " +
  "GetRolePolicy DeleteRolePolicy ListRolePolicies ListAttachedRolePolicies ListInstanceProfilesForRole " +
  "PutRolePermissionsBoundary DeleteRolePermissionsBoundary";
const CERTIFICATE_ACTIONS =
  "DescribeCertificate DeleteCertificate ListTagsForCertificate AddTagsToCertificate RemoveTagsFromCertificate";
const SYNTHETICS_LAYERS = ["Synthetics", "Synthetics_Selenium", "AWS-CW-Synthetics*"];

/** Keyed by resource type, or by `data.` and a data source's type. */
export const GRANTS: Record<string, Grant> = {
  aws_s3_bucket: ({ bucket_prefix }) => [allow(["s3:*"], [`arn:aws:s3:::${bucket_prefix}*`])],
  aws_s3_bucket_lifecycle_configuration: coveredByParent,
  aws_s3_bucket_notification: coveredByParent,
  aws_s3_bucket_policy: coveredByParent,
  aws_s3_bucket_public_access_block: coveredByParent,
  aws_s3_bucket_versioning: coveredByParent,
  aws_s3_object: coveredByParent,

  aws_iam_role: ({ name }, pattern) => [allow(actions("iam", ROLE_ACTIONS), [`arn:aws:iam::*:role/${pattern(name)}`])],
  aws_iam_role_policy: coveredByParent,
  "data.aws_iam_role": ({ name }) => [
    allow(actions("iam", "GetRole PassRole"), [`arn:aws:iam::*:role/${name}`, `arn:aws:iam::*:role/*/${name}`]),
  ],

  aws_synthetics_canary: ({ name, execution_role_arn, vpc_config }, pattern) => [
    anywhere("synthetics", "CreateCanary"),
    allow(["synthetics:*"], [`arn:aws:synthetics:*:*:canary:${pattern(name)}`]),
    // Synthetics makes the canary's function and layer with the deployer's own rights.
    allow(["lambda:*"], ["arn:aws:lambda:*:*:function:cwsyn-*", "arn:aws:lambda:*:*:layer:cwsyn-*"]),
    allow(
      ["lambda:GetLayerVersion"],
      SYNTHETICS_LAYERS.map((layer) => `arn:aws:lambda:*:*:layer:${layer}:*`),
    ),
    ...toRunFunction(execution_role_arn, vpc_config),
  ],

  aws_lambda_function: ({ function_name, role, vpc_config }, pattern) => [
    allow(["lambda:*"], [`arn:aws:lambda:*:*:function:${pattern(function_name)}`]),
    ...toRunFunction(role, vpc_config),
  ],
  aws_lambda_function_event_invoke_config: coveredByParent,
  aws_lambda_invocation: coveredByParent,
  aws_lambda_permission: coveredByParent,

  aws_cloudwatch_event_rule: ({ name }, pattern) => [allow(["events:*"], [`arn:aws:events:*:*:rule/${pattern(name)}`])],
  aws_cloudwatch_event_target: coveredByParent,
  aws_cloudwatch_log_group: ({ name }, pattern) => [
    anywhere("logs", "DescribeLogGroups"),
    allow(["logs:*"], [`arn:aws:logs:*:*:log-group:${pattern(name)}`]),
  ],

  aws_sns_topic: ({ name }) => [allow(["sns:*"], [`arn:aws:sns:*:*:${name}`])],
  aws_sns_topic_subscription: coveredByParent,
  aws_cloudwatch_metric_alarm: ({ alarm_name }, pattern) => [
    anywhere("cloudwatch", "DescribeAlarms"),
    allow(["cloudwatch:*"], [`arn:aws:cloudwatch:*:*:alarm:${pattern(alarm_name)}`]),
  ],
  aws_cloudwatch_dashboard: ({ dashboard_name }) => [
    allow(["cloudwatch:*"], [`arn:aws:cloudwatch::*:dashboard/${dashboard_name}`]),
  ],

  // AWS chooses the ids in these ARNs, so they cannot be narrowed beforehand.
  aws_cloudfront_distribution: () => cloudFront("CreateDistribution", "distribution/*"),
  aws_cloudfront_origin_access_control: () => cloudFront("CreateOriginAccessControl", "origin-access-control/*"),
  aws_cloudfront_response_headers_policy: () => cloudFront("CreateResponseHeadersPolicy", "response-headers-policy/*"),
  aws_apigatewayv2_api: () => [
    allow(
      ["apigateway:*"],
      ["apis", "apis/*", "tags/*"].map((path) => `arn:aws:apigateway:*::/${path}`),
    ),
  ],
  aws_apigatewayv2_integration: coveredByParent,
  aws_apigatewayv2_route: coveredByParent,
  aws_apigatewayv2_stage: coveredByParent,
  aws_acm_certificate: () => [
    anywhere("acm", "RequestCertificate"),
    allow(actions("acm", CERTIFICATE_ACTIONS), ["arn:aws:acm:us-east-1:*:certificate/*"]),
  ],
  aws_acm_certificate_validation: coveredByParent,

  aws_cloudfront_function: ({ name }) => cloudFront("CreateFunction", `function/${name}`),
  aws_route53_record: ({ zone_id }) => [
    allow(actions("route53", "GetHostedZone ListResourceRecordSets ChangeResourceRecordSets GetChange"), [
      `arn:aws:route53:::hostedzone/${zone_id}`,
      "arn:aws:route53:::change/*",
    ]),
  ],

  // These ask nothing of AWS, or only what every identity may ask.
  terraform_data: () => [],
  "data.archive_file": () => [],
  "data.aws_caller_identity": () => [],
};
