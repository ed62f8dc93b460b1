// The people who get mail. Nothing copies this document, and its old versions expire after a day.
import { isListOf, type StoredDocument } from "../storage/document";

export const SUBSCRIBERS_PREFIX = "subscribers/";
export const MAX_SUBSCRIBERS = 10_000;

export interface Subscriber {
  email: string;
  /** In the links of their mail. It can change or end this subscription, and nothing else. */
  token: string;
  since: number;
  /** Rows of the page. Unset for all of them, including future ones. */
  components?: string[];
}

export const SUBSCRIBERS: StoredDocument<{ subscribers: Subscriber[] }> = {
  key: `${SUBSCRIBERS_PREFIX}list.json`,
  version: 1,
  isValid: ({ subscribers }) => isListOf(subscribers, { email: "string", token: "string", since: "number" }),
  empty: { subscribers: [] },
  remedy: 'Restore its previous version, or delete it and run "perch subscribers add" on your backup.',
};

export class ListIsFull extends Error {
  constructor(readonly wanted: number) {
    super(`${wanted} subscribers are more than ${MAX_SUBSCRIBERS}`);
  }
}

/** Someone who is on the list keeps their token, so that the links in their earlier mail still work. */
export function withSubscribers(list: readonly Subscriber[], added: readonly Subscriber[]): Subscriber[] {
  const byEmail = new Map(list.map((subscriber) => [subscriber.email, subscriber]));
  for (const each of added)
    byEmail.set(each.email, { ...(byEmail.get(each.email) ?? each), components: each.components });
  if (byEmail.size > MAX_SUBSCRIBERS) throw new ListIsFull(byEmail.size);
  return [...byEmail.values()];
}
