import { EMAIL_CHANNEL } from "../../model/monitors/alerting";
import type { StatusMonitor, StatusPlan } from "../../model/planning/status-plan";
import { MINUTE } from "../../model/util/time";
import { driverFor } from "./channels";

/** What a channel wants to hear about, and in what pieces. */
export interface Subscription {
  name: string;
  getsOutages(monitor: StatusMonitor): boolean;
  getsWarnings(monitor: StatusMonitor): boolean;
  /** Whether it hears that Perch cannot check the monitor. */
  getsUnchecked(monitor: StatusMonitor): boolean;
  remindEveryMs?: number;
  /** The service tracks incidents, so each alert has to be closed. */
  tracksIncidents: boolean;
  alertsPerMessage?: number;
}

export function subscriptionsOf({ channels, emailWarnings }: StatusPlan): Subscription[] {
  const configured = channels.map((channel): Subscription => {
    const { tracksIncidents = false, mayPage = false, alertsPerMessage } = driverFor(channel);
    const scope = channel.monitors && new Set(channel.monitors);
    const covers = ({ name }: StatusMonitor): boolean => scope?.has(name) ?? true;
    return {
      name: channel.name,
      getsOutages: covers,
      getsWarnings: (monitor) => (channel.warnings ?? !mayPage) && covers(monitor),
      getsUnchecked: (monitor) => !mayPage && covers(monitor),
      remindEveryMs: channel.remind_every_minutes && channel.remind_every_minutes * MINUTE,
      tracksIncidents,
      alertsPerMessage,
    };
  });
  const email: Subscription = {
    name: EMAIL_CHANNEL,
    getsOutages: (monitor) => monitor.email,
    getsWarnings: () => emailWarnings,
    getsUnchecked: () => true,
    tracksIncidents: false,
  };
  return [...configured, email];
}
