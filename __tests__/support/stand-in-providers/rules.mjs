// Limits that AWS or its provider enforce, from the service models and the provider's source.
import { UNKNOWN } from "./wire.mjs";

/** Arguments whose change destroys and recreates the resource. */
export const REPLACED_BY = {
  aws_acm_certificate: ["domain_name"],
  aws_acm_certificate_validation: ["certificate_arn", "validation_record_fqdns"],
  aws_cloudfront_function: ["name"],
  aws_cloudwatch_dashboard: ["dashboard_name"],
  aws_cloudwatch_event_rule: ["name"],
  aws_cloudwatch_event_target: ["rule"],
  aws_cloudwatch_log_group: ["name"],
  aws_cloudwatch_metric_alarm: ["alarm_name"],
  aws_iam_role: ["name"],
  aws_iam_role_policy: ["name", "role"],
  aws_lambda_function: ["function_name"],
  aws_lambda_function_event_invoke_config: ["function_name"],
  aws_lambda_invocation: ["function_name", "triggers"],
  aws_lambda_permission: ["function_name", "source_arn", "principal"],
  aws_route53_record: ["name", "zone_id"],
  aws_s3_bucket: ["bucket", "bucket_prefix", "region"],
  aws_s3_object: ["bucket", "key"],
  aws_sns_topic: ["name"],
  aws_sns_topic_subscription: ["topic_arn", "protocol", "endpoint"],
  aws_synthetics_canary: ["name"],
};

const known = (value) => value !== UNKNOWN && value !== null && value !== undefined;
const unless = (value, holds, problem) =>
  known(value) && !holds(value) && `${problem}, got ${String(value).slice(0, 80)}`;
const within = (value, min, max, name) =>
  unless(value, (n) => n >= min && n <= max, `${name} must be ${min} to ${max}`);
const shaped = (value, pattern, name) => unless(value, (text) => pattern.test(text), `${name} must match ${pattern}`);
const first = (blocks) => (Array.isArray(blocks) && blocks[0]) || {};

function environment(variables) {
  if (!known(variables)) return [];
  const size = Buffer.byteLength(JSON.stringify(variables));
  const reserved = Object.keys(variables).filter((key) =>
    /^AWS_(REGION|DEFAULT_REGION|ACCESS_KEY|SECRET|SESSION|LAMBDA_)/.test(key),
  );
  return [
    size > 4096 && `environment variables take ${size} bytes of 4096`,
    ...reserved.map((key) => `${key} is reserved`),
  ];
}

/** Six fields, `?` in exactly one of the two day fields, and `*` for the year. */
const CRON = String.raw`cron\([\d*,/-]+ [\d*,/-]+ (\? \S+ [^?\s]+|[^?\s]+ \S+ \?) \*\)`;

function tagsThatDifferOnlyInCase(tags) {
  const keys = known(tags) ? Object.keys(tags).map((key) => key.toLowerCase()) : [];
  return new Set(keys).size < keys.length && "duplicate tag keys: IAM ignores their case";
}

function dashboard(text) {
  const { widgets } = JSON.parse(text);
  if (!Array.isArray(widgets)) return ["the body needs a widgets array"];
  const each = widgets.flatMap(({ type, x, y, width = 6, properties: p = {} }) => [
    shaped(type, /^(metric|text|log|alarm|explorer)$/, "widget type"),
    known(x) !== known(y) && "x and y go together",
    within((x ?? 0) + width, 1, 24, "x + width"),
    ["metric", "log"].includes(type) && !p.region && `a ${type} widget needs a region`,
    within(p.metrics?.length, 0, 500, "metrics in a widget"),
    unless(p.period, (period) => period % 60 === 0, "period must be a multiple of 60"),
    type === "alarm" && within(p.alarms?.length ?? 0, 1, 100, "alarms in a widget"),
  ]);
  return [within(widgets.length, 0, 500, "widgets"), ...each];
}

