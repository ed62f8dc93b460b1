import type { Socket } from "node:net";
import type { Phase } from "../../model/formats/attempt-trace";
import type { FailureKind } from "../../model/formats/failure-kinds";
import { AddressPolicy } from "./address-policy";
import { factsOf, type Activity } from "./activities";
import { endpointClock, ownWorkMs } from "./own-work";
import { eventTime } from "./socket-events";
import { Trace, type Hop } from "./trace";
import { CheckFailure } from "./verdict";

// A timer that fires this late shows that the process was busy, so a response may have arrived in time and be unread.
const LATE_MS = 50;

/** The run ended before the attempt's own deadline, so the attempt says nothing about the endpoint. */
export class OutOfTime extends Error {}

/** One attempt at a check: its deadline, its latency timer, and the resources to close when it ends. */
export class Attempt {
  /** Set once the endpoint has answered. */
  latencyMs: number | undefined;
  /** The time left out of the latency because other checks had the process. The true latency may be that much higher. */
  blockedMs = 0;
  expired = false;
  addressPolicy = new AddressPolicy();
  private readonly sockets = new Set<Socket>();
  private startedAt = endpointClock();
  /** When the latency timer last started to run. An earlier event does not move it back. */
  private runningSince = this.startedAt;
  private pausedAt: number | undefined;
  /** `ownWorkMs()` at the start, moved on by any such work during a pause. */
  private ownWorkAtStart = ownWorkMs();
  private ownWorkAtPause = 0;
  /** The waits in line that were taken off the latency timer before the answer. */
  private skippedMs = 0;
  /** The phase whose time has yet to be added to the trace. */
  private timing: { hop: Hop; phase: Phase; sinceMs: number } | undefined;
  private activity: { doing: Activity; kind: FailureKind } = { doing: "starting", kind: "timeout" };
  private cleanups: (() => void)[] | undefined = [];
  private timer: NodeJS.Timeout | undefined;
  private extended = false;
  private expire!: (error: Error) => void;
  private readonly expiry = new Promise<never>((_, reject) => (this.expire = reject));

  private constructor(
    private readonly timeoutMs: number,
    private readonly cutoff: number,
    readonly trace: Trace,
  ) {
    this.expiry.catch(() => (this.expired = true));
    this.setTimer();
  }

  /** Settles as `work` does, or fails at the deadline. `cutoff` is when the run ends, by performance.now(). */
  static async run<T>(
    timeoutMs: number,
    cutoff: number,
    work: (attempt: Attempt) => Promise<T>,
    trace = new Trace(),
  ): Promise<T> {
    const attempt = new Attempt(timeoutMs, cutoff, trace);
    try {
      return await attempt.race(work(attempt));
    } finally {
      attempt.end();
    }
  }

  get elapsedMs(): number {
    return (this.pausedAt ?? endpointClock()) - this.startedAt;
  }

  /** `elapsedMs` as it stood when the event at hand happened, before it waited in line behind other sockets. */
  private get elapsedAtEventMs(): number {
    return (this.pausedAt ?? Math.max(this.runningSince, eventTime())) - this.startedAt;
  }

  get remainingMs(): number {
    return this.timeoutMs - this.elapsedMs;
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
    const { phase, startsBySending } = factsOf(doing);
    const sinceMs = this.recordTiming();
    this.timing = { hop: this.trace.hop, phase, sinceMs };
    if (!startsBySending) return;
    // Since the event, the endpoint has been waiting for Perch.
    this.skippedMs += this.elapsedMs - sinceMs;
    this.continueFrom(sinceMs);
  }

  /** Records the latency. Call it as soon as the response has arrived, so that assertions do not count towards it. */
  answered(): number {
    const latencyMs = this.recordTiming();
    const inLineMs = this.skippedMs + this.elapsedMs - latencyMs;
    this.blockedMs = ownWorkMs() - this.ownWorkAtStart + inLineMs;
    return (this.latencyMs = Math.max(1, Math.round(latencyMs)));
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

  /** Stops the latency timer and the deadline while Perch waits for itself, as in a queue or on a lazy import. */
  pause(): void {
    if (this.pausedAt !== undefined) return;
    this.pausedAt = endpointClock();
    this.ownWorkAtPause = ownWorkMs();
    this.setTimer();
  }

  resume(): void {
    if (this.pausedAt === undefined) return;
    const { elapsedMs } = this;
    this.ownWorkAtStart += ownWorkMs() - this.ownWorkAtPause;
    this.pausedAt = undefined;
    this.continueFrom(elapsedMs);
    this.setTimer();
  }

  /** Sets the latency timer and the deadline back to an earlier `elapsedMs`, for a request that is sent again. */
  rewindTo(elapsedMs: number): void {
    this.recordTiming();
    this.timing = undefined;
    this.continueFrom(elapsedMs);
    this.setTimer();
  }

  private continueFrom(elapsedMs: number): void {
    this.runningSince = this.pausedAt ?? endpointClock();
    this.startedAt = this.runningSince - elapsedMs;
  }

  /** Adds the time up to the event at hand to the current phase. Returns the elapsed time that the trace now covers. */
  private recordTiming(): number {
    const { timing, elapsedAtEventMs } = this;
    if (!timing) return elapsedAtEventMs;
    const { hop, phase, sinceMs } = timing;
    hop.timingsMs[phase] = (hop.timingsMs[phase] ?? 0) + elapsedAtEventMs - sinceMs;
    return (timing.sinceMs = elapsedAtEventMs);
  }

  private setTimer(extraMs = 0): void {
    clearTimeout(this.timer);
    const deadline =
      this.pausedAt === undefined ? performance.now() + Math.max(0, this.remainingMs) + extraMs : Infinity;
    const due = Math.min(deadline, this.cutoff);
    if (this.ended || due === Infinity) return;
    // setImmediate lets the event loop read data that has already arrived before the deadline fails the attempt.
    const timer = setTimeout(
      () => setImmediate(() => this.timer === timer && !this.ended && this.onTimer(deadline)),
      Math.max(0, due - performance.now()),
    );
    this.timer = timer;
  }

  private onTimer(deadline: number): void {
    const late = performance.now() - deadline;
    if (deadline > this.cutoff) this.expire(new OutOfTime());
    else if (this.remainingMs > 0) this.setTimer();
    else if (late > LATE_MS && !this.extended) {
      this.extended = true;
      this.setTimer(Math.min(late, this.timeoutMs));
    } else {
      const { doing, kind } = this.activity;
      this.expire(
        new CheckFailure(kind, `timed out after ${this.timeoutMs} ms ${doing}`, {
          transient: true,
          nextStep: factsOf(doing).nextStep,
        }),
      );
    }
  }

  private end(): void {
    if (this.latencyMs === undefined) this.recordTiming();
    clearTimeout(this.timer);
    const cleanups = this.cleanups ?? [];
    this.cleanups = undefined;
    for (const cleanup of cleanups) cleanup();
  }
}
