import type { Socket } from "node:net";
import type { FailureKind } from "../../model/formats/failure-kinds";
import { factsOf, type Activity } from "./activities";
import { AddressPolicy } from "./address-policy";
import { Deadline } from "./deadline";
import { ownExceptions } from "./exceptions";
import { Stopwatch } from "./stopwatch";
import { Trace } from "./trace";
import { CheckFailure } from "./verdict";

/** The run ended before the attempt's own deadline, so the attempt says nothing about the endpoint. */
export class OutOfTime extends Error {}

/** The life of one attempt at a check. It ends with its work, its deadline or an exception, and closes what it owns. */
export class Attempt {
  readonly stopwatch = new Stopwatch();
  addressPolicy = new AddressPolicy();
  /** It was cut off before its work had ended. */
  expired = false;
  private readonly deadline: Deadline;
  private readonly sockets = new Set<Socket>();
  private activity: { doing: Activity; kind: FailureKind } = { doing: "starting", kind: "timeout" };
  private endPhase: ((elapsedMs: number) => void) | undefined;
  private cleanups: (() => void)[] | undefined = [];
  private expire!: (error: unknown) => void;
  private readonly expiry = new Promise<never>((_, reject) => (this.expire = reject));

  private constructor(
    timeoutMs: number,
    cutoff: number,
    readonly trace: Trace,
  ) {
    this.expiry.catch(() => (this.expired = true));
    this.deadline = new Deadline(this.stopwatch, timeoutMs, cutoff, (limit) =>
      this.expire(limit === "cutoff" ? new OutOfTime() : this.timeoutFailure(timeoutMs)),
    );
    this.deadline.schedule();
  }

  /** Settles as `work` does, or fails at the deadline. `cutoff` is when the run ends, by performance.now(). */
  static async run<T>(
    timeoutMs: number,
    cutoff: number,
    work: (attempt: Attempt) => Promise<T>,
    trace = new Trace(),
  ): Promise<T> {
    const attempt = new Attempt(timeoutMs, cutoff, trace);
    const onException = (error: unknown): boolean => {
      attempt.expire(error);
      return !attempt.ended;
    };
    try {
      return await attempt.race(ownExceptions(onException, () => work(attempt)));
    } finally {
      attempt.end();
    }
  }

  get latencyMs(): number | undefined {
    return this.stopwatch.latencyMs;
  }

  get elapsedMs(): number {
    return this.stopwatch.elapsedMs;
  }

  get remainingMs(): number {
    return this.deadline.remainingMs;
  }

  get ended(): boolean {
    return this.cleanups === undefined;
  }

  /** Starts an activity. If the deadline passes during it, the failure says that it timed out `doing` this. */
  enter(doing: Activity, kind: FailureKind = "timeout"): void {
    if (this.ended) throw new OutOfTime();
    this.activity = { doing, kind };
    // Whatever follows the answer is Perch's own work.
    if (this.latencyMs !== undefined) return;
    const { elapsedMs } = this;
    this.endPhase?.(elapsedMs);
    this.endPhase = this.trace.startPhase(factsOf(doing).phase, elapsedMs);
  }

  /** Records the latency. Call it as soon as the response has arrived, so that assertions do not count towards it. */
  answered(measuredMs?: number): number {
    this.endPhase?.(this.elapsedMs);
    return this.stopwatch.answered(measuredMs);
  }

  onEnd(cleanup: () => void): void {
    if (this.cleanups) this.cleanups.push(cleanup);
    else cleanup();
  }

  /** Closes the socket when the attempt ends. */
  own<S extends Socket>(socket: S): S {
    this.sockets.add(socket);
    this.onEnd(() => this.sockets.has(socket) && socket.destroy());
    return socket;
  }

  /** Leaves it to the caller to close the socket. */
  disown<S extends Socket>(socket: S): S {
    this.sockets.delete(socket);
    return socket;
  }

  /** Settles as `work` does, or fails at the deadline. */
  race<T>(work: Promise<T>): Promise<T> {
    return Promise.race([work, this.expiry]);
  }

  /** Stops the stopwatch and the deadline while Perch waits for itself, as in a queue or on a lazy import. */
  async untimed<T>(work: () => Promise<T>): Promise<T> {
    this.pause();
    return work().finally(() => this.resume());
  }

  pause(): void {
    this.stopwatch.pause();
    this.moveDeadline();
  }

  resume(): void {
    this.stopwatch.resume();
    this.moveDeadline();
  }

  /** Sets the stopwatch and the deadline back to an earlier `elapsedMs`, for a request that is sent again. */
  rewindTo(elapsedMs: number): void {
    this.endPhase?.(this.elapsedMs);
    this.endPhase = undefined;
    this.stopwatch.rewindTo(elapsedMs);
    this.moveDeadline();
  }

  private moveDeadline(): void {
    if (!this.ended) this.deadline.schedule();
  }

  private timeoutFailure(timeoutMs: number): CheckFailure {
    const { doing, kind } = this.activity;
    const { nextStep, asksResolver: resolverSilent } = factsOf(doing);
    return new CheckFailure(kind, `timed out after ${timeoutMs} ms ${doing}`, {
      transient: true,
      nextStep,
      resolverSilent,
    });
  }

  private end(): void {
    if (this.latencyMs === undefined) this.endPhase?.(this.elapsedMs);
    this.deadline.cancel();
    const cleanups = this.cleanups ?? [];
    this.cleanups = undefined;
    for (const cleanup of cleanups) cleanup();
  }
}
