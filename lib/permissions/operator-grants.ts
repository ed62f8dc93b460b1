// What the commands that act on a deployed stack need, such as doctor, logs, stop, incident and rebuild.
import {
  channelTopic,
  topicName,
  DOCUMENTS_PREFIX,
  LIVE_KEYS,
  logGroupOf,
  SET_ASIDE_PREFIX,
  STATE_KEY,
} from "../../model/aws/names";
import type { Config } from "../../model/config/config";
import { STATUS_PATH } from "../../model/formats/links";
import { RUNS_PREFIX } from "../../model/formats/run-record";
import { tokenSecretsOf } from "../../model/monitors/push";
import { isEmail } from "../../model/schema/channels";
import { SUBSCRIBERS } from "../../model/subscribers/list";
import { REQUESTS } from "../../model/subscribers/requests";
import { allow, secretStatements, seeMissingKeys, type Statement } from "../aws/policies";
import { bucketPrefixOf } from "../aws/private-bucket";
import { functionPrefixOf } from "../checking/canary";
import { ARTIFACTS_PREFIX } from "../checking/canary-bucket";
import { actions, type Grant } from "./by-resource";

const readObjects = (bucket: string, keys: string): Statement[] => [
  seeMissingKeys(`arn:aws:s3:::${bucket}`),
  allow(["s3:GetObject"], [`arn:aws:s3:::${bucket}/${keys}`]),
];

const readLogs = (functionPrefix: string): Statement =>
  allow(["logs:FilterLogEvents"], [`arn:aws:logs:*:*:log-group:${logGroupOf(functionPrefix)}*`]);

const withoutWildcard = (pattern: string): string => pattern.replace(/\*$/, "");

function historyStatements(bucket: string): Statement[] {
  const objects = (...keys: string[]): string[] => keys.map((key) => `arn:aws:s3:::${bucket}/${key}`);
  return [
    ...readObjects(bucket, "*"),
    allow(["s3:PutObject"], objects(`${DOCUMENTS_PREFIX}*`)),
    // The rest is for rebuild, which also sets corrupt run records aside.
    allow(["s3:ListBucketVersions"], [`arn:aws:s3:::${bucket}`]),
    allow(["s3:GetObjectVersion"], objects(STATE_KEY)),
    allow(["s3:PutObject"], objects(STATE_KEY, LIVE_KEYS.state, `${SET_ASIDE_PREFIX}*`)),
    allow(["s3:DeleteObject"], objects(`${RUNS_PREFIX}*`)),
  ];
}

const BY_BUCKET_PREFIX: Record<string, (bucket: string) => Statement[]> = {
  [bucketPrefixOf("history")]: historyStatements,
  [bucketPrefixOf("site")]: (bucket) => readObjects(bucket, STATUS_PATH),
  [bucketPrefixOf("canary")]: (bucket) => readObjects(bucket, `${ARTIFACTS_PREFIX}*`),
};

/** Keyed by resource type. No command touches the types that are not here. */
export const OPERATOR_GRANTS: Record<string, Grant> = {
  aws_s3_bucket: ({ bucket_prefix = "" }) => BY_BUCKET_PREFIX[bucket_prefix]?.(`${bucket_prefix}*`) ?? [],
  aws_synthetics_canary: ({ name }, pattern) => [
    allow(actions("synthetics", "GetCanary GetCanaryRuns StartCanary StopCanary"), [
      `arn:aws:synthetics:*:*:canary:${pattern(name)}`,
    ]),
    readLogs(functionPrefixOf(withoutWildcard(pattern(name)))),
  ],
  aws_lambda_function: ({ function_name }, pattern) => [
    allow(actions("lambda", "GetFunctionConfiguration InvokeFunction"), [
      `arn:aws:lambda:*:*:function:${pattern(function_name)}`,
    ]),
    readLogs(withoutWildcard(pattern(function_name))),
  ],
  aws_cloudwatch_event_rule: ({ name }, pattern) => [
    allow(actions("events", "DescribeRule EnableRule DisableRule"), [`arn:aws:events:*:*:rule/${pattern(name)}`]),
  ],
  aws_sns_topic: ({ name }) => [allow(["sns:ListSubscriptionsByTopic"], [`arn:aws:sns:*:*:${name}`])],
  aws_cloudwatch_metric_alarm: ({ alarm_name }, pattern) => [
    allow(["cloudwatch:DescribeAlarms"], ["*"]),
    allow(actions("cloudwatch", "EnableAlarmActions DisableAlarmActions SetAlarmState"), [
      `arn:aws:cloudwatch:*:*:alarm:${pattern(alarm_name)}`,
    ]),
  ],
};

/** `perch subscribers` changes the list, and doctor asks SES about the account and the sender. */
const subscriberStatements = (): Statement[] => [
  allow(
    ["s3:PutObject"],
    [SUBSCRIBERS, REQUESTS].map(({ key }) => `arn:aws:s3:::${bucketPrefixOf("history")}*/${key}`),
  ),
  allow(["ses:GetAccount"], ["*"]),
  allow(["ses:GetEmailIdentity"], ["arn:aws:ses:*:*:identity/*"]),
];

/** What follows from the config alone: logs reads run reports, and notify-test and push-url read secrets and send mail. */
export function outsideStatements(config: Config): Statement[] {
  const { canary, notifications, monitors, subscribers } = config;
  const topics = notifications
    .filter(isEmail)
    .map(({ name }) => `arn:aws:sns:*:*:${channelTopic(topicName(config), name)}`);
  return [
    ...(subscribers ? subscriberStatements() : []),
    ...(canary.artifact_bucket ? readObjects(canary.artifact_bucket, `${ARTIFACTS_PREFIX}*`) : []),
    allow(["sns:Publish"], topics),
    ...secretStatements([...notifications, ...tokenSecretsOf(monitors)], { homeRegion: "*", account: "*" }),
  ].filter(({ Resource }) => Resource?.length);
}
