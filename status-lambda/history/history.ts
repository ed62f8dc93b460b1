// All that is known about the past: whole days rolled up for each monitor, and the runs since.
import type { StatusPlan } from "../../model/planning/status-plan";
import { compareText, entryOf, unique } from "../../model/util/collections";
import { HOUR } from "../../model/util/time";
import { Calendar } from "./calendar";
import { addTime, emptyTotals, expandDays, toSpans, type DaySpan, type Days } from "./days";
import { NO_LATENCY, sealLatency, type LatencyRollup } from "./latency";
import { pack, unpack, type Packed } from "./packed";
import { replay, type CountTime, type MonitorState } from "./replay";
import { EMPTY_LOG, filterLog, type RunLog } from "./run-log";
import { Samples } from "./samples";

export const KEPT_DAYS = 400;
const KEPT_INCIDENTS = 2000;
/** Runs are kept whole for at least this long, and at least this many: for the 24-hour figures, and for late records. */
const UNSEALED = { ms: 25 * HOUR, runs: 200 };

export type DownTime = [incidentStart: number, day: number, ms: number];

/** One monitor's history up to `sealedUntil`. */
export interface MonitorRollup extends MonitorState {
  name: string;
  days: DaySpan[];
  /** Each incident's part of each day's failed time, for excluding it later. Earlier releases kept none. */
  downTime?: DownTime[];
  latency: LatencyRollup;
}

export type PackedRollup = [name: string, rollup: Packed<Omit<MonitorRollup, "name">>];

export const packRollup = ({ name, ...rest }: MonitorRollup): PackedRollup => [name, pack(rest)];
export const unpackRollup = ([name, packed]: PackedRollup): MonitorRollup => ({ name, ...unpack(packed) });

/** Collections are lists and not objects, since a monitor may be called "constructor". */
export interface History extends RunLog {
  /** The start of a day. Runs before it are in `rollups`, and a record from before it is ignored. */
  sealedUntil: number;
  rollups: PackedRollup[];
}

export const EMPTY_HISTORY: History = { sealedUntil: 0, rollups: [], ...EMPTY_LOG };

export interface HistoryRules {
  calendar: Calendar;
  failuresToAlert(monitor: string): number;
}

export function rulesOf({ page, monitors }: StatusPlan): HistoryRules {
  const thresholds = new Map(monitors.map(({ name, failuresToAlert }) => [name, failuresToAlert]));
  return {
    calendar: new Calendar(page.time_zone),
    // Nobody is alerted about a monitor that is no longer listed.
    failuresToAlert: (monitor) => thresholds.get(monitor) ?? Infinity,
  };
}

function emptyRollup(name: string): MonitorRollup {
  return { name, days: [], incidents: [], votes: [], latency: NO_LATENCY };
}

/** Looks up rollups by name. A monitor that has none gets an empty one. */
export function rollupFinder({ rollups }: History): (name: string) => MonitorRollup {
  const byName = new Map(rollups);
  return (name) => {
    const packed = byName.get(name);
    return packed ? unpackRollup([name, packed]) : emptyRollup(name);
  };
}

/** The history with these rollups in place of any of the same name. */
export function withRollups(history: History, rollups: readonly MonitorRollup[]): History {
  const byName = new Map([...history.rollups, ...rollups.map(packRollup)]);
  return { ...history, rollups: [...byName].sort(([a], [b]) => compareText(a, b)) };
}

function countInto(days: Days, downTime: DownTime[], calendar: Calendar): CountTime {
  return (at, status, ms, incidentStart) => {
    const day = calendar.dayOf(at);
    addTime(entryOf(days, day, emptyTotals), status, ms);
    if (status !== "outage") return;
    const last = downTime.at(-1);
    if (last?.[0] === incidentStart && last[1] === day) last[2] += ms;
    else downTime.push([incidentStart, day, ms]);
  };
}

/** Rolls old days up, which keeps history small. Every stored record from before `completeUntil` must be in it. */
export function seal(history: History, completeUntil: number, rules: HistoryRules): History {
  const { calendar } = rules;
  const complete = history.runs.filter(({ at }) => at <= completeUntil);
  const [oldest, keptFrom, newest] = [complete[0], complete.at(-UNSEALED.runs), complete.at(-1)];
  if (!oldest || !keptFrom || !newest) return history;
  const firstUnsealedDay = calendar.dayOf(Math.min(keptFrom.at, newest.at - UNSEALED.ms));
  const sealedUntil = Math.max(history.sealedUntil, calendar.startOf(firstUnsealedDay));
  if (oldest.at >= sealedUntil) return history;

  const samples = new Samples(filterLog(history, ({ at }) => at < sealedUntil));
  const rollupOf = rollupFinder(history);
  const firstKeptDay = firstUnsealedDay - KEPT_DAYS;
  const names = unique([...history.rollups.map(([name]) => name), ...samples.names]).sort(compareText);
  const rollups = names.flatMap((name): PackedRollup[] => {
    const [rollup, own] = [rollupOf(name), samples.of(name)];
    const [days, downTime] = [expandDays(rollup.days), rollup.downTime ?? []];
    const { incidents, votes } = replay(rollup, own, rules.failuresToAlert(name), countInto(days, downTime, calendar));
    const kept = incidents.filter(({ end = Infinity }) => end >= calendar.startOf(firstKeptDay)).slice(-KEPT_INCIDENTS);
    const sealed: MonitorRollup = {
      name,
      days: toSpans(days, firstKeptDay),
      downTime: downTime.filter(([start, day]) => day >= firstKeptDay && start >= (kept[0]?.start ?? Infinity)),
      incidents: kept,
      votes,
      latency: sealLatency(rollup.latency, own, calendar, firstUnsealedDay, firstKeptDay),
    };
    return sealed.days.length > 0 ? [packRollup(sealed)] : [];
  });
  return {
    sealedUntil,
    rollups,
    ...filterLog(history, ({ at }) => at >= sealedUntil),
  };
}
