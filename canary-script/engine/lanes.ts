export type Release = () => void;

/** Lets a limited number of tasks go at once. */
export class Lanes {
  private readonly urgent: ((release: Release) => void)[] = [];
  private readonly patient: ((release: Release) => void)[] = [];
  private scheduled = false;

  constructor(private free: number) {}

  /** A task that can wait goes after every one that cannot. */
  acquire({ canWait = false } = {}): Promise<Release> {
    return new Promise((resolve) => {
      (canWait ? this.patient : this.urgent).push(resolve);
      this.schedule();
    });
  }

  // One start for each turn of the event loop. Started in a burst, the first checks would sit with their answers unread
  // while the rest were set up, and that wait would be reported as the endpoint's latency.
  private schedule(): void {
    if (this.scheduled || this.free === 0 || this.urgent.length + this.patient.length === 0) return;
    this.scheduled = true;
    setImmediate(() => {
      this.scheduled = false;
      this.free--;
      (this.urgent.shift() ?? this.patient.shift())?.(() => {
        this.free++;
        this.schedule();
      });
      this.schedule();
    });
  }
}
