// What a config uses in a month without outages or visitors. A test holds these counts to the stack and the handlers.
import { METRIC_NAMESPACES, RETENTION_DAYS } from "../../model/aws/names";
import type { Config } from "../../model/config/config";
import type { ScriptedCanary } from "../../model/config/resolve/scripts";
import { isPush, tokenSecretsOf } from "../../model/monitors/push";
import { parseSecretReference, secretReferencesOf, type SecretReference } from "../../model/monitors/references";
import { publicScopeOf, servicesOf } from "../../model/notices/scope";
import { planAgents } from "../../model/planning/agent-plan";
import { planAlarms } from "../../model/planning/alarm-plan";
import { CATCH_UP_SECONDS, runnerMemoryMb, statusFunctionSize } from "../../model/planning/function-sizes";
import { checkingRegionsOf, monitorsCheckedAt, monitorsOnAws } from "../../model/planning/placement";
import { planRuns, type RunPlan } from "../../model/planning/run-plan";
import { planStatus } from "../../model/planning/status-plan";
import { sum, unique } from "../../model/util/collections";
import { dashboardWidgets } from "../alerting/dashboard-body";
import { agentUsage } from "./agent-usage";
import type { ApiUsage } from "./api-usage";
import { ASSUMED, DAYS_IN_MONTH, SECONDS_IN_MONTH } from "./assumptions";
import { pingUsage } from "./ping-usage";
import { statusUsage, type StatusUsage } from "./status-usage";
import { subscriberUsage } from "./subscriber-usage";

const GB = 1024 ** 3;

export interface Usage {
  canaryRuns: number;
  lambdaCalls: number;
  lambdaGbSeconds: number;
  httpApiRequests: number;
  syntheticsMetrics: number;
  customMetrics: number;
  alarms: number;
  dashboardMetrics: number;
  cloudWatchCalls: number;
  s3Writes: number;
  s3Reads: number;
  s3Gb: number;
  logGb: number;
  secrets: number;
  secretReads: number;
  kmsRequests: number;
  subscriberMails: number;
}

function runsOfScript({ intervalSeconds, schedule }: ScriptedCanary): number {
  return Math.min(SECONDS_IN_MONTH, schedule.duration || Infinity) / (intervalSeconds ?? ASSUMED.cronIntervalSeconds);
}

function secondsOfRun({ runner, stepMode, monitors, concurrency }: RunPlan): number {
  const checking = ASSUMED.checkSeconds * Math.ceil(monitors.length / (stepMode === "sequential" ? 1 : concurrency));
  return checking + (runner === "synthetics" ? ASSUMED.syntheticsStartSeconds + monitors.length * 0.15 : 1);
}

function secretsIn(owners: readonly unknown[], wanted: SecretReference["store"]): string[] {
  const secrets = owners.flatMap(secretReferencesOf).flatMap((reference) => parseSecretReference(reference) ?? []);
  return unique(secrets.filter(({ store }) => store === wanted).map(({ id }) => id));
}

/** An alarm on the dashboard is counted as a metric, to be safe. */
function dashboardMetrics(config: Config, plans: RunPlan[]): number {
  const regions = checkingRegionsOf(config, "").map((region) => ({ region, logGroups: [] }));
  const widgets = dashboardWidgets({ config, plans, regions, account: "", homeRegion: "", pageUrl: "" });
  return sum(widgets.map(({ properties }) => (properties.metrics ?? properties.alarms ?? []).length));
}

/** In a month, in all regions together. */
function runsOfPlan({ intervalSeconds, locations }: RunPlan, config: Config): number {
  return config.canary.start ? (SECONDS_IN_MONTH / intervalSeconds) * (locations?.length ?? 1) : 0;
}

/** Every run reads the maintenance windows. One that has jobs reads their register too, and the pings of each. */
function s3ReadsOfPlan(plan: RunPlan, config: Config): number {
  const { locations = [""] } = plan;
  const jobsAt = locations.map((location) => monitorsCheckedAt(location, plan.monitors).filter(isPush).length);
  return (runsOfPlan(plan, config) / locations.length) * sum(jobsAt.map((jobs) => (jobs > 0 ? jobs + 2 : 1)));
}

const scheduledScripts = (config: Config): ScriptedCanary[] =>
  config.scriptedCanaries.filter(({ scheduled }) => scheduled);

const scriptRunsOf = (config: Config): number =>
  config.canary.start ? sum(scheduledScripts(config).map(runsOfScript)) : 0;

export function statusUsageOf(config: Config, plans = planRuns(config)): StatusUsage {
  const plan = planStatus(config, plans);
  const rowsOf = publicScopeOf(plan);
  const rows = rowsOf(servicesOf(plan).map(({ name }) => name)).length;
  const agents = agentUsage(planAgents(config));
  const runsOnAws = sum(plans.map((plan) => runsOfPlan(plan, config)));
  return statusUsage({
    monitors: plan.monitors.length,
    publicMonitors: rows,
    records: runsOnAws + agents.records,
    runs: runsOnAws + agents.runs,
    results: sum(plans.map((plan) => runsOfPlan(plan, config) * plan.monitors.length)) + agents.results,
    scriptUpdates: Math.min(scriptRunsOf(config), SECONDS_IN_MONTH / CATCH_UP_SECONDS),
    memoryMb: statusFunctionSize(config).memoryMb,
    hasMetrics: config.status_page.metrics === true,
    maintenance: config.maintenance.map((window) => ({
      window,
      publicMonitors: window.monitors ? rowsOf(window.monitors).length : rows,
    })),
  });
}

