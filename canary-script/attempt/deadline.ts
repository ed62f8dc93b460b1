import type { Stopwatch } from "./stopwatch";

// A timer that fires this late shows that the process was busy, so a response may have arrived in time and be unread.
const LATE_MS = 50;

/** Calls `onPassed` when the stopwatch reaches `timeoutMs`, or at `cutoff` by performance.now() if that comes first. */
export class Deadline {
  private timer: NodeJS.Timeout | undefined;
  private extended = false;

  constructor(
    private readonly stopwatch: Stopwatch,
    private readonly timeoutMs: number,
    private readonly cutoff: number,
    private readonly onPassed: (limit: "timeout" | "cutoff") => void,
  ) {}

  get remainingMs(): number {
    return this.timeoutMs - this.stopwatch.elapsedMs;
  }

  /** Call it at the start, and whenever the stopwatch is paused, resumed or rewound. */
  schedule(extraMs = 0): void {
    this.cancel();
    const timeoutAt = this.stopwatch.isPaused ? Infinity : performance.now() + Math.max(0, this.remainingMs) + extraMs;
    const dueAt = Math.min(timeoutAt, this.cutoff);
    if (dueAt === Infinity) return;
    // setImmediate lets the event loop read data that has already arrived before the deadline fails the attempt.
    const timer = setTimeout(
      () => setImmediate(() => this.timer === timer && this.onTimer(timeoutAt)),
      Math.max(0, dueAt - performance.now()),
    );
    this.timer = timer;
  }

  cancel(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private onTimer(timeoutAt: number): void {
    const lateMs = performance.now() - timeoutAt;
    if (timeoutAt > this.cutoff) this.onPassed("cutoff");
    else if (this.remainingMs > 0) this.schedule();
    else if (lateMs <= LATE_MS || this.extended) this.onPassed("timeout");
    else {
      this.extended = true;
      this.schedule(Math.min(lateMs, this.timeoutMs));
    }
  }
}
