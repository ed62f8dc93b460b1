// Finds what is new in a run: for the log, and to decide whether it can wait for the next regular upload.
import type { AgentRunReport } from "../model/agents/protocol";
import { failuresToAlertOf } from "../model/monitors/alerting";
import type { Monitor } from "../model/schema/monitors";

interface Streak {
  status: string;
  runs: number;
  /** Passes in a row since its last failure. Undefined until it has had one. */
  passes?: number;
}

export interface Changes {
  /** A verdict has changed, or this run may be the one that a message waits for. */
  isUrgent: boolean;
  lines: string[];
}

export class News {
  private readonly streaks = new Map<string, Streak>();

  changesIn({ results, unchecked = [] }: AgentRunReport, monitors: readonly Monitor[]): Changes {
    const verdicts = new Map<string, { status: string; summary?: string }>(
      results.map((result) => [result.name, result]),
    );
    for (const { names, summary } of unchecked)
      for (const name of names) verdicts.set(name, { status: "unchecked", summary });

    const changes: Changes = { isUrgent: false, lines: [] };
    for (const monitor of monitors) {
      const { name } = monitor;
      const [verdict, before] = [verdicts.get(name), this.streaks.get(name)];
      if (!verdict) continue;
      const { status, summary } = verdict;
      const runs = before?.status === status ? before.runs + 1 : 1;
      const isPass = status === "up" || status === "degraded";
      const passes = status === "down" ? 0 : before?.passes === undefined ? undefined : before.passes + Number(isPass);
      this.streaks.set(name, { status, runs, passes });
      changes.isUrgent ||= isPass && passes === (monitor.recover_after_passes ?? 1);
      changes.isUrgent ||= runs <= (status === "down" ? failuresToAlertOf(monitor) : 1);
      if (status !== (before?.status ?? "up"))
        changes.lines.push(`${name}: ${status}${summary ? ` (${summary})` : ""}`);
    }
    return changes;
  }
}
