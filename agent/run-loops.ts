import { setTimeout as sleep } from "node:timers/promises";
import type { AgentRun } from "../model/planning/agent-plan";
import { SECOND } from "../model/util/time";

/** Repeats each of a plan's runs at its own interval. */
export class RunLoops {
  private loops = new Map<string, AbortController>();

  /** `perform` must not reject. */
  constructor(private readonly perform: (run: AgentRun) => Promise<void>) {}

  /** A run that is new or has changed starts at once, and the others keep their rhythm. */
  follow(runs: readonly AgentRun[]): void {
    const before = this.loops;
    this.loops = new Map(
      runs.map((run) => {
        const key = JSON.stringify(run);
        return [key, before.get(key) ?? this.start(run)];
      }),
    );
    for (const [key, loop] of before) if (!this.loops.has(key)) loop.abort();
  }

  private start(run: AgentRun): AbortController {
    const loop = new AbortController();
    void this.repeat(run, loop.signal);
    return loop;
  }

  private async repeat(run: AgentRun, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const next = performance.now() + run.intervalSeconds * SECOND;
      await this.perform(run);
      await sleep(Math.max(0, next - performance.now()), undefined, { signal }).catch(() => undefined);
    }
  }
}
