// Times an endpoint, and leaves Perch's own delays out. Every correction of a latency is here.

/** Exceeding a limit by less than this is ordinary jitter. */
const TOLERANCE_MS = 50;

let spentMs = 0;
/** The running stopwatches of attempts that cannot be repeated, and so must be timed exactly. */
const exact = new Set<Stopwatch>();

/** Like performance.now(), but it stands still during `ownWork`. */
const endpointClock = (): number => performance.now() - spentMs;

/** The total time that `ownWork` has taken in this process. */
export const ownWorkMs = (): number => spentMs;

/** Runs slow synchronous work. No socket is read meanwhile, so its duration is left out of every check's latency. */
export function ownWork<T>(work: () => T): T {
  const stoppedAt = endpointClock();
  try {
    return work();
  } finally {
    spentMs = performance.now() - stoppedAt;
  }
}

/** Whether slow work would now spoil a latency that cannot be measured again. */
export const isTimingExactly = (): boolean => exact.size > 0;

export class Stopwatch {
  /** Set once the endpoint has answered. */
  latencyMs: number | undefined;
  /** Own work that was left out of the latency. The answer may have come at any moment of it. */
  private blockedMs = 0;
  private before = { elapsedMs: 0, blockedMs: 0 };
  /** Undefined while paused. */
  private since: { clock: number; ownWorkMs: number } | undefined;

  constructor() {
    this.resume();
  }

  get isPaused(): boolean {
    return this.since === undefined;
  }

  get elapsedMs(): number {
    return this.before.elapsedMs + (this.since ? endpointClock() - this.since.clock : 0);
  }

  private get blockedSoFarMs(): number {
    return this.before.blockedMs + (this.since ? spentMs - this.since.ownWorkMs : 0);
  }

  pause(): void {
    this.before = { elapsedMs: this.elapsedMs, blockedMs: this.blockedSoFarMs };
    this.since = undefined;
  }

  resume(): void {
    this.since ??= { clock: endpointClock(), ownWorkMs: spentMs };
  }

  rewindTo(elapsedMs: number): void {
    this.before.elapsedMs -= this.elapsedMs - elapsedMs;
  }

  /** Makes slow work wait for this answer, or for the call of the function that it returns. */
  timeExactly(): () => void {
    exact.add(this);
    return () => void exact.delete(this);
  }

  /** `measuredMs` is a latency that another program took, which Perch's own work cannot have delayed. */
  answered(measuredMs?: number): number {
    exact.delete(this);
    this.blockedMs = measuredMs === undefined ? this.blockedSoFarMs : 0;
    return (this.latencyMs = Math.max(1, Math.round(measuredMs ?? this.elapsedMs)));
  }

  /** Whether the answer may have come after the deadline, though it was read in time. */
  mayHaveMissed(deadlineMs: number): boolean {
    return this.latencyMs !== undefined && this.latencyMs + this.blockedMs > deadlineMs + TOLERANCE_MS;
  }

  /** Whether the latency is within a limit only because own work was left out of it. */
  isInDoubt(limitMs: number): boolean {
    return (this.latencyMs ?? Infinity) <= limitMs && this.mayHaveMissed(limitMs);
  }
}
