// Claims queues for an invocation, and saves what became of each claim as it ends. No channel waits for another.
import { randomUUID } from "node:crypto";
import type { LinkKey } from "../../model/alerts/ack-links";
import { LIVE_KEYS } from "../../model/aws/names";
import type { StatusPlan } from "../../model/planning/status-plan";
import { retryOnConflict } from "../../model/storage/retry";
import { entryOf } from "../../model/util/collections";
import type { StatusServices } from "../services";
import { documentsIn } from "../state/documents";
import { loadLiveState, saveLiveState, type LiveState } from "../state/live";
import { nextRevision } from "../state/stored-json";
import type { AlertState, ChannelQueue } from "./alert-state";
import { ChannelSender } from "./channel-sender";
import { claimQueue, isIdle, releaseQueue, type Outcome } from "./queue";
import { subscriptionsOf, type Subscription } from "./subscriptions";

export class DeliveryWorker {
  private readonly subscriptions: Map<string, Subscription>;
  private readonly senders = new Map<string, ChannelSender>();
  /** Claims that have been made and not yet acted on. One whose write lost a race is never seen again. */
  private readonly unstarted = new Set<string | undefined>();
  /** By claim. Those that end during one write share the next. */
  private unsaved = new Map<string | undefined, Outcome>();
  private lastSave: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly plan: StatusPlan,
    private readonly services: StatusServices,
    /** Gets each mail that SNS refuses, and each failed write. Only the Lambda's own alarm can then tell the owner. */
    private readonly onError: (error: unknown) => void,
  ) {
    this.subscriptions = new Map(subscriptionsOf(plan).map((each) => [each.name, each]));
  }

  /** Marks what this invocation will send, for as long as it can live. Gives the same object back if that is nothing. */
  claim(alerts: AlertState, mayClaim: (channel: string) => boolean = () => true): AlertState {
    const { now, remainingMs } = this.services;
    const queues = alerts.queues.map((queue) => {
      if (queue.notBefore > now() || !mayClaim(queue.channel) || this.senders.get(queue.channel)?.leaves(queue))
        return queue;
      const claim = { claimedBy: randomUUID(), notBefore: now() + Math.ceil(remainingMs()) };
      this.unstarted.add(claim.claimedBy);
      return claimQueue(queue, this.subscriptions.get(queue.channel), claim);
    });
    return queues.every((queue, index) => queue === alerts.queues[index]) ? alerts : { ...alerts, queues };
  }

  /** Goes on with whatever is queued behind its own messages meanwhile. It can be called again before it has ended. */
  async deliver({ alerts, documents }: LiveState): Promise<void> {
    const [linkKey] = documentsIn(documents).linkKeys;
    const claimed = alerts.queues.filter(({ claimedBy }) => this.unstarted.delete(claimedBy));
    await Promise.all(claimed.map((queue) => this.serve(queue, linkKey).catch(this.onError)));
  }

  private async serve(queue: ChannelQueue, linkKey: LinkKey | undefined): Promise<void> {
    const { plan, services, onError } = this;
    const sender = entryOf(
      this.senders,
      queue.channel,
      () => new ChannelSender(queue.channel, plan, services, onError, linkKey),
    );
    const outcome = await sender.send(queue);
    this.unsaved.set(queue.claimedBy, outcome);
    const save = this.lastSave.then(() => this.save());
    this.lastSave = save.catch(() => undefined);
    const saved = await save;
    if (saved) await this.deliver(saved);
  }

  private async save(): Promise<LiveState | undefined> {
    const { history, now } = this.services;
    const outcomes = this.unsaved;
    if (outcomes.size === 0) return undefined;
    this.unsaved = new Map();
    return retryOnConflict(LIVE_KEYS.state, async () => {
      const stored = await loadLiveState(history);
      if (!stored) throw new Error(`${LIVE_KEYS.state} was deleted while messages were being sent.`);
      const { alerts: before, revision } = stored.value;
      const queues = before.queues.map((queue) => {
        const outcome = outcomes.get(queue.claimedBy);
        return outcome ? releaseQueue(queue, outcome) : queue;
      });
      const released = { ...before, queues: queues.filter((queue) => !isIdle(queue, now())) };
      // A channel that this invocation does not know may have been deployed since it began.
      const alerts = this.claim(released, (channel) => this.subscriptions.has(channel));
      const live = { ...stored.value, alerts, revision: nextRevision(revision, now()) };
      return (await saveLiveState(history, live, stored.etag)) === undefined ? undefined : live;
    });
  }
}
