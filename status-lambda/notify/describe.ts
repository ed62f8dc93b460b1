// Adds to a channel's alerts what the config says of their monitors, and their links, at the time that they are sent.
import { ackUrl, type LinkKey } from "../../model/alerts/ack-links";
import type { AlertSelector } from "../../model/alerts/open-alerts";
import { incidentUrl, rowUrl } from "../../model/formats/links";
import { publicScopeOf } from "../../model/notices/scope";
import type { StatusPlan } from "../../model/planning/status-plan";
import { unique } from "../../model/util/collections";
import { isOutage, keyOf, type Alert } from "./alert-state";

/** More would make the link too long. A message has alerts of so many rounds only after a long backlog. */
const ROUNDS_IN_LINK = 20;

export interface DescribedAlert extends Alert {
  /** Its place on the page, if it is public. */
  url?: string;
  runbook?: string;
  target?: string;
  ackUrl?: string;
}

export interface DescribedAlerts {
  alerts: DescribedAlert[];
  /** For all of the outages among them. */
  ackUrl?: string;
}

export interface Addresses {
  pageUrl: string;
  apiUrl?: string;
  linkKey?: LinkKey;
}

export function describeAlerts(
  alerts: readonly Alert[],
  channel: { name: string; details?: boolean },
  plan: StatusPlan,
  { pageUrl, apiUrl, linkKey }: Addresses,
): DescribedAlerts {
  const sign = (selector: AlertSelector): string | undefined =>
    plan.ackLinks && apiUrl && linkKey ? ackUrl(apiUrl, linkKey, selector) : undefined;
  const monitors = new Map(plan.monitors.map((monitor) => [monitor.name, monitor]));
  const rowsOf = publicScopeOf(plan);
  const rounds = unique(alerts.filter(isOutage).flatMap(({ raisedAt }) => raisedAt ?? []));
  return {
    alerts: alerts.map((alert) => {
      const monitor = monitors.get(alert.monitor);
      const [row] = rowsOf([alert.monitor]);
      return {
        ...alert,
        url: alert.announcement ? incidentUrl(pageUrl, alert.incident) : row && rowUrl(pageUrl, row),
        runbook: monitor?.runbook,
        target: channel.details ? monitor?.fullTarget : undefined,
        fullReason: channel.details ? alert.fullReason : undefined,
        ackUrl: isOutage(alert) ? sign(keyOf(alert)) : undefined,
      };
    }),
    ackUrl: rounds.length > 0 && rounds.length <= ROUNDS_IN_LINK ? sign([channel.name, ...rounds]) : undefined,
  };
}
