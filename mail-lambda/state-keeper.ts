// The mailer's state, which only the call that holds its lease may change.
import { CorruptDocument, readDocument, updateDocument } from "../model/storage/document";
import { MAILER_STATE, type MailerState } from "../model/subscribers/mailer-state";
import { rethrow } from "../model/util/errors";
import { MINUTE } from "../model/util/time";
import type { MailServices } from "./services";

/** Each write renews it. After a kill, the next call takes over once it has run out. */
const LEASE_MS = MINUTE;

export class LeaseHeld extends Error {}

/** Undefined when it is corrupt. */
export function readState({ history }: MailServices): Promise<MailerState | undefined> {
  return readDocument(history, MAILER_STATE).catch((error: unknown) =>
    error instanceof CorruptDocument ? undefined : rethrow(error),
  );
}

export function isLeasedToAnother({ lease }: MailerState, { callId, now }: MailServices): boolean {
  return lease !== undefined && lease.callId !== callId && lease.until > now();
}

/** Replaces `from` with `to`, and keeps the lease or gives it up. Throws LeaseHeld if another call has written since. */
export function saveState(
  services: MailServices,
  from: MailerState,
  to: MailerState,
  { keepLease }: { keepLease: boolean },
): Promise<MailerState> {
  const { history, callId, now } = services;
  const next = { ...to, lease: keepLease ? { callId, until: now() + LEASE_MS } : undefined };
  const change = (stored: MailerState): MailerState => {
    // It finds its own write after a lost response.
    if ([from, next].some((own) => JSON.stringify(own) === JSON.stringify(stored))) return next;
    throw new LeaseHeld();
  };
  return updateDocument(history, MAILER_STATE, change, { replaceCorrupt: true, backup: from });
}
