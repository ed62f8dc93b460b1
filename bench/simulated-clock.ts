// A clock that jumps to the next sleeper whenever nothing else is going on. It stands still during loopback requests.
import { subscribe, unsubscribe } from "node:diagnostics_channel";
import type { Socket } from "node:net";
import timers, { setImmediate as nextTurn } from "node:timers/promises";

export class SimulatedClock {
  private readonly sleepers: { until: number; wake(): void }[] = [];

  constructor(private time: number) {}

  readonly now = (): number => this.time;

  readonly sleep = (ms: number): Promise<void> =>
    new Promise((wake) => {
      const until = this.time + ms;
      this.sleepers.splice(this.sleepers.findLastIndex((other) => other.until <= until) + 1, 0, { until, wake });
    });

  /** Keeps time until `work` is done. The pauses after a lost write, which use Node's timer, follow it too. */
  async run(work: () => Promise<unknown>): Promise<void> {
    let [openSockets, isDone] = [0, false];
    const onSocket = (message: unknown): void => {
      openSockets++;
      (message as { socket: Socket }).socket.once("close", () => openSockets--);
    };
    const { setTimeout } = timers;
    subscribe("net.client.socket", onSocket);
    Object.assign(timers, { setTimeout: this.sleep });
    const tick = async (): Promise<void> => {
      for (let quietTurns = 0; !isDone; await nextTurn()) {
        quietTurns = openSockets > 0 ? 0 : quietTurns + 1;
        const next = quietTurns > 2 ? this.sleepers.shift() : undefined;
        if (!next) continue;
        [this.time, quietTurns] = [next.until, 0];
        next.wake();
      }
    };
    try {
      await Promise.all([work().finally(() => (isDone = true)), tick()]);
    } finally {
      Object.assign(timers, { setTimeout });
      unsubscribe("net.client.socket", onSocket);
    }
  }
}
