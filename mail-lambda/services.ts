import type { DocumentStore } from "../model/storage/document";
import type { Store } from "../model/storage/store";

/** Mail to this recipient will never be accepted, though mail to others may be. */
export class RecipientRefused extends Error {}

export interface Transport {
  /** Mails a second. */
  rate(): Promise<number>;
  send(to: string, mime: Buffer): Promise<void>;
}

/** What the mailer is given, on AWS and under `perch dev`. */
export interface MailServices {
  history: DocumentStore;
  site: Pick<Store, "get">;
  transport: Transport;
  pageUrl: string;
  /** Stays the same when a call that was killed is tried again. */
  callId: string;
  now(): number;
  sleep(ms: number): Promise<void>;
  remainingMs(): number;
  log: Pick<Console, "info" | "error">;
}
