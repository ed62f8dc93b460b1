import type { CloudwatchLogGroup } from "@cdktf/provider-aws/lib/cloudwatch-log-group";
import { CloudwatchMetricAlarm } from "@cdktf/provider-aws/lib/cloudwatch-metric-alarm";
import { LambdaInvocation } from "@cdktf/provider-aws/lib/lambda-invocation";
import { S3BucketNotification } from "@cdktf/provider-aws/lib/s3-bucket-notification";
import { Construct } from "constructs";
import { PRESENCE_PREFIX } from "../../model/agents/presence";
import { DEPLOY_EVENT } from "../../model/aws/deploy-event";
import type { StatusEnvironment } from "../../model/aws/function-environment";
import { DOCUMENTS_PREFIX, LIVE_PREFIX, SET_ASIDE_PREFIX, STATE_KEY, statusFunctionName } from "../../model/aws/names";
import { CALENDAR_PATH, FEED_PATH, HISTORY_PATH, METRICS_PATH, STATUS_PATH } from "../../model/formats/links";
import { RUNS_PREFIX } from "../../model/formats/run-record";
import { statusAlarms } from "../../model/planning/alarm-plan";
import { CATCH_UP_SECONDS, statusFunctionSize } from "../../model/planning/function-sizes";
import type { StatusPlan } from "../../model/planning/status-plan";
import { plannedArguments } from "../alerting/alarms";
import { consoleLinks } from "../aws/console-links";
import { allow, secretStatements, seeMissingKeys, type Statement } from "../aws/policies";
import { ScheduledFunction } from "../aws/scheduled-function";
import { statusFiles } from "../code/bundles";
import type { Context } from "../context";
import type { BucketListener, HistoryBucket } from "./history-bucket";
import type { StatusSite } from "./status-site";

/** What the function may write. The page's HTML and script are left out, so that only a deploy can change them. */
export const PUBLISHED = [
  STATUS_PATH,
  HISTORY_PATH,
  "summary.html",
  FEED_PATH,
  CALENDAR_PATH,
  METRICS_PATH,
  "details/*",
  "badges/*",
  "api/*",
];

export interface StatusFunctionProps {
  plan: StatusPlan;
  history: HistoryBucket;
  site: StatusSite;
  topicArn: string;
  channelTopicArns: string[];
  apiUrl: string | undefined;
  /** Other functions that writes to the history bucket call. A bucket has only one notification, which is made here. */
  listeners: BucketListener[];
}

function statements(context: Context, props: StatusFunctionProps): Statement[] {
  const { plan, history, site, topicArn, channelTopicArns } = props;
  const inHistory = (...keys: string[]): string[] => keys.map((key) => `${history.bucket.arn}/${key}`);
  return [
    seeMissingKeys(history.bucket.arn, site.bucket.arn),
    allow(["s3:GetObject", "s3:DeleteObject"], inHistory(`${RUNS_PREFIX}*`)),
    allow(
      ["s3:GetObject", "s3:PutObject"],
      inHistory(STATE_KEY, `${LIVE_PREFIX}*`, `${DOCUMENTS_PREFIX}*`, `${SET_ASIDE_PREFIX}*`),
    ),
    allow(
      ["s3:GetObject", "s3:PutObject", "s3:DeleteObject"],
      PUBLISHED.map((path) => `${site.bucket.arn}/${path}`),
    ),
    allow(["s3:GetObject"], plan.agents ? inHistory(`${PRESENCE_PREFIX}*`) : []),
    allow(["sns:Publish"], [topicArn, ...channelTopicArns]),
    allow(
      ["cloudwatch:GetMetricData", ...(plan.scriptedCanaries.length > 0 ? ["cloudwatch:GetMetricStatistics"] : [])],
      ["*"],
    ),
    allow(
      ["synthetics:GetCanaryRuns"],
      plan.scriptedCanaries.map(({ name }) => `arn:aws:synthetics:${context.region}:${context.account}:canary:${name}`),
    ),
    ...secretStatements(plan.channels, context),
  ];
}

/** The status Lambda, what calls it, and the alarms that watch it. */
export class StatusFunction extends Construct {
  readonly logs: CloudwatchLogGroup;

  constructor(scope: Construct, id: string, context: Context, props: StatusFunctionProps) {
    super(scope, id);
    const { config, region } = context;
    const { plan, history, site, topicArn, apiUrl } = props;
    const name = statusFunctionName(config);
    const variables = {
      PERCH_HISTORY_BUCKET: history.bucket.bucket,
      PERCH_SITE_BUCKET: site.bucket.bucket,
      PERCH_PAGE_URL: site.distribution.url,
      PERCH_TOPIC_ARN: topicArn,
      ...(apiUrl && { PERCH_PING_URL: apiUrl }),
    } satisfies StatusEnvironment;
    const { memoryMb, timeoutSeconds } = statusFunctionSize(config);
    const { lambda, logs } = new ScheduledFunction(this, "lambda", context, {
      name,
      files: statusFiles(plan),
      statements: statements(context, props),
      everySeconds: CATCH_UP_SECONDS,
      enabled: true,
      settings: { memorySize: memoryMb, timeout: timeoutSeconds, environment: { variables } },
    });
    this.logs = logs;
    const { functionName } = lambda;

    const listeners = [
      history.listener(this, "records-permission", lambda, [RUNS_PREFIX, DOCUMENTS_PREFIX]),
      ...props.listeners,
    ];
    new S3BucketNotification(this, "records", {
      region,
      bucket: history.bucket.bucket,
      lambdaFunction: listeners.flatMap(({ lambdaFunctionArn, prefixes }) =>
        prefixes.map((filterPrefix) => ({ lambdaFunctionArn, events: ["s3:ObjectCreated:*"], filterPrefix })),
      ),
      dependsOn: [...listeners.map(({ permission }) => permission), history.configured],
    });
    // So that the page has data, a new announcement shows and new jobs have their tokens by the time that a deploy ends.
    const firstCall = new LambdaInvocation(this, "publish", {
      region,
      functionName,
      input: JSON.stringify(DEPLOY_EVENT),
      triggers: { code: lambda.sourceCodeHash, url: site.distribution.url },
      // With a custom domain the URL does not depend on CloudFront. Wait for it anyway, so that the new role propagates.
      dependsOn: [site.distribution.resource],
    });

    const { failing, silent } = statusAlarms(config, region);
    const consequences =
      "so the page is stale and chat messages are not being sent. " +
      (plan.monitors.some(({ email }) => email)
        ? "Nor is the mail about outages that it sends in place of alarms."
        : "Alarms still send their mail.");
    const link = consoleLinks.lambda(region, name);
    new CloudwatchMetricAlarm(this, "failing", {
      ...plannedArguments(failing, context, topicArn),
      alarmDescription: `The status Lambda has been failing for 15 minutes, ${consequences} Run "perch doctor", or read its log: ${link}`,
      statistic: "Sum",
      comparisonOperator: "GreaterThanThreshold",
      threshold: 0,
    });
    new CloudwatchMetricAlarm(this, "not-running", {
      ...plannedArguments(silent, context, topicArn),
      alarmDescription: `The status Lambda has not run for 15 minutes, ${consequences} See whether it is throttled, or its schedule is disabled: ${link}`,
      statistic: "Sum",
      comparisonOperator: "LessThanThreshold",
      threshold: 1,
      // It counts missing data as a failure, so it would fire before the first call.
      dependsOn: [firstCall],
    });
  }
}
