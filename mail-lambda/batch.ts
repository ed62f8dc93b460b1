// Sends a few mails at an even pace, and says how far it got.
import type { Progress } from "../model/subscribers/mailer-state";
import { compareText } from "../model/util/collections";
import { SECOND } from "../model/util/time";
import { RecipientRefused, type MailServices } from "./services";

/** Requests do not arrive as evenly as they leave, and SES drops what is over its rate. */
const SHARE_OF_RATE = 0.9;

export interface Delivery {
  /** Its place in the order of sending. */
  key: string;
  to: string;
  mime(): Promise<Buffer>;
}

export interface BatchResult {
  progress: Progress;
  sent: number;
  refusals: RecipientRefused[];
  /** What stopped it. */
  error?: unknown;
}

/** Those that are still to be sent, in order. */
export function remainingOf<Item extends { key: string }>(items: readonly Item[], { upTo, ahead }: Progress): Item[] {
  return items.filter(({ key }) => key > upTo && !ahead.includes(key)).sort((a, b) => compareText(a.key, b.key));
}

/** One second's worth, which is therefore the most that a kill can make it send twice. */
export async function sendBatch(
  remaining: readonly Delivery[],
  before: Progress,
  rate: number,
  { transport, sleep }: MailServices,
): Promise<BatchResult> {
  const batch = remaining.slice(0, Math.ceil(rate));
  const [done, refusals, errors] = [new Set<string>(), [] as RecipientRefused[], [] as unknown[]];
  const send = async ({ key, to }: Delivery, mime: Buffer): Promise<void> => {
    try {
      await transport.send(to, mime);
    } catch (error) {
      if (!(error instanceof RecipientRefused)) return void errors.push(error);
      refusals.push(error);
    }
    done.add(key);
  };
  const underWay: Promise<void>[] = [];
  let pause: Promise<void> | undefined;
  for (const delivery of batch) {
    const [mime] = await Promise.all([delivery.mime(), pause]);
    if (errors.length > 0) break;
    underWay.push(send(delivery, mime));
    pause = sleep(SECOND / (rate * SHARE_OF_RATE));
  }
  await Promise.all([...underWay, pause]);

  const firstUnsent = batch.findIndex(({ key }) => !done.has(key));
  const upTo = (firstUnsent === -1 ? batch.at(-1) : batch[firstUnsent - 1])?.key ?? before.upTo;
  const progress = { upTo, ahead: [...before.ahead, ...done].filter((key) => key > upTo) };
  return { progress, sent: done.size - refusals.length, refusals, error: errors[0] };
}
