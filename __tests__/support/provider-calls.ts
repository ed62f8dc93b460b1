// The IAM actions that the AWS provider uses over the life of each type of resource, and the ARNs it uses them on.
export const ACCOUNT = "123456789012";

const on = (resource, service, actions) =>
  actions.split(/\s+/).map((action) => ({ action: `${service}:${action}`, resource }));
const arn = (service, region, path) => `arn:aws:${service}:${region}:${ACCOUNT}:${path}`;
const bucket = (name, actions) => on(`arn:aws:s3:::${name}`, "s3", actions);
const role = (name, actions) => on(name.startsWith("arn:") ? name : arn("iam", "", `role/${name}`), "iam", actions);
const lambda = ({ region, function_name }, actions) =>
  on(arn("lambda", region, `function:${function_name}`), "lambda", actions);
const rule = (region, name, actions) => on(arn("events", region, `rule/${name}`), "events", actions);
const cloudFront = (kind, path, more = "") => [
  ...on("*", "cloudfront", `Create${kind}`),
  ...on(arn("cloudfront", "", path), "cloudfront", `Get${kind} Update${kind} Delete${kind} ${more}`.trim()),
];
const httpApi = (region, path) => [
  ...on(`arn:aws:apigateway:${region}::${path}`, "apigateway", "POST"),
  ...on(`arn:aws:apigateway:${region}::${path}/1`, "apigateway", "GET PATCH DELETE"),
];
const network = (vpc) => (vpc ? on("*", "ec2", "DescribeVpcs DescribeSubnets DescribeSecurityGroups") : []);
const certificate = arn("acm", "us-east-1", "certificate/1");
const TAGS = "ListTagsForResource TagResource UntagResource";

