// Rules that tie where and when a monitor runs to the stack's settings and to the monitors that it depends on.
import { alarmPolicyOf } from "../../monitors/alerting";
import { CHECK_TYPES } from "../../monitors/check-types";
import { predecessorsOf } from "../../monitors/dependencies";
import { isHttp } from "../../monitors/monitor-kinds";
import { placementOf } from "../../planning/placement";
import { RUNNERS } from "../../planning/runners";
import type { Settings } from "../../schema/config";
import type { Monitor } from "../../schema/monitors";
import { formatInterval } from "../../util/time";
import { quote, type Place } from "../diagnostics/problems";
import type { Entry } from "./monitor-list";
import { ONE_LATE_RUN } from "./setting-rules";

const USE_AN_AGENT = 'Add agents = ["home"] to the config, and location = "home" to the monitor';

function checkAgentKeys(place: Place, monitor: Monitor, agents: readonly string[] | undefined): void {
  const { location, interval_seconds, interval_minutes } = monitor;
  if (location !== undefined && agents?.includes(location) === false) {
    const hint =
      place.suggest(location, () => new Set(agents)) || " Add it there, or remove location to check from AWS.";
    place.report(`there is no agent ${quote(location)} in agents.${hint}`, ["location"]);
  }
  if (interval_seconds !== undefined && location === undefined)
    place.refuse(["interval_seconds"], interval_seconds, `AWS checks at most once a minute. ${USE_AN_AGENT}`);
  else if (interval_seconds !== undefined && interval_minutes !== undefined)
    place.refuse(["interval_seconds"], interval_seconds, "give either it or interval_minutes");
  if (location !== undefined && isHttp(monitor) && monitor.authentication?.type === "SIGV4")
    place.refuse(["authentication", "type"], "SIGV4", "an agent has no AWS credentials to sign with. Remove location");
}

function checkRunnable(place: Place, monitor: Monitor, settings: Settings): void {
  const { label, offers } = RUNNERS[placementOf(monitor, settings).runner];
  if (offers.includes(CHECK_TYPES[monitor.type].needs)) return;
  const fix = monitor.location === undefined ? USE_AN_AGENT : "Remove location";
  place.refuse(["type"], monitor.type, `${label} cannot run that check. ${fix}`);
}

function checkChain(place: Place, monitor: Monitor, parents: readonly Monitor[], settings: Settings): void {
  const where = ({ location }: Monitor): string => (location ? `on the agent ${quote(location)}` : "on AWS");
  const when = (each: Monitor): string => `every ${formatInterval(placementOf(each, settings).intervalSeconds)}`;
  const describe = parents.some((parent) => where(parent) !== where(monitor)) ? where : when;
  const other = parents.find((parent) => describe(parent) !== describe(monitor));
  if (!other) return;
  const intervalKey = (monitor.interval_seconds ?? other.interval_seconds) ? "interval_seconds" : "interval_minutes";
  place.report(
    `it runs ${describe(monitor)} and depends on ${quote(other.name)}, which runs ${describe(other)}. ` +
      `A chain runs together, so give both the same ${describe === where ? "location" : intervalKey}.`,
  );
}

/** Skips a rule that depends on an invalid setting, since that setting now holds its default. */
export function checkPlacements(entries: readonly Entry[], settings: Settings, invalidKeys: ReadonlySet<string>): void {
  const byName = new Map(entries.map(({ name, monitor }) => [name, monitor]));
  for (const { place, monitor } of entries) {
    if (!monitor) continue;
    checkAgentKeys(place, monitor, invalidKeys.has("agents") ? undefined : settings.agents);
    checkRunnable(place, monitor, settings);
    const parents = predecessorsOf(monitor).flatMap((name) => byName.get(name) ?? []);
    if (!invalidKeys.has("canary_interval_minutes")) checkChain(place, monitor, parents, settings);
    const hasAlarm = monitor.alarm && monitor.location === undefined;
    const countsMissingData = settings.alarm_missing_data === "breaching" && !alarmPolicyOf(monitor).mayLackData;
    if (hasAlarm && countsMissingData && monitor.alarm_after_failures === 1)
      place.refuse(["alarm_after_failures"], 1, ONE_LATE_RUN);
  }
}
