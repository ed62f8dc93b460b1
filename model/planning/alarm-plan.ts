// Decides which alarms a config has and when each one fires. The stack, the dashboard and the commands all read this.
import { EVALUATION_SECONDS, SCHEDULE_JITTER_SECONDS } from "../aws/cloudwatch-timing";
import {
  heartbeatAlarmName,
  mailAlarmName,
  mailFunctionName,
  METRIC_NAMESPACES,
  statusAlarmName,
  statusFunctionName,
  statusSilenceAlarmName,
  stepAlarmName,
  SUCCESS_METRIC,
} from "../aws/names";
import type { Config } from "../config/config";
import type { ScriptedCanary } from "../config/resolve/scripts";
import { HEARTBEAT_STEP } from "../formats/run-record";
import { alarmPolicyOf, failuresToAlertOf, scriptFailuresToAlert } from "../monitors/alerting";
import type { Monitor } from "../schema/monitors";
import { CATCH_UP_SECONDS } from "./function-sizes";
import { checkingRegionsOf, sharedVotersOf, votesOn } from "./placement";
import { longestRunMs, type RunPlan } from "./run-plan";
import { RUNNERS } from "./runners";

const CRON_PERIOD_SECONDS = 300;

/** CloudWatch's windows slide, so one can be empty by chance. An alarm that counts missing data as failure needs two. */
const MIN_BREACHING_PERIODS = 2;

interface AlarmSettings {
  name: string;
  region: string;
  namespace: string;
  metricName: string;
  dimensions: Record<string, string>;
  periodSeconds: number;
  /** It fires when this many of the last `evaluationPeriods` periods are bad. */
  datapointsToAlarm: number;
  evaluationPeriods: number;
  missingData: "ignore" | "breaching" | "notBreaching";
  /** Whether its actions publish to the region's topic. */
  notifies: boolean;
  actionsEnabled: boolean;
}

/** Fires when a monitor is down. */
export interface StepAlarm extends AlarmSettings {
  kind: "step";
  statistic: "Maximum" | "Minimum";
  monitor: Monitor;
  run: RunPlan;
}

/** Fires when a canary stops reporting. */
export interface HeartbeatAlarm extends AlarmSettings {
  kind: "heartbeat";
  run: RunPlan;
}

/** Fires when a scripted canary fails. */
export interface ScriptAlarm extends AlarmSettings {
  kind: "script";
  script: ScriptedCanary;
}

/** Fires when the status Lambda or the mailer keeps failing, or the former is not running. */
export interface StatusAlarm extends AlarmSettings {
  kind: "status";
}

export type PlannedAlarm = StepAlarm | HeartbeatAlarm | ScriptAlarm | StatusAlarm;

/** A canary that is stopped on purpose reports nothing, so alarms that fire on missing data are muted with it. */
function onMissingData(
  missingData: AlarmSettings["missingData"],
  config: Config,
): Pick<AlarmSettings, "missingData" | "actionsEnabled"> {
  return { missingData, actionsEnabled: missingData !== "breaching" || config.canary.start };
}

function inARow(periods: number): Pick<AlarmSettings, "datapointsToAlarm" | "evaluationPeriods"> {
  return { datapointsToAlarm: periods, evaluationPeriods: periods };
}

type Evaluation = Pick<StepAlarm, "statistic" | "periodSeconds" | "datapointsToAlarm" | "evaluationPeriods">;

/** By Maximum, so that a failed attempt followed by a passing retry counts as a pass. */
function failedRunsInARow(run: RunPlan, failures: number): Evaluation {
  return { statistic: "Maximum", periodSeconds: run.intervalSeconds, ...inARow(failures) };
}

/** For an alarm that must fire on one confirmed failure, however soon the next run passes. */
function oneConfirmedFailure(run: RunPlan): Evaluation {
  const runSeconds = Math.min(run.timeoutSeconds, longestRunMs(run, run.monitors) / 1000);
  const seenWithinSeconds = runSeconds + EVALUATION_SECONDS;
  if (seenWithinSeconds + SCHEDULE_JITTER_SECONDS <= run.intervalSeconds) return failedRunsInARow(run, 1);
  return {
    // The next run's pass can arrive before CloudWatch has seen the failure, and by Maximum it would hide it.
    statistic: "Minimum",
    // A longer period would slide back over the failure whenever the newest one was empty, and fire a second time.
    periodSeconds: EVALUATION_SECONDS,
    datapointsToAlarm: 1,
    evaluationPeriods: RUNNERS[run.runner].backdatesSamples ? Math.ceil(seenWithinSeconds / EVALUATION_SECONDS) : 1,
  };
}

function stepMetric(
  run: RunPlan,
  step: string,
): Pick<AlarmSettings, "namespace" | "metricName" | "dimensions" | "periodSeconds"> {
  return {
    namespace: METRIC_NAMESPACES[run.runner],
    metricName: SUCCESS_METRIC,
    dimensions: { CanaryName: run.canary, StepName: step },
    periodSeconds: run.intervalSeconds,
  };
}

