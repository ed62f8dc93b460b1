// Advice on a valid config: what works on a laptop and may not on AWS. None of it stops a command.
import { isSyntheticsTagKey } from "../aws/tags";
import type { Config } from "../config/config";
import { ConfigError, quote } from "../config/diagnostics/problems";
import { expectsClosedPort } from "../monitors/closed-port";
import { alarmsOfKind, planAlarms } from "../planning/alarm-plan";
import { planRuns, type RunPlan } from "../planning/run-plan";
import { isEmail } from "../schema/channels";
import type { Monitor } from "../schema/monitors";
import { unique } from "../util/collections";
import { nameMonitors } from "./name-monitors";
import { loopbackAdvice, reachabilityAdvice } from "./reachability";
import { routingAdvice } from "./routing";

const SNS_MAILS_PER_SECOND = 10;
export const MYSQL_PORT = 3306;

/** A list that fits no run can still be checked locally. Synth is where it is refused. */
function plansIfAny(config: Config): RunPlan[] {
  try {
    return planRuns(config);
  } catch (error) {
    if (error instanceof ConfigError) return [];
    throw error;
  }
}

function mailFloodAdvice(config: Config): string[] {
  if (config.alert_email.length === 0) return [];
  const mailing = alarmsOfKind(planAlarms(config, plansIfAny(config), ""), "step").filter(({ notifies }) => notifies);
  if (mailing.length <= SNS_MAILS_PER_SECOND) return [];
  return [
    `${config.source}: one outage could fire ${mailing.length} alarms at once, and SNS suspends an address that gets more than ` +
      `${SNS_MAILS_PER_SECOND} mails in a second. Give the less vital monitors alarm = false, so that they share one mail.`,
  ];
}

function mysqlAdvice({ source }: Config, monitors: readonly Monitor[]): string[] {
  const bare = monitors.filter(
    (monitor) =>
      monitor.type === "tcp" && monitor.port === MYSQL_PORT && !monitor.protocol && !expectsClosedPort(monitor),
  );
  if (bare.length === 0) return [];
  return [
    `${source}: ${nameMonitors(bare)}: MySQL and MariaDB block an address after 100 connections to port ${MYSQL_PORT} that do not ` +
      'log in, and the port still opens. Set protocol = "mysql".',
  ];
}

function noEmailAdvice({ alert_email, notifications }: Config): string[] {
  if (alert_email.some((address) => !address.endsWith("@example.com"))) return [];
  const unheard = notifications.some(isEmail) ? "if Perch itself stops" : "about an outage, or if Perch itself stops";
  const fix = alert_email.length > 0 ? " Replace the one at example.com." : "";
  return [`alert_email has no real address, so nobody is mailed ${unheard}.${fix}`];
}

function canaryTagAdvice({ source, tags, canary, runner, monitors, scriptedCanaries }: Config): string[] {
  const ofCanaries = scriptedCanaries.map((script) => script.tags);
  if (runner === "synthetics" && monitors.length > 0) ofCanaries.push(canary.tags);
  const keys = unique(ofCanaries.flatMap((own) => Object.keys({ ...tags, ...own })));
  return keys
    .filter((key) => !isSyntheticsTagKey(key))
    .map(
      (key) =>
        `${source}: the tag ${quote(key)} is left off canaries, since Synthetics may refuse its key. Use only A to Z, digits and _ . : / = + -`,
    );
}

/** For `perch check`, where a loopback address or a missing alert_email is nothing unusual. */
export function checkAdvice(config: Config, checked: readonly Monitor[]): string[] {
  return [
    ...config.loadWarnings,
    ...reachabilityAdvice(config, checked),
    ...mysqlAdvice(config, checked),
    ...mailFloodAdvice(config),
    ...routingAdvice(config),
  ];
}

export function deployAdvice(config: Config): string[] {
  return [
    ...checkAdvice(config, config.monitors),
    ...loopbackAdvice(config),
    ...canaryTagAdvice(config),
    ...noEmailAdvice(config),
  ];
}
