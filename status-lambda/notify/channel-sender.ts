// Sends one channel's messages for one invocation, at the service's pace, and mails the owner about its trouble.
import { setTimeout as realSleep } from "node:timers/promises";
import type { LinkKey } from "../../model/alerts/ack-links";
import { EMAIL_CHANNEL } from "../../model/monitors/alerting";
import type { StatusPlan } from "../../model/planning/status-plan";
import { isEmail, type Channel, type HttpChannel } from "../../model/schema/channels";
import { DAY, MINUTE } from "../../model/util/time";
import type { StatusServices } from "../services";
import type { Alert, ChannelQueue, Delivery } from "./alert-state";
import { driverFor } from "./channels";
import { describeAlerts } from "./describe";
import { sendEmail, type Mail } from "./email";
import { messageFor, pageLink, type Message } from "./message";
import type { Outcome } from "./queue";
import { send, SEND_MS, type SendResult } from "./send";

const GIVE_UP_MS = DAY;
const TELL_OWNER = { afterMs: 15 * MINUTE, againAfterMs: DAY };
/** After this long the queue is read again, since what is left may have been overtaken. */
const TURN_MS = 10_000;
/** After this long it goes on only for an outage, so that a backlog leaves the invocation time for its other work. */
const BACKLOG_MS = 45_000;
/** A 429 that asks for longer, or comes more often, is left to a later invocation. */
const RATE_LIMIT_WAITS = { count: 2, maxMs: 30_000 };
const SAVE_RESERVE_MS = 15_000;

export class ChannelSender {
  /** It has failed or run out of time, and leaves the rest to a later invocation. */
  private hasStopped = false;
  private readonly startedAt: number;
  /** Undefined for the mail to `alert_email`. */
  private readonly channel: Channel | undefined;
  /** Undefined for all mail. */
  private readonly httpChannel: HttpChannel | undefined;
  private waitsLeft = RATE_LIMIT_WAITS.count;

  constructor(
    private readonly name: string,
    private readonly plan: StatusPlan,
    private readonly services: StatusServices,
    private readonly onError: (error: unknown) => void,
    private readonly linkKey: LinkKey | undefined,
  ) {
    this.channel = plan.channels.find((channel) => channel.name === name);
    this.httpChannel = this.channel && !isEmail(this.channel) ? this.channel : undefined;
    this.startedAt = services.now();
  }

  /** Whether what is in the queue is left to a later invocation. */
  leaves({ outgoing, waiting }: ChannelQueue): boolean {
    const isSpent = this.services.now() - this.startedAt > BACKLOG_MS;
    return this.hasStopped || (isSpent && outgoing.length === 0 && !waiting.some(({ kind }) => kind === "down"));
  }

  /** Sends the claimed messages in order, until one has to be tried again. */
  async send({ outgoing, waiting, pausedUntil, reportedAt, advisedAt }: ChannelQueue): Promise<Outcome> {
    const { now, log } = this.services;
    if (!this.channel && this.name !== EMAIL_CHANNEL) {
      log.error(`The channel ${this.name} is no longer in the config, so its waiting messages were dropped.`);
      return { untried: [], notBefore: 0 };
    }

    const outcome: Outcome = { untried: [...outgoing], notBefore: 0, pausedUntil, reportedAt, advisedAt };
    const missed: Delivery[] = [];
    let problem = "";
    const turnEnd = now() + TURN_MS;
    for (const delivery of outgoing) {
      this.hasStopped = !this.hasTime(0);
      if (this.hasStopped || outcome.failed || now() > turnEnd) break;
      outcome.untried.shift();
      await this.sleep((outcome.pausedUntil ?? 0) - now());
      const { failure, advice } = await this.sendOne(delivery);
      outcome.pausedUntil = this.httpChannel && now() + driverFor(this.httpChannel).gapMs;
      if (!failure) {
        outcome.reportedAt = undefined;
        outcome.advisedAt = advice === undefined ? undefined : await this.advise(advice, outcome.advisedAt);
        continue;
      }
      if (await this.waitOut(failure.retryAfterMs)) return { ...outcome, failed: delivery };

      const age = now() - delivery.createdAt;
      const givingUp = failure.final === true || age > GIVE_UP_MS;
      problem = `A message to ${this.name} was not delivered: ${failure.problem}. ${givingUp ? "It has been given up." : "It will be tried again."}`;
      log.error(problem);
      if (givingUp || age > TELL_OWNER.afterMs) missed.push(delivery);
      if (!givingUp) Object.assign(outcome, { failed: delivery, notBefore: now() + (failure.retryAfterMs ?? 0) });
    }
    this.hasStopped ||= outcome.failed !== undefined;

    if (missed.length === 0 || !this.channel) return outcome;
    const alerts = [...[...missed, ...outcome.untried].flatMap((each) => each.alerts), ...waiting];
    return { ...outcome, reportedAt: await this.reportMissed(problem, alerts, outcome.reportedAt) };
  }

