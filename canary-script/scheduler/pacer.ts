// Starts checks no faster than this process can finish them. Otherwise answers would wait unread behind other checks'
// handshakes, and that wait would be reported as the endpoint's latency.
import { performance } from "node:perf_hooks";
import { ownWorkMs } from "../attempt/stopwatch";

/** The work that is started at once. A batch runs on warm CPU caches, but each of its checks waits for the others. */
const BATCH_MS = 10;
/** However slow the process is, it starts a check this often, so that a run still ends in time. */
const MAX_MS_PER_CHECK = 10;
/** The time per check is a moving average. Each batch multiplies the weight of earlier ones by this. */
const DECAY = 0.9;
/** The next batch is due after this share of a batch's work. It still waits for a busy process, but none sits idle. */
const DUE_AFTER_SHARE = 0.85;
/** Timers fire late. A batch up to this late does not put off the next one, whose checks may then wait that much longer. */
const MAX_CATCH_UP_MS = 4;
/** A turn of the event loop that takes longer than this had other work to do. */
const BUSY_TURN_MS = 0.15;
const MAX_BUSY_TURNS = 10;

/** Wall time, so it includes any time for which Lambda holds the process back. */
const busyMs = (): number => performance.eventLoopUtilization().active - ownWorkMs();

export class Pacer {
  private readonly waiting: (() => void)[] = [];
  private scheduled = false;
  private nextBatchAt = 0;
  private busyMsAtLastBatch = busyMs();
  /** Begins with a guess of 2 ms for each check, since most of a check's work comes only with the server's answer. */
  private recent = { busyMs: 40, checks: 20 };

  /** Resolves when the next check may start. */
  turn(): Promise<void> {
    return new Promise((resolve) => {
      this.waiting.push(resolve);
      this.schedule();
    });
  }

  private schedule(): void {
    if (this.scheduled || this.waiting.length === 0) return;
    this.scheduled = true;
    const delayMs = this.nextBatchAt - performance.now();
    if (delayMs >= 1) setTimeout(() => this.startWhenIdle(0), delayMs);
    else this.startWhenIdle(0);
  }

  private startWhenIdle(busyTurns: number): void {
    const turnStart = performance.now();
    setImmediate(() => {
      const wasBusy = performance.now() - turnStart > BUSY_TURN_MS;
      if (wasBusy && busyTurns < MAX_BUSY_TURNS) this.startWhenIdle(busyTurns + 1);
      else this.startBatch();
    });
  }

  private startBatch(): void {
    const { recent } = this;
    const busyNow = busyMs();
    recent.busyMs = recent.busyMs * DECAY + Math.max(0, busyNow - this.busyMsAtLastBatch);
    this.busyMsAtLastBatch = busyNow;
    const msPerCheck = Math.min(MAX_MS_PER_CHECK, recent.busyMs / recent.checks);
    const batch = this.waiting.splice(0, Math.max(1, Math.floor(BATCH_MS / msPerCheck)));
    recent.checks = recent.checks * DECAY + batch.length;
    const startedAt = Math.max(this.nextBatchAt, performance.now() - MAX_CATCH_UP_MS);
    this.nextBatchAt = startedAt + batch.length * msPerCheck * DUE_AFTER_SHARE;
    this.scheduled = false;
    for (const start of batch) start();
    this.schedule();
  }
}
