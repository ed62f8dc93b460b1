import type { Message } from "./message";

export interface Post {
  url: string;
  /** JSON. */
  body: string;
  headers?: Record<string, string>;
}

export interface Reply {
  status: number;
  retryAfter: string | undefined;
  /** The start of the body. */
  text: string;
  /** The body, when it is a JSON object. */
  json: Record<string, unknown>;
}

/** What one service needs. The channel's secret references are already filled in. */
export interface Driver<C> {
  post(channel: C, message: Message): Post;
  /** The pause between two messages that the service's rate limit calls for. */
  gapMs: number;
  /** For a service that must get every alert whole. Others get one message, which is cut to fit. */
  alertsPerMessage?: number;
  /** The service tracks incidents, so each alert has to be closed. */
  tracksIncidents?: boolean;
  /** What it gets may page someone, so it gets warnings only with `warnings = true`, and none of Perch's own faults. */
  mayPage?: boolean;
  /** A program reads it, which may not know the event for an acknowledgement. It gets that only with `ack_links`. */
  hasFixedEvents?: boolean;
  /** How long a 429 says to wait, where that is not in Retry-After. */
  retryAfterSeconds?(reply: Reply): unknown;
  /** Whether the same message must not be sent again, besides after a 400 or a 413. */
  isFinal?(reply: Reply): boolean;
  /** A 2xx with which the service says that it sent nothing. */
  nothingSentStatus?: number;
  /** What the owner should do about a refusal, and the settings that get the message through until then. */
  remedy?(reply: Reply): { advice: string; settings?: Partial<C> } | undefined;
}

export const withPath = (base: string, path: string): string => base.replace(/\/+$/, "") + path;
