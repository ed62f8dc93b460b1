export type Release = () => void;

/** Limits how many tasks run at once. */
export class Semaphore {
  private readonly waiting: ((release: Release) => void)[] = [];
  private readonly waitingLowPriority: ((release: Release) => void)[] = [];

  constructor(private free: number) {}

  /** A low-priority task starts only when no other task is waiting. */
  acquire({ lowPriority = false } = {}): Promise<Release> {
    return new Promise((resolve) => {
      (lowPriority ? this.waitingLowPriority : this.waiting).push(resolve);
      this.startNext();
    });
  }

  private startNext(): void {
    const start = this.free > 0 && (this.waiting.shift() ?? this.waitingLowPriority.shift());
    if (!start) return;
    this.free--;
    start(() => {
      this.free++;
      this.startNext();
    });
  }
}
