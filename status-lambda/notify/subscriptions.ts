import { EMAIL_CHANNEL } from "../../model/monitors/alerting";
import type { StatusMonitor, StatusPlan } from "../../model/planning/status-plan";
import { isEmail } from "../../model/schema/channels";
import { MINUTE } from "../../model/util/time";
import { driverFor } from "./channels";

/** What a channel wants to hear about, and in what pieces. */
export interface Subscription {
  name: string;
  getsOutages(monitor: StatusMonitor): boolean;
  getsWarnings(monitor: StatusMonitor): boolean;
  /** Whether it hears that Perch cannot check the monitor. */
  getsUnchecked(monitor: StatusMonitor): boolean;
  getsAcknowledgements: boolean;
  getsAnnouncements?: boolean;
  remindEveryMs?: number;
  /** It escalates: it hears of an outage only when the alert has gone this long unacknowledged. */
  afterMs?: number;
  /** The service tracks incidents, so each alert has to be closed. */
  tracksIncidents: boolean;
  alertsPerMessage?: number;
}

export function subscriptionsOf({ channels, emailWarnings, ackLinks }: StatusPlan): Subscription[] {
  const configured = channels.map((channel): Subscription => {
    const driver = isEmail(channel) ? undefined : driverFor(channel);
    const { tracksIncidents = false, mayPage, hasFixedEvents, alertsPerMessage } = driver ?? {};
    const isForOutages = mayPage === true || channel.after_minutes !== undefined;
    const scope = channel.monitors && new Set(channel.monitors);
    const covers = ({ name }: StatusMonitor): boolean => scope?.has(name) ?? true;
    return {
      name: channel.name,
      getsOutages: covers,
      getsWarnings: (monitor) => (channel.warnings ?? !isForOutages) && covers(monitor),
      getsUnchecked: (monitor) => !isForOutages && covers(monitor),
      remindEveryMs: channel.remind_every_minutes && channel.remind_every_minutes * MINUTE,
      afterMs: channel.after_minutes && channel.after_minutes * MINUTE,
      getsAcknowledgements: ackLinks ?? !hasFixedEvents,
      getsAnnouncements: channel.announcements,
      tracksIncidents,
      alertsPerMessage,
    };
  });
  const email: Subscription = {
    name: EMAIL_CHANNEL,
    getsOutages: (monitor) => monitor.email,
    getsWarnings: () => emailWarnings,
    getsUnchecked: () => true,
    getsAcknowledgements: true,
    tracksIncidents: false,
  };
  return [...configured, email];
}