export function usageOf(config: Config): Usage {
  const plans = planRuns(config);
  const canaryPlans = plans.filter(({ runner }) => runner === "synthetics");
  const overRuns = (some: readonly RunPlan[], perRun: (plan: RunPlan) => number = () => 1): number =>
    sum(some.map((plan) => runsOfPlan(plan, config) * perRun(plan)));
  const [runs, canaryRuns] = [overRuns(plans), overRuns(canaryPlans)];
  const [scripts, scriptRuns] = [scheduledScripts(config), scriptRunsOf(config)];
  const status = statusUsageOf(config, plans);
  const jobs = config.monitors.filter(isPush);
  const [pings, agents] = [pingUsage(jobs), agentUsage(planAgents(config))];
  /** Of all that the HTTP API serves. */
  const api = (amount: keyof ApiUsage): number => pings[amount] + agents[amount];
  const mailer = subscriberUsage(config);
  // Each scheduled call of the status Lambda reads the incidents, the windows, the exclusions, any register of jobs and
  // any key for links. Alerts and their links are too few to count.
  const documentReads =
    (SECONDS_IN_MONTH / CATCH_UP_SECONDS) * (3 + Number(jobs.length > 0) + Number(config.ack_links));

  const alarms = planAlarms(config, plans, "");
  const stepMetrics = (namespace: string): number =>
    alarms.filter((alarm) => alarm.namespace === namespace && "StepName" in alarm.dimensions).length;
  // Synthetics always publishes SuccessPercent and Duration, for each canary and once more for a whole region.
  const regions = checkingRegionsOf(config, "").length;
  const regionsWithCanaries = canaryPlans.length > 0 ? regions : Math.min(1, scripts.length);
  const alwaysPublished = 2 * (canaryPlans.length * regions + scripts.length + regionsWithCanaries);

  const artifactBytes = canaryRuns * ASSUMED.artifactBytes + scriptRuns * ASSUMED.scriptArtifactBytes;
  const byteDays =
    artifactBytes * Math.max(config.canary.success_retention_days, config.canary.failure_retention_days) +
    (overRuns(plans, ({ monitors }) => monitors.length) + agents.results) *
      ASSUMED.recordBytesPerMonitor *
      RETENTION_DAYS.records;
  const checkingMbSeconds =
    overRuns(plans, (plan) => secondsOfRun(plan) * runnerMemoryMb(config, plan.runner)) +
    sum(scripts.map((script) => runsOfScript(script) * ASSUMED.scriptSeconds * script.memory));
  const logBytes =
    (runs + scriptRuns) * ASSUMED.logBytesPerRun +
    overRuns(canaryPlans, ({ monitors }) => monitors.length) * ASSUMED.logBytesPerStep +
    (status.calls + mailer.calls + api("calls")) * ASSUMED.logBytesPerUpdate;

  return {
    canaryRuns: canaryRuns + scriptRuns,
    lambdaCalls: runs + scriptRuns + status.calls + mailer.calls + api("calls"),
    lambdaGbSeconds: checkingMbSeconds / 1024 + status.gbSeconds + mailer.gbSeconds + api("gbSeconds"),
    httpApiRequests: api("calls"),
    syntheticsMetrics: stepMetrics(METRIC_NAMESPACES.synthetics) + alwaysPublished,
    customMetrics: stepMetrics(METRIC_NAMESPACES.lambda),
    alarms: alarms.length,
    dashboardMetrics: dashboardMetrics(config, plans),
    // Synthetics reports each step by itself, the heartbeat included.
    cloudWatchCalls:
      runs +
      overRuns(canaryPlans, ({ monitors }) => monitors.filter(({ alarm }) => alarm).length + 1) +
      (SECONDS_IN_MONTH / CATCH_UP_SECONDS) * scripts.length,
    s3Writes:
      runs +
      status.s3Writes +
      api("s3Writes") +
      canaryRuns * ASSUMED.artifactsPerRun +
      scriptRuns * ASSUMED.artifactsPerScriptRun,
    s3Reads:
      sum(plans.map((plan) => s3ReadsOfPlan(plan, config))) +
      status.s3Reads +
      mailer.s3Reads +
      documentReads +
      api("s3Reads"),
    s3Gb: (byteDays / DAYS_IN_MONTH + status.bytes.withVersions) / GB,
    logGb: logBytes / GB,
    secrets: secretsIn([...monitorsOnAws(config), ...config.notifications, ...tokenSecretsOf(jobs)], "AWS_SECRET")
      .length,
    secretReads:
      overRuns(plans, ({ monitors }) => secretsIn(monitors, "AWS_SECRET").length) + pings.secretReads.AWS_SECRET,
    subscriberMails: mailer.mails,
    // The config does not say which parameters are secure strings, so all are counted as such.
    kmsRequests: overRuns(plans, ({ monitors }) => secretsIn(monitors, "AWS_SSM").length) + pings.secretReads.AWS_SSM,
  };
}
