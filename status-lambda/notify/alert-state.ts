// What is remembered about alerts. It is saved with the runs that caused them, so none is lost or made twice.
import type { Acknowledgement } from "../../model/alerts/acknowledgements";
import type { StoredOutage } from "../../model/alerts/open-alerts";
import type { PublishedAnnouncement, UpdateStatus } from "../../model/formats/published";
import type { SeenNotice } from "../../model/notices/seen";

export interface Dependant {
  monitor: string;
  displayName: string;
}

/** How many monitors a message names before it counts the rest. */
export const NAMES_LISTED = 10;

/**
 * One event. `cleared` ends a warning, and goes only to services that track incidents. `unchecked` says that Perch
 * itself cannot check. An `announcement` has its title as `displayName`, and its latest update as `reason`.
 */
export interface Alert {
  kind: "down" | "reminder" | "acknowledged" | "recovered" | "warning" | "cleared" | "unchecked" | "announcement";
  /** The same from the first alert about an outage or a warning to the last. */
  incident: string;
  /** What a service that tracks incidents files it under. Version 1 had none, and used the project and `incident`. */
  dedupKey?: string;
  /** Empty when it is about `several`, or about an agent. */
  monitor: string;
  /** The agent that has fallen silent. */
  agent?: string;
  displayName: string;
  group?: string;
  reason: string;
  /** With what was observed. Only a channel with `details` gets it. */
  fullReason?: string;
  startedAt: number;
  /** When it recovered, or else when the alert was made. */
  at: number;
  /** The time since `startedAt` that fell in maintenance. */
  maintenanceMs?: number;
  /** When the outage's alert was raised. A message's link finds its alerts by this. */
  raisedAt?: number;
  flapping?: boolean;
  /** For one that is flapping, the passes in a row that its recovery needs. */
  passesToRecover?: number;
  /** The channel gets it only now, because nobody has acknowledged it. */
  escalated?: boolean;
  /** Set on a `down` for a pager whose incident is acknowledged, although the outage no longer is. */
  pagesAgain?: boolean;
  acknowledgement?: Pick<Acknowledgement, "until" | "message">;
  announcement?: { status: UpdateStatus; impact: PublishedAnnouncement["impact"] };
  /** Set on a `recovered` that closes an alert although no check has passed. */
  stopped?: "removed" | "paused";
  /** Monitors that are, or were, down only for the same reason. */
  dependants?: Dependant[];
  /** Set on a `recovered` that ends a real fault, while an expiry assertion still fails. */
  faultOnly?: boolean;
  several?: { count: number; displayNames: string[] };
  /** The channel has had no earlier word of this incident. */
  unheard?: boolean;
}

export const keyOf = ({ dedupKey, incident }: Alert): string => dedupKey ?? incident;
/** The same length as the page gives. */
export function durationOf(alert: Pick<Alert, "startedAt" | "at" | "maintenanceMs">): number {
  return alert.at - alert.startedAt - (alert.maintenanceMs ?? 0);
}

export const isOutage = ({ kind }: Alert): boolean => kind === "down" || kind === "reminder";
/** No monitor's name holds a colon. */
export const silenceName = (agent: string): string => `agent:${agent}`;
/** Whom it is about. Empty when that is `several` monitors. */
export const subjectOf = ({ monitor, agent }: Alert): string => (agent === undefined ? monitor : silenceName(agent));
export const isEnd = ({ kind }: Alert): boolean => kind === "recovered" || kind === "cleared";

export function severalOf(monitors: readonly { displayName: string }[]): Alert["several"] {
  return { count: monitors.length, displayNames: monitors.slice(0, NAMES_LISTED).map((each) => each.displayName) };
}

/** Enough to close an alert after its monitor has left the config. */
export type Subject = Pick<Alert, "displayName" | "group" | "reason" | "startedAt">;

/**
 * A monitor's latest outage that people were told about, or an agent's silence. One that version 1 opened has only the
 * required fields.
 */
