// Turns planned alarms into resources, and writes the descriptions that their mails carry.
import {
  CloudwatchMetricAlarm,
  type CloudwatchMetricAlarmConfig,
} from "@cdktf/provider-aws/lib/cloudwatch-metric-alarm";
import { Token, type ITerraformDependable } from "cdktf";
import type { Construct } from "constructs";
import { stepAlarmName } from "../../model/aws/names";
import { confirmsFailures, failuresToAlertOf } from "../../model/monitors/alerting";
import { sendsRequests, targetOf } from "../../model/monitors/check-types";
import type { HeartbeatAlarm, PlannedAlarm, ScriptAlarm, StepAlarm } from "../../model/planning/alarm-plan";
import type { Monitor, Presentation } from "../../model/schema/monitors";
import { plural } from "../../model/util/text";
import { consoleLinks } from "../aws/console-links";
import type { Context } from "../context";
import { ForEach } from "../terraform/for-each";
import { literal } from "../terraform/literal";

export interface AlarmLinks {
  topicArn: string;
  dashboardUrl: string;
  pageUrl: string;
}

const ANY_FAILED_RUN = { statistic: "Maximum", comparisonOperator: "LessThanThreshold", threshold: 100 };

type Arguments = Omit<CloudwatchMetricAlarmConfig, "comparisonOperator">;

/** The resource's arguments that the plan decides. */
export function plannedArguments(alarm: PlannedAlarm, { tags }: Context, topicArn: string): Arguments {
  const actions = alarm.notifies ? [topicArn] : [];
  return {
    region: alarm.region,
    alarmName: alarm.name,
    namespace: alarm.namespace,
    metricName: alarm.metricName,
    dimensions: alarm.dimensions,
    period: alarm.periodSeconds,
    evaluationPeriods: alarm.evaluationPeriods,
    datapointsToAlarm: alarm.datapointsToAlarm,
    treatMissingData: alarm.missingData,
    actionsEnabled: alarm.actionsEnabled,
    alarmActions: actions,
    okActions: actions,
    tags,
  };
}

/** A reference to CloudFront's address would make an alarm wait for the distribution, which AWS may refuse to make. */
const pageLine = ({ pageUrl }: AlarmLinks): string => (Token.isUnresolved(pageUrl) ? "" : `\nStatus page: ${pageUrl}`);

/** A new alarm that counts missing data as a failure would fire before the first run had reported. */
const waitIfBreaching = ({ missingData }: PlannedAlarm, waitFor: ITerraformDependable[]): ITerraformDependable[] =>
  missingData === "breaching" ? waitFor : [];

const fullName = ({ name, display_name }: Presentation): string => (display_name ? `${display_name} (${name})` : name);

const runbookLine = ({ runbook }: Presentation): string => (runbook ? `\nRunbook: ${new URL(runbook).href}` : "");

const MAX_DESCRIPTION_BYTES = 1024;

/** Cuts a user's text so that the description around it fits, and escapes it. The provider counts bytes, in NFC. */
function fitted(text: string, restOfDescription: string): string {
  const room = MAX_DESCRIPTION_BYTES - Buffer.byteLength(restOfDescription);
  const whole = text.normalize();
  if (Buffer.byteLength(whole) <= room) return literal(whole);
  const { read } = new TextEncoder().encodeInto(whole, new Uint8Array(room - Buffer.byteLength("…")));
  return literal(`${whole.slice(0, read)}…`);
}

function describeMonitor(monitor: Monitor): string {
  const target = targetOf(monitor).label;
  return `${fullName(monitor)}, the ${monitor.type} check${target ? ` of ${target}` : ""}`;
}

function describeFailure(monitor: Monitor): string {
  const failures = failuresToAlertOf(monitor);
  return confirmsFailures(monitor) && failures === 1
    ? `twice, ${monitor.confirm_after_seconds} s apart`
    : `${plural(failures, "run")} in a row`;
}

const howToTry = (monitor: Monitor): string =>
  sendsRequests(monitor) ? "To try it yourself: perch check" : "To see its pings: perch status";

/**
 * One resource for all of a region's monitors, keyed by name, so that editing a monitor touches only its own alarm.
 * Arguments that cannot differ between monitors are taken from the first.
 */
