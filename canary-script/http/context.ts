import type { Attempt } from "../attempt/attempt";
import type { Mask } from "../attempt/mask";
import type { Semaphore } from "../attempt/semaphore";
import type { RateLimit } from "../attempt/verdict";
import type { NameResolver } from "../net/resolver";
import type { Send } from "./client";

/** What a request needs of the run that it is part of. */
export interface HttpContext {
  resolver: NameResolver;
  mask: Mask;
  /** Keeps many large responses from being in memory at once. */
  largeBodies: Semaphore;
  /** Runs preparation, such as getting a token, with a deadline of its own. It does not count as latency. */
  withOwnDeadline<T>(work: (attempt: Attempt) => Promise<T>): Promise<T>;
  /** Sends the first request in place of the engine's client. */
  firstSend?: Send;
  /** Waits until a request that got 429 may be repeated within the attempt. False when it may not. */
  waitOutRateLimit(rateLimit: RateLimit): Promise<boolean>;
}
