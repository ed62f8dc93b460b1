// The alerts that can be acknowledged. The status Lambda keeps them in the live state, for `perch ack` and the links too.

/** What is kept of an outage that people have been told about, as far as others read it. */
export interface StoredOutage {
  /** The monitor's, or `agent:NAME`. */
  name: string;
  /** Set for an agent's silence. */
  agent?: string;
  incident: string;
  /** The latest comes last. A real fault during a failed expiry assertion has to page again, and so gets its own. */
  dedupKeys?: string[];
  sentAt: number;
  /** When it became news anew: for a real fault on top of an expiry, or by staying down after its parent. */
  renewedAt?: number;
  /** The monitor that it went down with, until it has failed enough runs by itself. */
  parent?: string;
  /** The channels that got an alert for this monitor itself. */
  channels?: string[];
  /** Enough to close an alert after its monitor has left the config. */
  subject?: { displayName: string; group?: string; reason: string; startedAt: number };
  /** Of the latest failure, for messages that no record sets off. `reason` is kept only for channels with details. */
  latest?: { summary: string; reason?: string };
  /** When the outage ended, once that has been sent too. */
  closedAt?: number;
}

export interface StoredAlerts {
  outages: StoredOutage[];
  storms: { alert: { dedupKey?: string }; members: string[] }[];
}

export const isOpen = ({ closedAt }: StoredOutage): boolean => closedAt === undefined;

/** No later alert has the same, so what acknowledges this one can never quiet another. */
export const alertKeyOf = ({ dedupKeys, incident }: StoredOutage): string => dedupKeys?.at(-1) ?? incident;

/** Escalation counts from here, since nobody could have acknowledged it sooner. */
export const raisedAtOf = ({ renewedAt, sentAt }: StoredOutage): number => renewedAt ?? sentAt;

/** One alert, which may be a storm's; or those of one message, by its channel and when they were raised. */
export type AlertSelector = string | [channel: string, ...raisedAt: number[]];

/** Empty once they are over. */
export function selectOutages({ outages, storms }: StoredAlerts, selector: AlertSelector): StoredOutage[] {
  const open = outages.filter(isOpen);
  if (typeof selector === "string") {
    const keys = new Set(storms.find(({ alert }) => alert.dedupKey === selector)?.members ?? [selector]);
    return open.filter((outage) => keys.has(alertKeyOf(outage)));
  }
  const [channel, ...times] = selector;
  return open.filter((outage) => outage.channels?.includes(channel) && times.includes(raisedAtOf(outage)));
}