const RULES = {
  aws_synthetics_canary(canary) {
    const run = first(canary.run_config);
    const { expression } = first(canary.schedule);
    const rate = /^rate\((\d+) (minute|hour)/.exec(known(expression) ? expression : "");
    const seconds = rate && Number(rate[1]) * (rate[2] === "hour" ? 3600 : 60);
    return [
      shaped(canary.name, /^[0-9a-z_-]{1,255}$/, "name"),
      shaped(
        expression,
        new RegExp(String.raw`^(rate\(([01] (minute|hour)|([2-9]|[1-5]\d|60) minutes)\)|${CRON})$`),
        "schedule",
      ),
      within(run.timeout_in_seconds, 3, Math.min(840, seconds || 840), "timeout_in_seconds"),
      within(run.memory_in_mb, 960, 3008, "memory_in_mb"),
      unless(run.memory_in_mb, (mb) => mb % 64 === 0, "memory_in_mb must be a multiple of 64"),
      within(canary.success_retention_period, 1, 455, "success_retention_period"),
      within(canary.failure_retention_period, 1, 455, "failure_retention_period"),
      known(canary.zip_file) && known(canary.s3_key) && "zip_file conflicts with s3_key",
      ...environment(run.environment_variables),
    ];
  },
  aws_lambda_function: (fn) => [
    shaped(fn.function_name, /^[\w-]{1,64}$/, "function_name"),
    within(fn.timeout, 1, 900, "timeout"),
    ...environment(first(fn.environment).variables),
  ],
  aws_cloudwatch_metric_alarm: (alarm) => [
    shaped(alarm.alarm_name, /^.{1,255}$/, "alarm_name"),
    shaped(alarm.alarm_description, /^[^]{0,1024}$/, "alarm_description"),
    unless(
      alarm.period,
      (period) => period % 60 === 0 || [10, 20, 30].includes(period),
      "period must be a multiple of 60",
    ),
    known(alarm.evaluation_periods) &&
      within(alarm.datapoints_to_alarm, 1, alarm.evaluation_periods, "datapoints_to_alarm"),
  ],
  aws_cloudwatch_dashboard: (board) => [
    shaped(board.dashboard_name, /^[\w-]{1,255}$/, "dashboard_name"),
    ...(known(board.dashboard_body) ? dashboard(board.dashboard_body) : []),
  ],
  aws_cloudwatch_event_rule: (rule) => [
    shaped(rule.name, /^[\w.-]{1,64}$/, "name"),
    shaped(
      rule.schedule_expression,
      /^(rate\((1 (minute|hour|day)|([2-9]|\d\d+) (minutes|hours|days))\)|cron\(.+\))$/,
      "schedule",
    ),
  ],
  aws_s3_bucket: (bucket) => [
    shaped(bucket.bucket, /^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "bucket"),
    shaped(bucket.bucket_prefix, /^[a-z0-9][a-z0-9.-]{0,36}$/, "bucket_prefix"),
  ],
  aws_iam_role: (role) => [
    shaped(role.name, /^[\w+=,.@-]{1,64}$/, "name"),
    shaped(role.name_prefix, /^[\w+=,.@-]{1,38}$/, "name_prefix"),
    tagsThatDifferOnlyInCase(role.tags),
  ],
  aws_apigatewayv2_stage({ default_route_settings: settings }) {
    const { throttling_burst_limit: burst, throttling_rate_limit: rate } = first(settings);
    return [
      settings?.length > 0 &&
        !(burst && rate) &&
        "an omitted burst or rate limit becomes 0, and every request gets 429",
    ];
  },
  aws_cloudfront_function: (fn) => [
    shaped(fn.name, /^[\w-]{1,64}$/, "name"),
    known(fn.code) && within(Buffer.byteLength(fn.code), 1, 10240, "code size"),
  ],
  aws_iam_role_policy: ({ policy }) => [
    known(policy) && within(policy.replace(/\s/g, "").length, 1, 10240, "policy size"),
  ],
  aws_sns_topic: (topic) => [
    shaped(topic.name, /^[\w-]{1,256}$/, "name"),
    topic.kms_master_key_id === "alias/aws/sns" && "CloudWatch alarms cannot publish to a topic under alias/aws/sns",
  ],
};

/** What would fail when a resource is changed in place. */
export function updateProblemsOf(type, prior, values, sendsCode) {
  if (type !== "aws_synthetics_canary") return [];
  const changed = Object.keys(values).filter((name) => JSON.stringify(prior[name]) !== JSON.stringify(values[name]));
  const updates = changed.some((name) => !["start_canary", "tags", "tags_all"].includes(name));
  return [
    !sendsCode && changed.includes("runtime_version") && "UpdateCanary needs the code to be sent with a new runtime",
    updates &&
      values.start_canary &&
      !prior.start_canary &&
      "the provider starts a canary twice when it is turned on along with another change",
  ].filter(Boolean);
}

/** What AWS would object to in a resource's arguments; values still unknown pass. */
export function problemsOf(type, values) {
  return (RULES[type]?.(values) ?? []).filter(Boolean);
}