  private hasTime(waitMs: number): boolean {
    return this.services.remainingMs() > waitMs + SEND_MS + SAVE_RESERVE_MS;
  }

  private async sleep(ms: number): Promise<void> {
    if (ms > 0) await (this.services.sleep ?? realSleep)(ms);
  }

  private async waitOut(retryAfterMs = Infinity): Promise<boolean> {
    if (retryAfterMs > RATE_LIMIT_WAITS.maxMs || !this.hasTime(retryAfterMs) || this.waitsLeft-- <= 0) return false;
    await this.sleep(retryAfterMs + 50);
    return true;
  }

  private messageOf({ id, alerts }: { id: string; alerts: Alert[] }): Message {
    const { pageUrl, apiUrl, now } = this.services;
    const { plan, linkKey, name, channel = { name } } = this;
    const described = describeAlerts(alerts, channel, plan, { pageUrl, apiUrl, linkKey });
    return messageFor(id, described, { project: plan.project, pageUrl, sentAt: now() });
  }

  private async sendOne(delivery: Delivery): Promise<SendResult> {
    const { httpChannel, channel, services } = this;
    if (!httpChannel) return this.mail(this.messageOf(delivery), channel?.name);
    // Only a new incident pages. Ending the old one is part of this message, so that no queue can part or swap the two.
    const ends = delivery.alerts.flatMap((alert): Alert[] =>
      alert.pagesAgain ? [{ ...alert, kind: "recovered" }] : [],
    );
    const { tracksIncidents, gapMs } = driverFor(httpChannel);
    if (tracksIncidents && ends.length > 0) {
      const result = await send(httpChannel, this.messageOf({ ...delivery, alerts: ends }), services.readSecret);
      if (result.failure) return result;
      await this.sleep(gapMs);
    }
    return send(httpChannel, this.messageOf(delivery), services.readSecret);
  }

  private async mail(mail: Mail, channel?: string): Promise<SendResult> {
    const failure = await sendEmail(mail, this.services, channel);
    if (failure) this.onError(new Error(`A mail was not sent: ${failure.problem}.`));
    return { failure };
  }

  /** Mails at most once a day, and gives the time of the latest mail. */
  private async tellOwner(title: string, lines: string[], lastAt: number | undefined): Promise<number | undefined> {
    const { now, pageUrl } = this.services;
    if (lastAt !== undefined && now() - lastAt < TELL_OWNER.againAfterMs) return lastAt;
    const entries = lines.map((line) => ({ line, details: [], links: [] }));
    const { failure } = await this.mail({ project: this.plan.project, title, entries, links: [pageLink(pageUrl)] });
    return failure ? lastAt : now();
  }

  private reportMissed(problem: string, alerts: Alert[], lastAt: number | undefined): Promise<number | undefined> {
    const lines = this.messageOf({ id: "", alerts }).entries.map(({ line }) => line);
    const intro = [problem, "This mail is sent once a day until the channel works again.", "What it missed:", ""];
    return this.tellOwner(`Messages to ${this.name} are failing`, [...intro, ...lines], lastAt);
  }

  private advise(advice: string, lastAt: number | undefined): Promise<number | undefined> {
    const line = `A message to ${this.name} was delivered, but ${advice}.`;
    this.services.log.error(line);
    return this.tellOwner(`The channel ${this.name} needs a change`, [line], lastAt);
  }
}
