import type { X509Certificate } from "node:crypto";
import type { Phase } from "../../model/formats/attempt-trace";
import type { Assertion } from "../../model/schema/assertions";
import { Findings } from "./findings";

export interface Hop {
  method?: string;
  url?: URL;
  address?: string;
  timingsMs: Partial<Record<Phase, number>>;
  /** A function, because parsing a certificate is slow and few traces are ever read. */
  readCertificate?: () => X509Certificate | undefined;
  httpVersion?: string;
  status?: number;
}

/** What an attempt notes as it goes. Nothing is formatted or masked until `describeAttempt` is called. */
export class Trace {
  readonly hops: Hop[] = [];
  /** Whether each assertion that was reached passed. */
  readonly assertions = new Map<Assertion, boolean>();
  readonly findings = new Findings();
  /** A hint for `perch check` about something that is no failure, but may be a mistake in the config. */
  note: string | undefined;

  /** The current hop. A check that makes a single connection need not start one. */
  get hop(): Hop {
    return this.hops.at(-1) ?? this.startHop();
  }

  /** Returns a function that adds the time up to a later `elapsedMs` to this phase of the current hop. */
  startPhase(phase: Phase, sinceMs: number): (elapsedMs: number) => void {
    const { timingsMs } = this.hop;
    const earlierMs = timingsMs[phase] ?? 0;
    return (elapsedMs) => void (timingsMs[phase] = earlierMs + elapsedMs - sinceMs);
  }

  startHop(method?: string, url?: URL): Hop {
    const hop = { method, url, timingsMs: {} };
    this.hops.push(hop);
    return hop;
  }
}
