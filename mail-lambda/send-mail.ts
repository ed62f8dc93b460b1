// One call of the mailer: it queues what is new on the page, and sends until nothing is left or its time is up.
import type { SubscriberPlan } from "../model/planning/subscriber-plan";
import { readDocument, updateDocument } from "../model/storage/document";
import { choiceResolver } from "../model/subscribers/choices";
import { SUBSCRIBERS, type Subscriber } from "../model/subscribers/list";
import {
  MAILER_STATE,
  NOT_STARTED,
  type MailerState,
  type Mailing,
  type Progress,
} from "../model/subscribers/mailer-state";
import { readRequests } from "../model/subscribers/requests";
import { messageOf } from "../model/util/errors";
import { shortHash } from "../model/util/short-hash";
import { plural } from "../model/util/text";
import { DAY, iso, SECOND } from "../model/util/time";
import { remainingOf, sendBatch, type Delivery } from "./batch";
import { confirmationLetter, storyOf, subscriberFooter, type Letter } from "./letters";
import { mimeOf } from "./mime";
import { findNews } from "./news";
import { readPublicPage, type PublicPage } from "./public-page";
import type { MailServices } from "./services";
import { isLeasedToAnother, LeaseHeld, readState, saveState } from "./state-keeper";

/** How long it sends before it reads the page, the list and the form's requests again. */
const ROUND_MS = 10 * SECOND;
const RESERVE_MS = 30 * SECOND;
const MAX_FAILED_BATCHES = 4;

/** SES quotes addresses in its errors. */
const withoutAddresses = (error: unknown): string => messageOf(error).replace(/[^\s<>/]+@[^\s<>]+/g, "(address)");

/** Some mails, and how to note their progress. */
interface Job {
  deliveries: Delivery[];
  progress: Progress;
  record(state: MailerState, progress: Progress): MailerState;
}

class Mailer {
  private rate: number | undefined;
  private failedBatches = 0;
  private readonly totals = { sent: 0, refused: 0, lastRefusal: "" };

  constructor(
    private readonly plan: SubscriberPlan,
    private readonly services: MailServices,
    private state: MailerState,
    /** With no record of what was told, all that is on the page counts as told. */
    private hasLostState: boolean,
  ) {}

  async run(): Promise<void> {
    const { remainingMs, log } = this.services;
    try {
      while (remainingMs() > RESERVE_MS) {
        const job = await this.nextJob();
        if (!job) break;
        await this.sendForARound(job);
      }
      if (this.state.lease) await this.save(this.state, { keepLease: false });
    } catch (error) {
      if (error instanceof LeaseHeld) return;
      const problem = withoutAddresses(error);
      if (!this.hasLostState) await this.save({ ...this.state, problem }, { keepLease: false }).catch(() => undefined);
      // A cause would put the addresses into the log.
      throw new Error(`Mail to subscribers has stopped, and will be tried again: ${problem}`);
    } finally {
      const { sent, refused, lastRefusal } = this.totals;
      if (sent > 0) log.info(`Sent ${plural(sent, "mail")} to subscribers.`);
      if (refused > 0) log.error(`SES refused ${plural(refused, "recipient")}: ${lastRefusal}`);
    }
  }

  private async save(next: MailerState, options = { keepLease: true }): Promise<void> {
    this.state = await saveState(this.services, this.state, next, options);
  }

  /** Brings the queue up to date. Confirmations go first, since someone is waiting for each, and maintenance last. */
  private async nextJob(): Promise<Job | undefined> {
    const { site, history, now, log } = this.services;
    const page = await readPublicPage(site);
    if (!page) return undefined;
    const { seen, news } = findNews(this.state.seen, page, this.plan, now());
    const added = this.hasLostState ? [] : news.map((each) => ({ news: each, queuedAt: now(), progress: NOT_STARTED }));
    const queued = [...this.state.mailings, ...added];
    const fresh = queued.filter(({ queuedAt }) => queuedAt > now() - DAY);
    if (fresh.length < queued.length)
      log.error(`Gave up on ${plural(queued.length - fresh.length, "mailing")} after a day.`);

    const moves = await this.followRenames();
    const { subscribers } = fresh.length > 0 ? await readDocument(history, SUBSCRIBERS) : SUBSCRIBERS.empty;
    const due = fresh
      .map((mailing) => ({ mailing, deliveries: this.deliveriesOf(mailing, subscribers, page) }))
      .filter(({ deliveries }) => deliveries.length > 0)
      .sort((a, b) => Number(a.mailing.news.kind === "maintenance") - Number(b.mailing.news.kind === "maintenance"));
    const job = (await this.confirmations()) ?? (due[0] && firstMailing(due[0].mailing, due[0].deliveries));

    const mailings = due.map(({ mailing }) => mailing);
    const next = { ...this.state, seen, moves, mailings, problem: job && this.state.problem };
    if (job || this.hasLostState || JSON.stringify(next) !== JSON.stringify(this.state))
      await this.save(next, { keepLease: job !== undefined });
    this.hasLostState = false;
    return job;
  }