/** Each takes a resource's arguments, with references to other resources replaced by their names. */
export const PROVIDER_CALLS = {
  aws_s3_bucket: ({ bucket_prefix }) => [
    ...bucket(
      `${bucket_prefix}1`,
      `CreateBucket ListBucket GetBucketPolicy GetBucketAcl GetBucketCORS GetBucketWebsite GetBucketVersioning
       GetAccelerateConfiguration GetBucketRequestPayment GetBucketLogging GetLifecycleConfiguration
       GetReplicationConfiguration GetEncryptionConfiguration GetBucketObjectLockConfiguration GetBucketTagging
       PutBucketTagging ListBucketVersions DeleteBucket ${TAGS}`,
    ),
    ...bucket(`${bucket_prefix}1/key`, "DeleteObject DeleteObjectVersion"),
  ],
  aws_s3_bucket_lifecycle_configuration: (r) => bucket(r.bucket, "PutLifecycleConfiguration GetLifecycleConfiguration"),
  aws_s3_bucket_notification: (r) => bucket(r.bucket, "PutBucketNotification GetBucketNotification"),
  aws_s3_bucket_policy: (r) => bucket(r.bucket, "PutBucketPolicy GetBucketPolicy DeleteBucketPolicy"),
  aws_s3_bucket_public_access_block: (r) => bucket(r.bucket, "PutBucketPublicAccessBlock GetBucketPublicAccessBlock"),
  aws_s3_bucket_versioning: (r) => bucket(r.bucket, "PutBucketVersioning GetBucketVersioning"),
  aws_s3_object: (r) => bucket(`${r.bucket}/key`, "PutObject GetObject PutObjectTagging GetObjectTagging DeleteObject"),
  aws_iam_role: ({ name }) =>
    role(
      name,
      `CreateRole GetRole TagRole UntagRole ListRoleTags ListRolePolicies GetRolePolicy ListAttachedRolePolicies
       UpdateAssumeRolePolicy PutRolePermissionsBoundary DeleteRolePermissionsBoundary ListInstanceProfilesForRole DeleteRole`,
    ),
  aws_iam_role_policy: (r) => role(r.role, "PutRolePolicy GetRolePolicy DeleteRolePolicy"),
  "data.aws_iam_role": ({ name }) => role(`service-role/${name}`, "GetRole"),
  aws_synthetics_canary: ({ region, name, execution_role_arn, vpc_config }) => [
    ...on("*", "synthetics", "CreateCanary"),
    ...on(
      arn("synthetics", region, `canary:${name}`),
      "synthetics",
      `GetCanary UpdateCanary StartCanary StopCanary DeleteCanary ${TAGS}`,
    ),
    ...lambda(
      { region, function_name: `cwsyn-${name.slice(0, 21)}-1` },
      `CreateFunction AddPermission PublishVersion UpdateFunctionCode UpdateFunctionConfiguration GetFunction
       GetFunctionConfiguration DeleteFunction`,
    ),
    ...on(arn("lambda", region, `layer:cwsyn-${name}-1`), "lambda", "PublishLayerVersion"),
    ...on(arn("lambda", region, `layer:cwsyn-${name}-1:1`), "lambda", "GetLayerVersion DeleteLayerVersion"),
    ...on(arn("lambda", region, "layer:Synthetics:50"), "lambda", "GetLayerVersion"),
    ...role(execution_role_arn, "PassRole"),
    ...network(vpc_config),
  ],
  aws_lambda_function: (r) => [
    ...lambda(
      r,
      `CreateFunction GetFunction GetFunctionConfiguration ListVersionsByFunction GetFunctionCodeSigningConfig
       UpdateFunctionCode UpdateFunctionConfiguration TagResource UntagResource ListTags DeleteFunction`,
    ),
    ...role(r.role, "PassRole"),
    ...network(r.vpc_config),
  ],
  aws_lambda_function_event_invoke_config: (r) =>
    lambda(r, "PutFunctionEventInvokeConfig GetFunctionEventInvokeConfig DeleteFunctionEventInvokeConfig"),
  aws_lambda_invocation: (r) => lambda(r, "InvokeFunction"),
  aws_lambda_permission: (r) => lambda(r, "AddPermission GetPolicy RemovePermission"),
  aws_cloudwatch_event_rule: ({ region, name }) => rule(region, name, `PutRule DescribeRule DeleteRule ${TAGS}`),
  aws_cloudwatch_event_target: (r) => rule(r.region, r.rule, "PutTargets ListTargetsByRule RemoveTargets"),
  aws_cloudwatch_log_group: ({ region, name }) => [
    ...on("*", "logs", "DescribeLogGroups"),
    ...on(arn("logs", region, `log-group:${name}`), "logs", `CreateLogGroup PutRetentionPolicy DeleteLogGroup ${TAGS}`),
  ],
  aws_sns_topic: ({ region, name }) =>
    on(arn("sns", region, name), "sns", `CreateTopic GetTopicAttributes SetTopicAttributes DeleteTopic ${TAGS}`),
  aws_sns_topic_subscription: ({ region, topic_arn }) =>
    on(arn("sns", region, topic_arn), "sns", "Subscribe GetSubscriptionAttributes Unsubscribe"),
  aws_cloudwatch_metric_alarm: ({ region, alarm_name }) =>
    on(
      arn("cloudwatch", region, `alarm:${alarm_name}`),
      "cloudwatch",
      `PutMetricAlarm DescribeAlarms DeleteAlarms ${TAGS}`,
    ),
  aws_cloudwatch_dashboard: ({ dashboard_name }) =>
    on(
      arn("cloudwatch", "", `dashboard/${dashboard_name}`),
      "cloudwatch",
      "PutDashboard GetDashboard DeleteDashboards",
    ),
  aws_cloudfront_distribution: () => cloudFront("Distribution", "distribution/E1", TAGS),
  aws_cloudfront_origin_access_control: () => cloudFront("OriginAccessControl", "origin-access-control/E1"),
  aws_cloudfront_response_headers_policy: () => cloudFront("ResponseHeadersPolicy", "response-headers-policy/1"),
  aws_cloudfront_function: ({ name }) => cloudFront("Function", `function/${name}`, "DescribeFunction PublishFunction"),
  aws_apigatewayv2_api: ({ region }) => httpApi(region, "/apis"),
  aws_apigatewayv2_integration: ({ region }) => httpApi(region, "/apis/1/integrations"),
  aws_apigatewayv2_route: ({ region }) => httpApi(region, "/apis/1/routes"),
  aws_apigatewayv2_stage: ({ region }) => httpApi(region, "/apis/1/stages"),
  aws_acm_certificate: () => [
    ...on("*", "acm", "RequestCertificate"),
    ...on(
      certificate,
      "acm",
      "DescribeCertificate AddTagsToCertificate ListTagsForCertificate RemoveTagsFromCertificate DeleteCertificate",
    ),
  ],
  aws_acm_certificate_validation: () => on(certificate, "acm", "DescribeCertificate"),
  aws_route53_record: ({ zone_id }) => [
    ...on(
      `arn:aws:route53:::hostedzone/${zone_id}`,
      "route53",
      "GetHostedZone ChangeResourceRecordSets ListResourceRecordSets",
    ),
    ...on("arn:aws:route53:::change/C1", "route53", "GetChange"),
  ],
  terraform_data: () => [],
  "data.archive_file": () => [],
  "data.aws_caller_identity": () => [],
};