function stepAlarms(config: Config, run: RunPlan, region: string): StepAlarm[] {
  const confirmed = oneConfirmedFailure(run);
  return run.monitors
    .filter((monitor) => monitor.alarm && votesOn(region, monitor))
    .map((monitor) => ({
      kind: "step",
      monitor,
      run,
      name: stepAlarmName(config, monitor.name),
      region,
      ...stepMetric(run, monitor.name),
      ...(alarmPolicyOf(monitor).firesOnOneSample ? confirmed : failedRunsInARow(run, failuresToAlertOf(monitor))),
      ...onMissingData(alarmPolicyOf(monitor).mayLackData ? "ignore" : config.alarm_missing_data, config),
      // A failure in one region of several should wake nobody. The status Lambda sends the mail once a quorum agrees.
      notifies: !sharedVotersOf({ locations: run.locations, soleVoter: monitor.soleVoter }),
    }));
}

function heartbeatAlarm(config: Config, run: RunPlan, region: string): HeartbeatAlarm {
  return {
    kind: "heartbeat",
    run,
    name: heartbeatAlarmName(run.canary),
    region,
    ...stepMetric(run, HEARTBEAT_STEP),
    ...inARow(MIN_BREACHING_PERIODS),
    ...onMissingData("breaching", config),
    notifies: true,
  };
}

function scriptAlarm(config: Config, script: ScriptedCanary, region: string): ScriptAlarm {
  // A script that hangs publishes nothing. Missing data means a hang only if runs come at a fixed rate for ever.
  const runsSteadily = script.intervalSeconds !== null && script.schedule.duration === 0;
  const failures = scriptFailuresToAlert(script, config);
  return {
    kind: "script",
    script,
    name: stepAlarmName(config, script.name),
    region,
    namespace: METRIC_NAMESPACES.synthetics,
    metricName: SUCCESS_METRIC,
    dimensions: { CanaryName: script.name },
    periodSeconds: script.intervalSeconds ?? CRON_PERIOD_SECONDS,
    ...inARow(runsSteadily ? Math.max(MIN_BREACHING_PERIODS, failures) : failures),
    ...onMissingData(runsSteadily ? "breaching" : "ignore", config),
    notifies: true,
  };
}

/** A Lambda that is throttled or never called reports neither errors nor invocations. Its schedule is never stopped. */
export function statusAlarms(config: Config, region: string): Record<"failing" | "silent", StatusAlarm> {
  const common = {
    kind: "status",
    region,
    namespace: "AWS/Lambda",
    dimensions: { FunctionName: statusFunctionName(config) },
    periodSeconds: CATCH_UP_SECONDS,
    ...inARow(3),
    notifies: true,
    actionsEnabled: true,
  } as const;
  return {
    failing: { ...common, name: statusAlarmName(config), metricName: "Errors", missingData: "notBreaching" },
    silent: { ...common, name: statusSilenceAlarmName(config), metricName: "Invocations", missingData: "breaching" },
  };
}

/** Only for a config with subscribers. */
export function mailAlarm(config: Config, region: string): StatusAlarm {
  const { failing } = statusAlarms(config, region);
  return { ...failing, name: mailAlarmName(config), dimensions: { FunctionName: mailFunctionName(config) } };
}

/** Every alarm in every region. Those that watch Perch itself come first. */
export function planAlarms(config: Config, runs: readonly RunPlan[], homeRegion: string): PlannedAlarm[] {
  const regionalRuns = checkingRegionsOf(config, homeRegion).flatMap((region) => runs.map((run) => ({ run, region })));
  return [
    ...Object.values(statusAlarms(config, homeRegion)),
    ...(config.subscribers ? [mailAlarm(config, homeRegion)] : []),
    ...regionalRuns.map(({ run, region }) => heartbeatAlarm(config, run, region)),
    ...config.scriptedCanaries
      .filter(({ scheduled, alarm }) => scheduled && alarm)
      .map((script) => scriptAlarm(config, script, homeRegion)),
    ...regionalRuns.flatMap(({ run, region }) => stepAlarms(config, run, region)),
  ];
}

/** True for an alarm on Perch's own health, and false for one on a monitor or a script. */
export const watchesPerch = ({ kind }: PlannedAlarm): boolean => kind === "status" || kind === "heartbeat";

export function alarmsOfKind<Kind extends PlannedAlarm["kind"]>(
  alarms: readonly PlannedAlarm[],
  kind: Kind,
): Extract<PlannedAlarm, { kind: Kind }>[] {
  return alarms.filter((alarm): alarm is Extract<PlannedAlarm, { kind: Kind }> => alarm.kind === kind);
}

/**
 * Whether an alarm found in AWS is one that `planAlarms` makes for this canary. It needs no config, which may be absent
 * or ahead of what is deployed. An alarm that a user made on the same metric has another name.
 */
export function isPlannedFor(
  canary: string,
  { name, dimensions }: Pick<AlarmSettings, "name" | "dimensions">,
): boolean {
  const [project_name = ""] = name.split("/");
  const names = [heartbeatAlarmName(canary), stepAlarmName({ project_name }, dimensions.StepName ?? canary)];
  return dimensions.CanaryName === canary && names.includes(name);
}
