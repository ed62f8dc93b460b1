import type { RunRecord, RunResult, Unchecked } from "../../model/formats/run-record";
import type { StatusMonitor } from "../../model/planning/status-plan";
import { entryOf } from "../../model/util/collections";
import type { Vote } from "../history/votes";

interface LatestRun {
  location: string;
  at: number;
  intervalMs: number;
  unchecked: Unchecked[];
}

/** History keeps one character of a result. Alerts also need its summary and warnings, from the records just read. */
export class LatestResults {
  private readonly byRegion = new Map<string, Map<string, { at: number; result: RunResult }>>();
  private readonly byRunner = new Map<string, LatestRun>();

  add(records: readonly RunRecord[]): void {
    for (const { region, canary, startedAt, intervalSeconds, results, unchecked = [] } of records) {
      const at = Date.parse(startedAt);
      const runner = `${region} ${canary}`;
      if (at >= (this.byRunner.get(runner)?.at ?? 0))
        this.byRunner.set(runner, { location: region, at, intervalMs: intervalSeconds * 1000, unchecked });
      const byName = entryOf(this.byRegion, region, () => new Map());
      for (const result of results)
        if (at >= (byName.get(result.name)?.at ?? 0)) byName.set(result.name, { at, result });
    }
  }

  /** Each runner's latest run that this invocation has read. */
  latestRuns(): Iterable<LatestRun> {
    return this.byRunner.values();
  }

  /** The result that a vote came from, if this invocation has read it. */
  resultOf(vote: Vote, { name, previousNames }: StatusMonitor): RunResult | undefined {
    const byName = this.byRegion.get(vote.region);
    const ranAs =
      byName?.get(name)?.at === vote.at ? name : previousNames.find((each) => byName?.get(each)?.at === vote.at);
    return ranAs === undefined ? undefined : byName?.get(ranAs)?.result;
  }
}
