// Version 2 kept the messages of all channels in one list, which becomes a queue for each.
import { entryOf } from "../../model/util/collections";
import { NO_ALERTS, type Alert, type AlertState, type ChannelQueue } from "../notify/alert-state";
import { emptyQueue, latestWords } from "../notify/queue";

export interface DeliveryV2 {
  id: string;
  channel: string;
  alerts: Alert[];
  createdAt: number;
  notBefore: number;
  claimedBy?: string;
}

export interface AlertStateV2 extends Pick<AlertState, "outages" | "warnings"> {
  outbox: DeliveryV2[];
  failingChannels: [channel: string, reportedAt: number][];
}

export function migrateAlerts2({ outages, warnings, outbox, failingChannels }: AlertStateV2): AlertState {
  const queues = new Map<string, ChannelQueue>(
    failingChannels.map(([channel, reportedAt]) => [channel, { ...emptyQueue(channel), reportedAt }]),
  );
  for (const { id, channel, alerts, createdAt, notBefore, claimedBy } of outbox) {
    const queue = entryOf(queues, channel, () => emptyQueue(channel));
    const queued = alerts.map((alert) => ({ ...alert, queuedAt: createdAt }));
    // A channel's first message may have been tried, so it keeps its id. No other has, unless it is being sent.
    if (queue.outgoing.length === 0)
      Object.assign(queue, { outgoing: [{ id, alerts: queued, createdAt }], notBefore, claimedBy });
    else for (const alert of queued) queue.waiting.push({ ...alert, unheard: !claimedBy && alert.kind === "down" });
  }
  const trimmed = [...queues.values()].map((queue) => ({ ...queue, waiting: latestWords(queue.waiting) }));
  return { ...NO_ALERTS, outages, warnings, queues: trimmed };
}