export interface OutageAlert extends StoredOutage {
  /** A late record can move an incident's start, so it is looked up by the run that confirmed it. */
  confirmedAt: number;
  /** For each channel with reminders, how many have been sent. */
  reminders: [channel: string, count: number][];
  /** The channels that have heard that it is acknowledged. */
  acknowledgedTo?: string[];
  /** The channels that got it only as a dependant in another monitor's alert. */
  listedUnder?: [channel: string, monitor: string][];
  flapping?: boolean;
  expiryOnly?: boolean;
  /** It is down with its parent, and has not yet failed enough runs for an alert of its own. */
  unconfirmed?: boolean;
}

export interface WarningAlert {
  name: string;
  key: string;
  summary: string;
  /** The regions whose latest result has it. */
  regions: string[];
  /** For an expiry, as of the latest run that reported it. */
  daysLeft?: number;
  /** The latest run that showed it. */
  seenAt?: number;
  /** No region shows it now. It is remembered for a while, in case it comes back. */
  gone?: boolean;
  /** It has come back after it had gone. */
  flapping?: boolean;
  sent?: { subject: Subject; incident: string; dedupKey: string; channels: string[]; remindersPassed: number };
}

/** A fault of Perch's own that people have been told of. */
export interface OwnFault {
  summary: string;
  /** Each agent is a machine with faults of its own. Unset for the runners on AWS. */
  agent?: string;
  /** When it is forgotten, unless a run has it again. */
  until: number;
  channels: string[];
}

/** One alert at a pager that stands for many outages. Those are given by their dedup keys. */
export interface Storm {
  channel: string;
  alert: Alert;
  /** How many it has held in all. */
  size: number;
  members: string[];
  /** Those that stayed down, and have had an alert of their own since. */
  stragglers: string[];
  /** Since when only a few have been left. */
  thinnedAt?: number;
  /** The pager has been told that all its members are acknowledged. */
  acknowledged?: true;
}

export type QueuedAlert = Alert & { queuedAt: number };

/** One message. It is the same on every try. */
export interface Delivery {
  id: string;
  alerts: QueuedAlert[];
  createdAt: number;
}

export interface ChannelQueue {
  channel: string;
  /** Messages that are being sent, or one that has failed. */
  outgoing: Delivery[];
  waiting: QueuedAlert[];
  /** Set by a service's Retry-After, or by the invocation that is sending. */
  notBefore: number;
  claimedBy?: string;
  /** The end of the pause after its last message, which the next invocation has to keep too. */
  pausedUntil?: number;
  /** When the owner was last mailed that the channel is failing, if it has not worked since. */
  reportedAt?: number;
  /** When the owner was last mailed that its settings are out of date. */
  advisedAt?: number;
}

export interface AlertState {
  outages: OutageAlert[];
  warnings: WarningAlert[];
  ownFaults: OwnFault[];
  /** Kept only while a channel takes announcements. */
  announced?: SeenNotice[];
  storms: Storm[];
  queues: ChannelQueue[];
  /** It is the archive's copy, and may lack the latest alerts. */
  isCopy?: true;
}

export const NO_ALERTS: AlertState = { outages: [], warnings: [], ownFaults: [], storms: [], queues: [] };

/** The copy for the archive. Waiting messages stay out of it, since restoring it would send them again. */
export const withoutWaiting = (alerts: AlertState): AlertState => ({ ...alerts, queues: [], isCopy: true });

export const isSending = ({ queues }: AlertState, now: number): boolean =>
  queues.some(({ claimedBy, notBefore }) => claimedBy !== undefined && notBefore > now);

/** Adds what a restored backup knows about monitors that `own` has never alerted about. */
export function inheritAlerts(own: AlertState, restored: AlertState): AlertState {
  const union = <T extends { name: string }>(first: T[], second: T[]): T[] => {
    const names = new Set(first.map(({ name }) => name));
    return [...first, ...second.filter(({ name }) => !names.has(name))];
  };
  const storms = restored.storms.filter(({ alert }) => !own.storms.some((each) => keyOf(each.alert) === keyOf(alert)));
  return {
    ...own,
    outages: union(own.outages, restored.outages),
    warnings: union(own.warnings, restored.warnings),
    storms: [...own.storms, ...storms],
  };
}
