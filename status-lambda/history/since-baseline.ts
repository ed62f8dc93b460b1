// Replays the runs since the baseline. Most monitors pass every run, and those that began alike share one replay.
import type { StatusMonitor } from "../../model/planning/status-plan";
import { entryOf } from "../../model/util/collections";
import { DAY } from "../../model/util/time";
import type { MonitorBaseline } from "./baseline";
import { addTime, emptyTotals, type Totals } from "./days";
import { replayExcluding } from "./exclusions";
import type { MonitorState } from "./replay";
import type { RunLog } from "./run-log";
import { Samples, type Sample } from "./samples";

type Start = Pick<MonitorBaseline, "votes" | "incidents" | "exclusions" | "sharedStateIndex">;

/** The totals are of these runs alone. */
export interface Replayed extends MonitorState {
  all: Totals;
  today: Totals;
  last24Hours: Totals;
}

export class SinceBaseline {
  private readonly samples: Samples;
  private readonly shared = new Map<string, Replayed>();

  constructor(
    log: RunLog,
    private readonly day: { start: number; end: number },
    private readonly windowsEnd: number,
  ) {
    this.samples = new Samples(log);
  }

  samplesOf(name: string, { votes }: Start): Sample[] {
    // A late run that belongs before others of this monitor has to wait for the next baseline.
    const summedUpTo = votes.at(-1)?.at ?? -Infinity;
    return this.samples.of(name).filter(({ run }) => run.at > summedUpTo);
  }

  replay(monitor: StatusMonitor, start: Start): Replayed {
    const { name } = monitor;
    const nameList = this.samples.listAlwaysUpIn(name);
    if (nameList === undefined || start.sharedStateIndex === undefined) return this.replayAlone(monitor, start);

    const key = `${nameList} ${start.sharedStateIndex} ${monitor.failuresToAlert}`;
    const replayed = entryOf(this.shared, key, () => this.replayAlone(monitor, start));
    const votes = replayed.votes.map((vote) => {
      const unchanged = start.votes.find(({ region, at }) => region === vote.region && at === vote.at);
      return { ...vote, latencyMs: unchanged?.latencyMs ?? this.samples.latencyIn(name, vote) };
    });
    return { ...replayed, votes };
  }

  private replayAlone({ name, failuresToAlert }: StatusMonitor, start: Start): Replayed {
    const [all, today, last24Hours] = [emptyTotals(), emptyTotals(), emptyTotals()];
    const judging = { failuresToAlert, exclusions: start.exclusions };
    const state = replayExcluding(start, this.samplesOf(name, start), judging, (at, kind, ms) => {
      addTime(all, kind, ms);
      if (at >= this.day.start && at < this.day.end) addTime(today, kind, ms);
      if (at > this.windowsEnd - DAY) addTime(last24Hours, kind, ms);
    });
    return { ...state, all, today, last24Hours };
  }
}
