import { CloudwatchMetricAlarm } from "@cdktf/provider-aws/lib/cloudwatch-metric-alarm";
import { Construct } from "constructs";
import type { MailEnvironment } from "../../model/aws/function-environment";
import { mailFunctionName } from "../../model/aws/names";
import { HISTORY_PATH, STATUS_PATH } from "../../model/formats/links";
import { mailAlarm } from "../../model/planning/alarm-plan";
import { MAILER } from "../../model/planning/function-sizes";
import type { SubscriberPlan } from "../../model/planning/subscriber-plan";
import { SUBSCRIBERS } from "../../model/subscribers/list";
import { MAILER_STATE } from "../../model/subscribers/mailer-state";
import { REQUESTS } from "../../model/subscribers/requests";
import { plannedArguments } from "../alerting/alarms";
import { consoleLinks } from "../aws/console-links";
import { allow, seeMissingKeys, type Statement } from "../aws/policies";
import { ScheduledFunction } from "../aws/scheduled-function";
import { mailFiles } from "../code/bundles";
import type { Context } from "../context";
import type { BucketListener, HistoryBucket } from "../page/history-bucket";
import type { StatusSite } from "../page/status-site";
import { literal } from "../terraform/literal";

export interface MailerProps {
  plan: SubscriberPlan;
  history: HistoryBucket;
  site: StatusSite;
  topicArn: string;
}

/** It can read no run, state or incident but what the page shows. */
function statements({ region, account }: Context, { plan, history, site }: MailerProps): Statement[] {
  const inHistory = (...documents: { key: string }[]): string[] =>
    documents.map(({ key }) => `${history.bucket.arn}/${key}`);
  const [ses, sender] = [`arn:aws:ses:${plan.region ?? region}:${account}`, literal(plan.from.address)];
  return [
    seeMissingKeys(history.bucket.arn, site.bucket.arn),
    allow(
      ["s3:GetObject"],
      [`${site.bucket.arn}/${STATUS_PATH}`, `${site.bucket.arn}/${HISTORY_PATH}`, ...inHistory(REQUESTS)],
    ),
    allow(["s3:GetObject", "s3:PutObject"], inHistory(SUBSCRIBERS, MAILER_STATE)),
    allow(["ses:GetAccount"], ["*"]),
    // SES checks the sender's address or domain, its default configuration set and, in the sandbox, the recipient.
    allow(["ses:SendEmail", "ses:SendRawEmail"], [`${ses}:identity/*`, `${ses}:configuration-set/*`], {
      StringLike: { "ses:FromAddress": [sender, `*<${sender}>`] },
    }),
  ];
}

/** The Lambda that mails subscribers. It shares nothing with the one that alerts, so a long mailing holds up nobody. */
export class Mailer extends Construct {
  readonly listener: BucketListener;

  constructor(scope: Construct, id: string, context: Context, props: MailerProps) {
    super(scope, id);
    const { config, region } = context;
    const { plan, history, site, topicArn } = props;
    const name = mailFunctionName(config);
    const variables = {
      PERCH_HISTORY_BUCKET: history.bucket.bucket,
      PERCH_SITE_BUCKET: site.bucket.bucket,
      PERCH_PAGE_URL: site.distribution.url,
    } satisfies MailEnvironment;
    const { lambda } = new ScheduledFunction(this, "lambda", context, {
      name,
      files: mailFiles(plan),
      statements: statements(context, props),
      everySeconds: MAILER.everySeconds,
      enabled: true,
      settings: { memorySize: MAILER.memoryMb, timeout: MAILER.timeoutSeconds, environment: { variables } },
    });
    this.listener = history.listener(this, "requests-permission", lambda, [REQUESTS.key]);

    new CloudwatchMetricAlarm(this, "failing", {
      ...plannedArguments(mailAlarm(config, region), context, topicArn),
      alarmDescription: `Mail to the status page's subscribers has been failing for 15 minutes. Your own alerts do not depend on it. Run "perch doctor", or read its log: ${consoleLinks.lambda(region, name)}`,
      statistic: "Sum",
      comparisonOperator: "GreaterThanThreshold",
      threshold: 0,
    });
  }
}
