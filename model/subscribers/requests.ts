// Addresses that were typed into the form in the last day. The mailer sends each of them one link.
import { CorruptDocument, isListOf, readDocument, type DocumentStore, type StoredDocument } from "../storage/document";
import { rethrow } from "../util/errors";
import { DAY } from "../util/time";
import { SUBSCRIBERS_PREFIX } from "./list";

export interface SubscribeRequest {
  email: string;
  token: string;
  /** No two share one, so the mailer can keep its place by it. */
  at: number;
}

export interface Requests {
  /** Oldest first. */
  requests: SubscribeRequest[];
  /** When each was made. The daily cap counts these, which stay when someone leaves. */
  times: number[];
}

export const REQUESTS: StoredDocument<Requests> = {
  key: `${SUBSCRIBERS_PREFIX}requests.json`,
  version: 1,
  isValid: ({ requests, times }) =>
    isListOf(requests, { email: "string", token: "string", at: "number" }) && Array.isArray(times),
  empty: { requests: [], times: [] },
};

/** Without those that have expired. */
export function currentRequests({ requests, times }: Requests, now: number): Requests {
  return { requests: requests.filter(({ at }) => at > now - DAY), times: times.filter((at) => at > now - DAY) };
}

/** A corrupt document counts as empty: it holds nothing that asking again cannot bring back. */
export async function readRequests(store: DocumentStore, now: number): Promise<SubscribeRequest[]> {
  const stored = await readDocument(store, REQUESTS).catch((error: unknown) =>
    error instanceof CorruptDocument ? REQUESTS.empty : rethrow(error),
  );
  return currentRequests(stored, now).requests;
}