  /** Stores people's choices under today's names, so that `previous_names` need not stay in the config. */
  private async followRenames(): Promise<string> {
    const moves = shortHash(JSON.stringify(this.plan.choices.moved));
    if (moves === this.state.moves) return moves;
    const resolve = choiceResolver(this.plan.choices);
    await updateDocument(this.services.history, SUBSCRIBERS, ({ subscribers }) => ({
      subscribers: subscribers.map((each) => ({ ...each, components: each.components && resolve(each.components) })),
    }));
    return moves;
  }

  private delivery(key: string, to: string, letter: () => Letter): Delivery {
    return { key, to, mime: () => mimeOf(letter(), to, this.plan, this.services.now()) };
  }

  private async confirmations(): Promise<Job | undefined> {
    const { history, now, pageUrl } = this.services;
    const all = (await readRequests(history, now())).map(({ email, token, at }) =>
      this.delivery(iso(at), email, () => confirmationLetter(this.plan, pageUrl, token)),
    );
    const progress = this.state.confirmations;
    const deliveries = remainingOf(all, progress);
    if (deliveries.length === 0) return undefined;
    return { deliveries, progress, record: (state, confirmations) => ({ ...state, confirmations }) };
  }

  private deliveriesOf({ news, progress }: Mailing, subscribers: readonly Subscriber[], page: PublicPage): Delivery[] {
    const { plan } = this;
    const { pageUrl, now } = this.services;
    const story = storyOf(news, { plan, page, pageUrl, now: now() });
    if (!story) return [];
    const rows = new Set(story.rows);
    const all = subscribers.flatMap(({ email, token, components }) => {
      const followed = components?.filter((name) => rows.has(name)) ?? story.rows;
      if (rows.size > 0 && followed.length === 0) return [];
      return this.delivery(token, email, () => ({
        ...story.tell(followed),
        ...subscriberFooter(plan, pageUrl, token),
      }));
    });
    return remainingOf(all, progress);
  }

  private async sendForARound({ deliveries, progress, record }: Job): Promise<void> {
    const { transport, now, sleep, remainingMs } = this.services;
    const end = now() + ROUND_MS;
    this.rate ??= await transport.rate();
    while (deliveries.length > 0 && now() < end && remainingMs() > RESERVE_MS) {
      const result = await sendBatch(deliveries, progress, this.rate, this.services);
      const { sent, refusals, error } = result;
      [progress, deliveries] = [result.progress, remainingOf(deliveries, result.progress)];
      this.totals.sent += sent;
      this.totals.refused += refusals.length;
      if (refusals.length > 0) this.totals.lastRefusal = withoutAddresses(refusals.at(-1));
      await this.save({ ...record(this.state, progress), problem: sent > 0 ? undefined : this.state.problem });
      this.failedBatches = error && sent === 0 ? this.failedBatches + 1 : 0;
      if (this.failedBatches >= MAX_FAILED_BATCHES) throw error;
      if (error) await sleep(2 ** this.failedBatches * SECOND);
    }
  }
}

function firstMailing({ progress }: Mailing, deliveries: Delivery[]): Job {
  const record: Job["record"] = (state, reached) => ({
    ...state,
    mailings: state.mailings.map((mailing, index) => (index === 0 ? { ...mailing, progress: reached } : mailing)),
  });
  return { deliveries, progress, record };
}

export async function sendMail(plan: SubscriberPlan, services: MailServices): Promise<void> {
  const state = await readState(services);
  if (state && isLeasedToAnother(state, services)) return;
  if (!state) services.log.error(`${MAILER_STATE.key} is corrupt, and is replaced. Mail that was on its way is lost.`);
  const restarted = { ...MAILER_STATE.empty, confirmations: { upTo: iso(services.now()), ahead: [] } };
  await new Mailer(plan, services, state ?? restarted, !state).run();
}
