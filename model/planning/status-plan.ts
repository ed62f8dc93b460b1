import { baseCanaryName } from "../aws/names";
import type { Component, Config } from "../config/config";
import type { PublishedPage } from "../formats/published";
import { detailsFileCount, logoPath } from "../formats/site";
import { failuresToAlertOf, isPaused, scriptFailuresToAlert } from "../monitors/alerting";
import { fullTargetOf, targetOf } from "../monitors/check-types";
import { requirementsOf } from "../monitors/dependencies";
import { isPush } from "../monitors/push";
import type { PlannedJob } from "../push/jobs";
import type { JobSchedule } from "../push/schedule";
import type { Channel } from "../schema/channels";
import type { Monitor, Presentation } from "../schema/monitors";
import { entryOf, unique } from "../util/collections";
import { UPLOAD_SECONDS, type AgentPlan } from "./agent-plan";
import type { MaintenanceWindow } from "./maintenance";
import { placementOf, sharedVotersOf } from "./placement";
import type { RunPlan } from "./run-plan";
import { stableBucket } from "./sharding";

export interface StatusMonitor {
  name: string;
  displayName: string;
  description?: string;
  group?: string;
  target?: string;
  public: boolean;
  /** The components that stand for it on the page. */
  memberOf?: string[];
  /** The N of the file details/N.json that holds it, if it is public. */
  detailsFile: number;
  /** No alarm mails about this one, so the status Lambda does. */
  email: boolean;
  previousNames: string[];
  /** Failed runs in a row before people are told. */
  failuresToAlert: number;
  /** Passing runs in a row before the recovery is sent. 1, unless set. */
  recoverAfterPasses?: number;
  /** It is never published. */
  runbook?: string;
  /** With its path, and secrets masked. Only when a channel has `details`, and never published. */
  fullTarget?: string;
  /** It is in no run plan, so no new result will come for it. */
  paused: boolean;
  /** The monitors that must pass for this one to be checked. */
  dependsOn: string[];
  /** The locations that vote on it, when there are several. */
  voters?: string[];
  /** The agent that checks it. */
  agent?: string;
  /** They are never published. */
  labels?: string[];
  /** In percent. It is only for reports. */
  uptimeTarget?: number;
  /** Set for a push monitor. */
  push?: JobSchedule & Pick<PlannedJob, "tokenReference">;
}

/** What the page shows of a monitor or a component. */
export type Service = Pick<
  StatusMonitor,
  | "name"
  | "displayName"
  | "description"
  | "group"
  | "target"
  | "detailsFile"
  | "paused"
  | "previousNames"
  | "uptimeTarget"
>;

/** It is paused when all of its members are. */
export interface StatusComponent extends Service {
  members: string[];
}

/** Whether a monitor is on the page under its own name. */
export const hasOwnRow = (monitor: StatusMonitor): boolean => monitor.public && !monitor.memberOf;

export interface MetricCanary {
  name: string;
  /** Its rate() or cron() expression. */
  schedule: string;
  /** Null for a cron schedule. */
  intervalSeconds: number | null;
  timeoutSeconds: number;
}

/** All that the status Lambda knows. It travels in the zip as plan.json, and holds no header or credential of a check. */
export interface StatusPlan {
  project: string;
  page: PublishedPage;
  /** Whether metrics.txt is published. */
  metrics?: boolean;
  monitors: StatusMonitor[];
  components?: StatusComponent[];
  maintenance: MaintenanceWindow[];
  announcements: Config["announcements"];
  channels: Channel[];
  emailWarnings: boolean;
  ackLinks?: true;
  /** Where the step metrics of earlier days may be. */
  backfill?: { canary: string; steps: string[] };
  scriptedCanaries: MetricCanary[];
  /** Undefined when there are none. */
  agents?: Pick<AgentPlan, "name" | "uploadSeconds">[];
}

type Alerting = Pick<StatusMonitor, "email" | "failuresToAlert" | "recoverAfterPasses" | "paused" | "dependsOn">;

/** What planning needs to know about the page. */
interface Layout {
  detailsFiles: number;
  /** By monitor, its components. */
  memberOf: Map<string, string[]>;
}

function layoutOf({ components }: Config, monitors: readonly Presentation[]): Layout {
  const memberOf = new Map<string, string[]>();
  for (const { name, members } of components)
    for (const member of members) entryOf(memberOf, member, () => []).push(name);
  const ownRows = monitors.filter((monitor) => monitor.public && !memberOf.has(monitor.name));
  return { detailsFiles: detailsFileCount(ownRows.length + components.length), memberOf };
}

