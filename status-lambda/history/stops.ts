// A monitor that is removed or paused gets no more runs, so an entry in the run log has to end its incident.
import type { StatusMonitor } from "../../model/planning/status-plan";
import { groupBy, unique } from "../../model/util/collections";
import { rollupFinder, type History } from "./history";
import { openIncident } from "./incidents";
import { STOPPED } from "./outcomes";
import { replay, type MonitorState } from "./replay";
import { filterLog, mergeLogs, nameListId, type Run, type RunLog } from "./run-log";
import { Samples } from "./samples";

export const isRealRun = ({ outcomes }: Run): boolean => !outcomes.startsWith(STOPPED);

function stopEntry(at: number, names: string[]): RunLog {
  const nameList = nameListId(names);
  const run: Run = {
    at,
    region: "",
    canary: nameList,
    intervalMs: 0,
    staleAt: at,
    quorum: 1,
    nameList,
    outcomes: STOPPED.repeat(names.length),
    latencies: Buffer.alloc(names.length * 2).toString("base64"),
  };
  return { runs: [run], nameLists: [[nameList, names]] };
}

function checkedNames(monitors: readonly StatusMonitor[]): Set<string> {
  return new Set(monitors.filter(({ paused }) => !paused).map(({ name }) => name));
}

/**
 * Whether a runner that the deploy had not yet reached has failed a monitor since it was paused or stopped. Unless that
 * incident is ended too, people would be told of it when the monitor is back.
 */
export function hasFailedSinceStop(
  log: RunLog,
  monitors: readonly (MonitorState & { monitor: StatusMonitor })[],
): boolean {
  if (monitors.some(({ monitor, incidents }) => monitor.paused && openIncident(incidents))) return true;
  if (log.runs.every(isRealRun)) return false;
  const [checked, samples] = [checkedNames(monitors.map(({ monitor }) => monitor)), new Samples(log)];
  return new Samples(filterLog(log, (run) => !isRealRun(run))).names.some(
    (name) =>
      !checked.has(name) && openIncident(replay({ votes: [], incidents: [] }, samples.of(name), Infinity).incidents),
  );
}

/**
 * Stops each monitor that the config no longer checks and that has an open incident. This looks at history and
 * not at what changed in the config, so it also catches a run that was under way during the deploy.
 */
export function stopUnchecked(history: History, monitors: readonly StatusMonitor[], now: number): History {
  const checked = checkedNames(monitors);
  const [samples, rollupOf] = [new Samples(history), rollupFinder(history)];
  const unchecked = unique([...history.rollups.map(([name]) => name), ...samples.names]).filter(
    (name) => !checked.has(name),
  );
  const stops = unchecked.flatMap((name) => {
    const { votes, incidents } = replay(rollupOf(name), samples.of(name), Infinity);
    const last = votes.at(-1);
    if (!last || !openIncident(incidents)) return [];
    return { name, at: Math.max(last.at + 1, Math.min(now, last.staleAt)) };
  });
  const entries = [...groupBy(stops, ({ at }) => at)].map(([at, group]) =>
    stopEntry(
      at,
      group.map(({ name }) => name),
    ),
  );
  return { ...history, ...mergeLogs(history, ...entries) };
}
