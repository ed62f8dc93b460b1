// What subscribers have been told, and what is still on its way. It holds no address.
import type { MaintenanceStage } from "../formats/status-words";
import type { SeenNotice } from "../notices/seen";
import { isListOf, type StoredDocument } from "../storage/document";
import { isRecord } from "../util/collections";
import { SUBSCRIBERS_PREFIX } from "./list";

/** It only points into the page, so mail that is still to be sent has any correction, and stops after a deletion. */
export type News =
  | { kind: "announcement"; id: string; updateTimes: string[] }
  | { kind: "maintenance"; id: string; stage: MaintenanceStage }
  | { kind: "outage" | "recovery"; rows: string[] };

export interface Seen {
  announcements: SeenNotice[];
  maintenance: SeenNotice[];
  /** The rows that subscribers last heard were down. */
  down: string[];
  /** Those of them that have been paused since. */
  paused?: string[];
}

/** Recipients are served in the order of their keys: all up to `upTo`, and those in `ahead`. */
export interface Progress {
  upTo: string;
  ahead: string[];
}

export interface Mailing {
  news: News;
  queuedAt: number;
  progress: Progress;
}

export interface MailerState {
  seen: Seen;
  mailings: Mailing[];
  confirmations: Progress;
  /** A hash of the renames that the list has been brought up to. */
  moves?: string;
  /** The one call that may send. */
  lease?: { callId: string; until: number };
  /** Why sending last stopped, until it works again. */
  problem?: string;
}

export const NOT_STARTED: Progress = { upTo: "", ahead: [] };

export const MAILER_STATE: StoredDocument<MailerState> = {
  key: `${SUBSCRIBERS_PREFIX}mailer.json`,
  version: 1,
  isValid: ({ seen, mailings, confirmations }) =>
    isRecord(seen) &&
    [seen.announcements, seen.maintenance].every((list) => isListOf(list, { id: "string", steps: "object" })) &&
    Array.isArray(seen.down) &&
    isListOf(mailings, { news: "object", queuedAt: "number", progress: "object" }) &&
    isListOf([confirmations], { upTo: "string", ahead: "object" }),
  empty: { seen: { announcements: [], maintenance: [], down: [] }, mailings: [], confirmations: NOT_STARTED },
  remedy: "The mailer replaces it within a minute.",
};
