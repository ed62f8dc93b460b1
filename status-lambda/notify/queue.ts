// A channel's queue holds the latest word on each monitor, so it grows with the list and never with time.
import { chunks } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { isEnd, keyOf, subjectOf, type ChannelQueue, type Delivery, type QueuedAlert } from "./alert-state";
import type { Subscription } from "./subscriptions";

/** How many messages are taken from a queue at once. What stays behind can still give way to newer word. */
const MESSAGES_PER_CLAIM = 20;

export const emptyQueue = (channel: string): ChannelQueue => ({ channel, outgoing: [], waiting: [], notBefore: 0 });

/** A queue with nothing to remember is not stored. */
export function isIdle(
  { outgoing, waiting, pausedUntil = 0, reportedAt, advisedAt }: ChannelQueue,
  now: number,
): boolean {
  return outgoing.length + waiting.length === 0 && pausedUntil <= now && (reportedAt ?? advisedAt) === undefined;
}

/**
 * Keeps the last alert about each incident, in order. The end of an outage that the channel knows of always stays.
 * One that came and went unheard gives way to the monitor's next outage. An acknowledgement follows its outage, and
 * gives way to any later word.
 */
export function latestWords(alerts: readonly QueuedAlert[]): QueuedAlert[] {
  const words = new Map<string, QueuedAlert>();
  const unheardRecoveries = new Map<string, string>();
  for (const alert of alerts) {
    const { kind } = alert;
    const [key, monitor] = [keyOf(alert), subjectOf(alert)];
    const replaced = words.get(key);
    words.delete(`${key} acknowledged`);
    if (kind === "acknowledged") {
      if (replaced?.kind === "reminder") words.delete(key);
      words.set(`${key} acknowledged`, alert);
      continue;
    }
    if (kind === "reminder" && replaced?.kind === "down") continue;
    if (kind === "down" || kind === "recovered") {
      words.delete(unheardRecoveries.get(monitor) ?? key);
      unheardRecoveries.delete(monitor);
    }
    const word = replaced ? { ...alert, unheard: replaced.unheard } : alert;
    words.delete(key);
    words.set(key, word);
    if (kind === "recovered" && word.unheard) unheardRecoveries.set(monitor, key);
  }
  return [...words.values()];
}

/** A pager has nothing to resolve for an incident that it never got. */
export function worthSending(alerts: readonly QueuedAlert[], tracksIncidents: boolean): QueuedAlert[] {
  return latestWords(alerts).filter((alert) => !(tracksIncidents && isEnd(alert) && alert.unheard));
}

export function enqueue(queue: ChannelQueue, alerts: readonly QueuedAlert[], to: Subscription): ChannelQueue {
  if (alerts.length === 0) return queue;
  return { ...queue, waiting: worthSending([...queue.waiting, ...alerts], to.tracksIncidents) };
}

/** A channel that comes back must not replay old reminders, nor page someone for an outage that is over. */
function stillCurrent({ outgoing, waiting }: ChannelQueue, tracksIncidents: boolean): Delivery[] {
  if (outgoing.length === 0) return [];
  const newer = new Set(waiting.map(keyOf));
  // A pager must have an incident before that can be acknowledged.
  const replaced = new Set(waiting.filter(({ kind }) => kind !== "acknowledged").map(keyOf));
  const isOutdated = (alert: QueuedAlert): boolean =>
    alert.kind === "reminder" ? newer.has(keyOf(alert)) : tracksIncidents && replaced.has(keyOf(alert));
  return outgoing.filter(({ alerts }) => !alerts.every(isOutdated));
}

function deliveryOf(channel: string, alerts: QueuedAlert[]): Delivery {
  return {
    id: shortHash(JSON.stringify([channel, alerts])),
    // From here on the service may have them, even if this process dies before it can say so.
    alerts: alerts.map(({ unheard, ...alert }) => alert),
    createdAt: alerts.reduce((latest, { queuedAt }) => Math.max(latest, queuedAt), 0),
  };
}

export interface Claim {
  claimedBy: string;
  /** When it lapses, in case its holder dies. */
  notBefore: number;
}

/**
 * Gives the next messages to one sender, so that a recovery never overtakes its outage. Those that have been tried
 * come first, unchanged. `to` is undefined for a channel that has left the config.
 */
export function claimQueue(queue: ChannelQueue, to: Subscription | undefined, claim: Claim): ChannelQueue {
  const { tracksIncidents = false, alertsPerMessage = queue.waiting.length } = to ?? {};
  const outgoing = stillCurrent(queue, tracksIncidents);
  if (outgoing.length > 0) return { ...queue, ...claim, outgoing };
  if (queue.waiting.length === 0) return queue;

  const room = MESSAGES_PER_CLAIM * alertsPerMessage;
  const isDown = ({ kind }: QueuedAlert): number => Number(kind === "down");
  // A new outage does not wait behind a pager's backlog.
  const hasBacklog = tracksIncidents && queue.waiting.length > room;
  const next = hasBacklog ? queue.waiting.toSorted((a, b) => isDown(b) - isDown(a)) : queue.waiting;
  return {
    ...queue,
    ...claim,
    outgoing: chunks(next.slice(0, room), alertsPerMessage).map((alerts) => deliveryOf(queue.channel, alerts)),
    waiting: next.slice(room),
  };
}

/** What became of a claim. */
export interface Outcome extends Pick<ChannelQueue, "notBefore" | "pausedUntil" | "reportedAt" | "advisedAt"> {
  /** The message to try again. */
  failed?: Delivery;
  untried: Delivery[];
}

/** Ends a claim. What was never tried waits again, ahead of anything that was queued meanwhile. */
export function releaseQueue({ channel, waiting }: ChannelQueue, { failed, untried, ...times }: Outcome): ChannelQueue {
  return {
    channel,
    outgoing: failed ? [failed] : [],
    waiting: latestWords([...untried.flatMap(({ alerts }) => alerts), ...waiting]),
    ...times,
  };
}
