// One try at sending one message. No error names the URL, which can hold the credential.
import type { SecretReader } from "../../model/aws/secrets";
import { fillReferences, mapTemplates, secretReferencesOf } from "../../model/monitors/references";
import type { HttpChannel } from "../../model/schema/channels";
import { codeOrNameOf, messageOf } from "../../model/util/errors";
import { retryAfterMs } from "../../model/util/retry-after";
import { HOUR } from "../../model/util/time";
import { UNTRUSTED_CHAIN_ERRORS } from "../../model/util/tls";
import { driverFor } from "./channels";
import type { Driver, Reply } from "./driver";
import type { Message } from "./message";
import { post } from "./post";
import { reasonFor, SHORTEST_CREDENTIAL } from "./refusal";

export const SEND_MS = 10_000;
const DEFAULT_RETRY_AFTER_MS = 30_000;

export interface SendFailure {
  problem: string;
  /** The service will never take this message. */
  final?: boolean;
  retryAfterMs?: number;
}

export interface SendResult {
  failure?: SendFailure;
  /** The message got through, but the channel's settings are out of date. */
  advice?: string;
}

function waitAfter429(driver: Driver<HttpChannel>, reply: Reply, now: number): number {
  const fromBody = Number(driver.retryAfterSeconds?.(reply) || NaN) * 1000;
  const waits = [retryAfterMs(reply.retryAfter, now) ?? NaN, fromBody].filter((wait) => !Number.isNaN(wait));
  return waits.length === 0 ? DEFAULT_RETRY_AFTER_MS : Math.min(HOUR, Math.max(0, ...waits));
}

/** `followed` is the advice that led to these settings, if they are not the config's. */
async function sendFilled(
  channel: HttpChannel,
  message: Message,
  secrets: string[],
  followed?: string,
): Promise<SendResult> {
  const driver = driverFor(channel);
  const request = driver.post(channel, message);
  const reply = await post(request, channel, SEND_MS);
  const { status } = reply;
  if (status >= 200 && status < 300 && status !== driver.nothingSentStatus) return { advice: followed };

  const { advice, settings } = driver.remedy?.(reply) ?? {};
  if (settings && !followed) return sendFilled({ ...channel, ...settings } as HttpChannel, message, secrets, advice);
  const answer = [`the service answered HTTP ${status}`, reasonFor(reply, request, secrets)].filter(Boolean).join(": ");
  const problem = advice ? `${answer}; ${advice}` : answer;
  if (status === 429) return { failure: { problem, retryAfterMs: waitAfter429(driver, reply, message.sentAt) } };
  return { failure: { problem, final: status === 400 || status === 413 || driver.isFinal?.(reply) } };
}

/** It never throws. */
export async function send(channel: HttpChannel, message: Message, readSecret: SecretReader): Promise<SendResult> {
  const secrets = new Map<string, string>();
  try {
    for (const reference of secretReferencesOf(channel)) secrets.set(reference, (await readSecret(reference)).trim());
  } catch (error) {
    return { failure: { problem: messageOf(error) } };
  }
  const filled = mapTemplates(channel, (text) => fillReferences(text, (reference) => secrets.get(reference) ?? ""));
  const headerValues = Object.values(filled.headers ?? {}).filter(({ length }) => length >= SHORTEST_CREDENTIAL);
  return sendFilled(filled, message, [...secrets.values(), ...headerValues]).catch((error: unknown) => {
    const code = codeOrNameOf(error);
    const fix = UNTRUSTED_CHAIN_ERRORS.includes(code) ? "; to trust it, set ca_certificate or allow_self_signed" : "";
    return { failure: { problem: `the request failed (${code})${fix}` } };
  });
}