function describeService(service: Presentation | Component, { detailsFiles }: Layout): Omit<Service, "paused"> {
  const { name, display_name: displayName = name, description, group, previous_names: previousNames = [] } = service;
  const detailsFile = stableBucket(name)(detailsFiles);
  return { name, displayName, description, group, detailsFile, previousNames, uptimeTarget: service.uptime_target };
}

function describe(monitor: Presentation, layout: Layout, alerting: Alerting): StatusMonitor {
  const memberOf = layout.memberOf.get(monitor.name);
  const runbook = monitor.runbook && new URL(monitor.runbook).href;
  return { ...describeService(monitor, layout), public: monitor.public, memberOf, runbook, ...alerting };
}

function describeComponents({ components, monitors }: Config, layout: Layout): StatusComponent[] | undefined {
  if (components.length === 0) return undefined;
  const paused = new Set(monitors.filter(isPaused).map(({ name }) => name));
  return components.map((component) => ({
    ...describeService(component, layout),
    paused: component.members.every((name) => paused.has(name)),
    members: component.members,
  }));
}

function describePush(monitor: Monitor): StatusMonitor["push"] {
  if (!isPush(monitor)) return undefined;
  const { period_minutes, cron, time_zone, grace_minutes, token } = monitor;
  return { period_minutes, cron, time_zone, grace_minutes, tokenReference: token };
}

export function plannedJobsOf({ monitors }: StatusPlan): PlannedJob[] {
  return monitors.flatMap(({ name, previousNames, paused, push }) => {
    if (!push) return [];
    const { tokenReference, ...schedule } = push;
    return { name, previousNames, paused, tokenReference, schedule };
  });
}

/** Earlier metrics can only be under the first shard's name, including those of monitors that now have their own interval. */
function backfillOf(config: Config, runs: readonly RunPlan[]): StatusPlan["backfill"] {
  const first = runs.find((run) => !run.borrowsRole);
  const steps = runs
    .filter((run) => run === first || run.borrowsRole)
    .flatMap(({ monitors }) => monitors.map(({ name }) => name));
  return steps.length > 0 ? { canary: first?.canary ?? baseCanaryName(config), steps } : undefined;
}

/** An alarm mails about a monitor, unless there is none or it sees only one region of several. */
export function statusLambdaMails(config: Config, monitor: Monitor): boolean {
  return !monitor.alarm || sharedVotersOf(placementOf(monitor, config)) !== undefined;
}

export function planStatus(config: Config, runs: readonly RunPlan[]): StatusPlan {
  const scheduled = config.scriptedCanaries.filter((script) => script.scheduled);
  const layout = layoutOf(config, [...config.monitors, ...scheduled]);
  const hasDetails = config.notifications.some(({ details }) => details);
  // What is left in `page` is published.
  const { logo, password_hash, metrics, ...page } = config.status_page;
  return {
    project: config.project_name,
    page: { ...page, logo: logo && logoPath(logo), subscribe_by_email: config.subscribers && true },
    metrics,
    monitors: [
      ...config.monitors.map((monitor) => ({
        ...describe(monitor, layout, {
          email: statusLambdaMails(config, monitor),
          failuresToAlert: failuresToAlertOf(monitor),
          recoverAfterPasses: monitor.recover_after_passes,
          paused: isPaused(monitor),
          dependsOn: unique(requirementsOf(monitor)),
        }),
        target: monitor.show_target ? targetOf(monitor).label : undefined,
        fullTarget: hasDetails ? fullTargetOf(monitor) : undefined,
        voters: sharedVotersOf(placementOf(monitor, config)),
        agent: placementOf(monitor, config).agent,
        labels: monitor.labels,
        push: describePush(monitor),
      })),
      ...scheduled.map((script) =>
        describe(script, layout, {
          email: !script.alarm,
          failuresToAlert: scriptFailuresToAlert(script, config),
          // On a cron schedule, the next run may be days away.
          recoverAfterPasses: script.intervalSeconds === null ? undefined : config.recover_after_passes,
          paused: false,
          dependsOn: [],
        }),
      ),
    ],
    components: describeComponents(config, layout),
    maintenance: config.maintenance,
    announcements: config.announcements,
    channels: config.notifications.map((channel) => (config.warnings ? channel : { warnings: false, ...channel })),
    emailWarnings: config.warnings,
    ackLinks: config.ack_links || undefined,
    backfill: backfillOf(config, runs),
    agents:
      config.agents.length > 0 ? config.agents.map((name) => ({ name, uploadSeconds: UPLOAD_SECONDS })) : undefined,
    scriptedCanaries: scheduled.map(({ name, schedule, intervalSeconds, timeoutSeconds }) => ({
      name,
      schedule: schedule.expression,
      intervalSeconds,
      timeoutSeconds,
    })),
  };
}