export function createStepAlarms(
  scope: Construct,
  context: Context,
  alarms: readonly StepAlarm[],
  links: AlarmLinks,
  started: ITerraformDependable[],
): CloudwatchMetricAlarm | undefined {
  const [first] = alarms;
  if (!first) return undefined;
  const each = new ForEach(alarms, ({ monitor }) => monitor.name);
  const canary = each.column("canary", ({ run }) => run.canary);
  const describe = (watched: string, runs: string, tryIt: string, name: string): string =>
    `Watches ${watched}. ALARM means that it failed ${runs}, and OK that it is passing.\n` +
    `The reason is under "Recent failures" at ${links.dashboardUrl}${pageLine(links)}\n${tryIt} ${name}`;
  const watched = each.column("watched", ({ monitor }) =>
    fitted(
      describeMonitor(monitor),
      describe("", describeFailure(monitor), howToTry(monitor), monitor.name) + runbookLine(monitor),
    ),
  );
  const runs = each.text("runs", ({ monitor }) => describeFailure(monitor));
  const tryIt = each.text("try_it", ({ monitor }) => howToTry(monitor));
  const runbook = each.text("runbook", ({ monitor }) => literal(runbookLine(monitor)));
  const actions = each.listIf("notifies", ({ notifies }) => notifies, [links.topicArn]);
  const resource = new CloudwatchMetricAlarm(scope, "step-alarms", {
    ...plannedArguments(first, context, links.topicArn),
    ...ANY_FAILED_RUN,
    alarmName: stepAlarmName(context.config, "${each.key}"),
    alarmDescription: describe(watched, runs, tryIt, "${each.key}") + runbook,
    namespace: each.text("namespace", ({ namespace }) => namespace),
    dimensions: { CanaryName: canary, StepName: "${each.key}" },
    period: each.number("period", ({ periodSeconds }) => periodSeconds),
    statistic: each.text("statistic", ({ statistic }) => statistic),
    evaluationPeriods: each.number("evaluation_periods", ({ evaluationPeriods }) => evaluationPeriods),
    datapointsToAlarm: each.number("datapoints_to_alarm", ({ datapointsToAlarm }) => datapointsToAlarm),
    treatMissingData: each.text("missing_data", ({ missingData }) => missingData),
    actionsEnabled: each.flag("actions_enabled", ({ actionsEnabled }) => actionsEnabled),
    alarmActions: actions,
    okActions: actions,
    dependsOn: waitIfBreaching(alarms.find(({ missingData }) => missingData === "breaching") ?? first, started),
  });
  resource.addOverride("for_each", each.toMap());
  return resource;
}

export function createHeartbeatAlarm(
  scope: Construct,
  context: Context,
  alarm: HeartbeatAlarm,
  links: AlarmLinks,
  firstReport: ITerraformDependable[],
): CloudwatchMetricAlarm {
  return new CloudwatchMetricAlarm(scope, "heartbeat", {
    ...plannedArguments(alarm, context, links.topicArn),
    ...ANY_FAILED_RUN,
    alarmDescription:
      `Watches Perch itself. ALARM means that the canary ${alarm.run.canary} has stopped, is crashing or cannot store its results, ` +
      `so an outage could go unreported. Run "perch doctor", or see ${links.dashboardUrl}${pageLine(links)}`,
    dependsOn: firstReport,
  });
}

export function createScriptAlarm(
  scope: Construct,
  context: Context,
  alarm: ScriptAlarm,
  links: AlarmLinks,
  { firstReport, stepAlarms }: { firstReport: ITerraformDependable[]; stepAlarms: ITerraformDependable | undefined },
): CloudwatchMetricAlarm {
  const { script, region, missingData } = alarm;
  const failing = missingData === "breaching" ? "failing or not finishing" : "failing";
  const describe = (watched: string): string =>
    `Watches the scripted canary ${watched}. ALARM means that it is ${failing}, and OK that it is passing.\n` +
    `Screenshots and logs: ${consoleLinks.canary(region, script.name)}${pageLine(links)}`;
  return new CloudwatchMetricAlarm(scope, "alarm", {
    ...plannedArguments(alarm, context, links.topicArn),
    ...ANY_FAILED_RUN,
    alarmDescription:
      describe(fitted(fullName(script), describe("") + runbookLine(script))) + literal(runbookLine(script)),
    // A script that takes over a monitor's name takes its alarm's name too, and so does a monitor that replaces a script.
    // With this dependency Terraform deletes the old alarm first. Otherwise that call could delete the new one.
    dependsOn: [...waitIfBreaching(alarm, firstReport), ...(stepAlarms ? [stepAlarms] : [])],
  });
}
