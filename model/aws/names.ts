// Names in AWS that both the stack and the operating commands need.
import { HEARTBEAT_STEP } from "../formats/run-record";
import type { Settings } from "../schema/config";

export const METRIC_NAMESPACES = { synthetics: "CloudWatchSynthetics", lambda: "Perch" } as const;
export const SUCCESS_METRIC = "SuccessPercent";

type Project = Pick<Settings, "project_name">;

export const topicName = ({ project_name }: Project): string => `${project_name}-alerts`;
/** An email channel's topic, from the name or the ARN of the alerts' own. */
export const channelTopic = (topic: string, channel: string): string => `${topic}-${channel}`;
export const statusFunctionName = ({ project_name }: Project): string => `${project_name}-status`;
export const pingFunctionName = ({ project_name }: Project): string => `${project_name}-ping`;
export const mailFunctionName = ({ project_name }: Project): string => `${project_name}-mail`;
export const mailAlarmName = ({ project_name }: Project): string => `${project_name}/subscriber mail failing`;
export const stepAlarmName = ({ project_name }: Project, monitor: string): string => `${project_name}/${monitor} down`;
export const statusSilenceAlarmName = ({ project_name }: Project): string => `${project_name} status page not running`;
export const statusAlarmName = ({ project_name }: Project): string => `${project_name} status page failing`;
export const heartbeatAlarmName = (canary: string): string => `${canary}/${HEARTBEAT_STEP} missing`;

/** The first canary's name, which starts those of other shards and intervals. */
export const baseCanaryName = ({ canary, project_name }: Pick<Settings, "canary" | "project_name">): string =>
  canary.name ?? project_name;
/** The function and the schedule of the lambda runner. */
export const runnerName = (canary: string): string => `${canary}-runner`;
export const logGroupOf = (functionName: string): string => `/aws/lambda/${functionName}`;

/** The archive, which holds all of history and is what people back up. */
export const STATE_KEY = "state/state.json.gz";
/** What is rewritten often, and can be made again from the archive and the run records. */
export const LIVE_PREFIX = "state/live/";
/** Each registry's last answer about a domain. */
export const REGISTRATIONS_PREFIX = `${LIVE_PREFIX}registrations/`;
export const LIVE_KEYS = {
  state: `${LIVE_PREFIX}current.json.gz`,
  days: `${LIVE_PREFIX}days.json.gz`,
  details: `${LIVE_PREFIX}details.json.gz`,
  manifest: `${LIVE_PREFIX}manifest.json.gz`,
} as const;
/** What commands write: incidents, maintenance and the register of jobs. A change calls the status Lambda. */
export const DOCUMENTS_PREFIX = "state/documents/";
export const PINGS_PREFIX = "state/pings/";
export const SET_ASIDE_PREFIX = "set-aside/";

/** How long the history bucket keeps what the state can be rebuilt from. */
export const RETENTION_DAYS = { records: 35, stateVersions: 7, liveVersions: 1 } as const;
