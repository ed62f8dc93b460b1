import { CloudwatchDashboard } from "@cdktf/provider-aws/lib/cloudwatch-dashboard";
import { DataAwsCallerIdentity } from "@cdktf/provider-aws/lib/data-aws-caller-identity";
import { DataAwsRegion } from "@cdktf/provider-aws/lib/data-aws-region";
import type { IamRole } from "@cdktf/provider-aws/lib/iam-role";
import type { S3Bucket } from "@cdktf/provider-aws/lib/s3-bucket";
import type { SnsTopic } from "@cdktf/provider-aws/lib/sns-topic";
import type { SyntheticsCanary } from "@cdktf/provider-aws/lib/synthetics-canary";
import { Construct } from "constructs";
import type { Config } from "../model/config/config";
import { planAlarms } from "../model/planning/alarm-plan";
import { checkingRegionsOf } from "../model/planning/placement";
import { planRuns } from "../model/planning/run-plan";
import { planStatus } from "../model/planning/status-plan";
import { planSubscribers } from "../model/planning/subscriber-plan";
import { dashboardWidgets } from "./alerting/dashboard-body";
import { createChannelTopics } from "./alerting/email-topics";
import { HttpApi } from "./api/http-api";
import { API_PURPOSES, purposesOf } from "./api/purposes";
import { consoleLinks } from "./aws/console-links";
import { createNameGuard, guardNames } from "./aws/name-guard";
import { refuseBrokenScripts } from "./code/script-review";
import { stackTags, type Context } from "./context";
import type { DnsRecord } from "./page/certificate";
import { HistoryBucket } from "./page/history-bucket";
import { StatusFunction } from "./page/status-function";
import { StatusSite } from "./page/status-site";
import { Region } from "./region";
import { Mailer } from "./subscribers/mailer";
import { SUBSCRIPTION_PATHS } from "./subscribers/subscription-access";
import { ensureArchiveProvider } from "./terraform/code-archive";

/** All of Perch, from a config that has been validated. The ids below are Terraform addresses: never rename one. */
export class Monitoring extends Construct {
  /** The home region's alarms and mail go to this topic. You can add subscriptions to it. */
  readonly topic: SnsTopic;
  /** The canary that checks the monitors, or the first of them. Undefined with the lambda runner. */
  readonly canary: SyntheticsCanary | undefined;
  /** Every Synthetics canary, of every shard, region and script. */
  readonly canaries: SyntheticsCanary[];
  /** The role that the monitors are checked under, or the first of them. Undefined when the config names an existing one. */
  readonly role: IamRole | undefined;
  /** The status page. */
  readonly url: string;
  /** Where jobs report, without a path. Undefined when there is no push monitor. */
  readonly pingUrl: string | undefined;
  readonly historyBucket: S3Bucket;
  /** What to create at a DNS host other than Route 53. */
  readonly dnsRecords: DnsRecord[];
  readonly consoleUrls: { dashboard: string; alarms: string; runs: string | undefined };

  constructor(
    scope: Construct,
    id: string,
    readonly config: Config,
  ) {
    super(scope, id);
    const plans = planRuns(config);
    refuseBrokenScripts(config.scriptedCanaries);
    ensureArchiveProvider(this);
    const homeRegion = config.aws_region ?? new DataAwsRegion(this, "region").region;
    const account = new DataAwsCallerIdentity(this, "account").accountId;
    const context: Context = {
      config,
      account,
      homeRegion,
      region: homeRegion,
      tags: stackTags(this, config),
    };

    const history = new HistoryBucket(this, "history", context);
    const site = new StatusSite(this, "site", context);
    // Dashboards are global within an account.
    const dashboardName = `${config.project_name}-${homeRegion}`;
    const shared = {
      alarms: planAlarms(config, plans, homeRegion),
      history: history.bucket,
      page: site.distribution.resource,
      pageUrl: site.distribution.url,
      dashboardUrl: consoleLinks.dashboard(homeRegion, dashboardName),
    };

    // The home region keeps its id whether or not checks run there, so that adding regions replaces nothing.
    const regionNames = checkingRegionsOf(config, homeRegion);
    const home = new Region(this, "home", context, {
      ...shared,
      plans: regionNames.includes(homeRegion) ? plans : [],
      scripts: config.scriptedCanaries,
    });
    const checkingRegions = regionNames.map((region) =>
      region === homeRegion
        ? home
        : new Region(this, region, { ...context, region }, { ...shared, plans, scripts: [] }),
    );
    const api = purposesOf(config).length > 0 ? new HttpApi(this, "ping", context, history.bucket) : undefined;
    if (API_PURPOSES.pings.isNeeded(config)) this.pingUrl = api?.url;
    const subscribers = planSubscribers(config);
    if (api && subscribers) site.distribution.forwardToApi(api.url, SUBSCRIPTION_PATHS);
    const mailer =
      subscribers && new Mailer(this, "mail", context, { plan: subscribers, history, site, topicArn: home.topic.arn });
    const status = new StatusFunction(this, "status", context, {
      plan: planStatus(config, plans),
      history,
      site,
      topicArn: home.topic.arn,
      channelTopicArns: createChannelTopics(this, context).map(({ arn }) => arn),
      apiUrl: api?.url,
      listeners: mailer ? [mailer.listener] : [],
    });

    const regions = checkingRegions.map((each) => ({
      region: each.context.region,
      logGroups: each.runners.map(({ logGroup }) => logGroup),
    }));
    const widgets = dashboardWidgets({ config, plans, account, homeRegion, pageUrl: shared.pageUrl, regions });
    new CloudwatchDashboard(this, "dashboard", {
      region: homeRegion,
      dashboardName,
      dashboardBody: JSON.stringify({ start: "-P1D", periodOverride: "inherit", widgets }),
    });

    guardNames(this, status.logs);
    for (const away of checkingRegions.filter((each) => each !== home))
      guardNames(away, createNameGuard(away, away.context));

    const runners = checkingRegions.flatMap((each) => each.runners);
    const [plan, region = homeRegion] = [plans[0], regionNames[0]];
    this.topic = home.topic;
    this.canary = runners[0]?.canary;
    this.canaries = [...runners.flatMap(({ canary }) => canary ?? []), ...home.scriptedCanaries];
    this.role = checkingRegions[0]?.role?.role;
    this.url = shared.pageUrl;
    this.historyBucket = history.bucket;
    this.dnsRecords = site.distribution.dnsRecords;
    this.consoleUrls = {
      dashboard: shared.dashboardUrl,
      alarms: consoleLinks.alarms(region),
      runs: plan && consoleLinks.runs(region, plan),
    };
  }
}
