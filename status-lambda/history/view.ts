// What history says about each monitor at one moment. Publishing and alerting both start from here.
import type { EndpointDetails, PublishedDay, PublishedRegion, Status } from "../../model/formats/published";
import type { AdHocWindow } from "../../model/notices/ad-hoc-maintenance";
import { scopeResolver } from "../../model/notices/scope";
import { maintenanceFrom } from "../../model/planning/maintenance";
import type { Service, StatusMonitor, StatusPlan } from "../../model/planning/status-plan";
import { sum } from "../../model/util/collections";
import { DAY } from "../../model/util/time";
import { latestRunOf, windowsEnd, type Baseline, type MonitorBaseline } from "./baseline";
import type { Calendar } from "./calendar";
import { addTo, emptyTotals, sumOf, type CheckedTime, type Totals } from "./days";
import { openIncident, type Incident } from "./incidents";
import { latencyCharts, NO_LATENCY } from "./latency";
import { isFailure, statusOf } from "./outcomes";
import { decide } from "./quorum";
import type { MonitorState } from "./replay";
import type { RunLog } from "./run-log";
import { SinceBaseline } from "./since-baseline";
import { badgeUptime, publishedDay, uptimeOf } from "./uptime";
import { freshVotes, type Vote } from "./votes";

/** What the page shows of a monitor or a component. */
export interface ServiceView {
  monitor: Service;
  status: Status;
  /** Only the recent ones. Earlier ones are in its past. */
  incidents: Incident[];
  staleAt: number | undefined;
  latencyMs: number | null;
  regions: PublishedRegion[];
  uptime: Record<"24h" | "7d" | "30d" | "90d", number | null>;
  badgeUptime: number | null;
  today: PublishedDay;
  /** Charts come from the baseline, and so move on the hour. A monitor that has none there yet does not wait. */
  firstLatency: EndpointDetails["latency"] | undefined;
}

export interface MonitorView extends ServiceView, MonitorState {
  monitor: StatusMonitor;
  checkedAt: number | undefined;
  /** What its components' figures are made from. */
  totals: { today: Totals; sinceDayStart: CheckedTime; last24Hours: CheckedTime };
}

export interface AgentContact {
  name: string;
  /** Its last call, if it has fallen silent. */
  silentSince?: number;
}

export interface View {
  now: number;
  /** The last of the shown days. */
  today: number;
  monitors: MonitorView[];
  agents: AgentContact[];
}

/** The parts of the live state that a view is made from. */
interface ViewSource {
  checkpoint: { baseline: Baseline };
  log: RunLog;
  agents?: AgentContact[];
  documents?: { windows: AdHocWindow[] };
}

type Start = Omit<MonitorBaseline, "name">;

const NO_TIME = emptyTotals();

const NEW_MONITOR: Start = {
  votes: [],
  incidents: [],
  today: NO_TIME,
  beforeToday: { "7d": NO_TIME, "30d": NO_TIME, "90d": NO_TIME },
  last24Hours: NO_TIME,
  expiring: -1,
  hasLatency: false,
};

/** For the time between a rename and the compaction that follows it. */
function startUnderPreviousName({ previousNames }: StatusMonitor, starts: Map<string, Start>): Start | undefined {
  const index = previousNames.findIndex((name) => starts.has(name));
  const start = starts.get(previousNames[index] ?? "");
  const votes = start?.votes.map((vote) => ({ ...vote, renames: vote.renames + index + 1 })) ?? [];
  return start && { ...start, votes, sharedStateIndex: undefined };
}

function regionsOf(regions: readonly string[], fresh: readonly Vote[]): PublishedRegion[] {
  return regions.map((region) => {
    const vote = fresh.find((candidate) => candidate.region === region);
    return { region, status: vote ? statusOf(vote.outcome) : "unknown", latency_ms: vote?.latencyMs || null };
  });
}

/**
 * As `maintenanceFrom`, for windows that people have started. A run that knew of one would not have failed, so a
 * failure since its start shows that it has been ended or cannot be read, and the failure counts.
 */
function runningAdHoc(
  windows: readonly AdHocWindow[],
  plan: StatusPlan,
  now: number,
): (name: string, votes: readonly Vote[]) => number | undefined {
  const resolveScope = scopeResolver(plan.monitors);
  const running = windows
    .filter(({ end }) => end > now)
    .map((window) => ({ ...window, monitors: resolveScope(window.monitors) }));
  return (name, votes) =>
    running.find(
      ({ start, monitors }) =>
        (monitors?.includes(name) ?? true) && !votes.some(({ at, outcome }) => at >= start && isFailure(outcome)),
    )?.end;
}

/** Gives a monitor's part of the 24 hours that end at `end`, as far as the baseline has them. */
function remainderOf24Hours({ until, expiring }: Baseline, end: number): (start: Start) => CheckedTime {
  if (end - until >= DAY) return emptyTotals;
  const changes = expiring.map((samples) => {
    const gone = samples.filter(([offset]) => offset <= end - until);
    const total = (column: 1 | 2 | 3): number => sum(gone.map((sample) => sample[column] ?? 0));
    return { passed: -total(1), failed: -total(2), excluded: -total(3) };
  });
  return ({ last24Hours, expiring: index }) => sumOf(last24Hours, changes[index] ?? NO_TIME);
}

/** While a new baseline is due, statuses and incidents are still exact, and uptime windows reach back a little far. */
export function viewOf(source: ViewSource, plan: StatusPlan, calendar: Calendar, now: number): View {
  const {
    log,
    agents = [],
    checkpoint: { baseline },
  } = source;
  const end = windowsEnd(latestRunOf(log, baseline.latestRun), now);
  const day = calendar.around(baseline.until);
  const starts = new Map(baseline.monitors.map((start) => [start.name, start]));
  const sinceBaseline = new SinceBaseline(log, day, end);
  const maintenanceEndOf = maintenanceFrom(plan.maintenance, now);
  const adHocEndOf = runningAdHoc(source.documents?.windows ?? [], plan, now);
  const last24HoursOf = remainderOf24Hours(baseline, end);
  const scripts = new Set(plan.scriptedCanaries.map(({ name }) => name));
  const silent = new Set(agents.flatMap(({ name, silentSince }) => (silentSince ? name : [])));

  const monitors = plan.monitors.map((monitor): MonitorView => {
    const { name } = monitor;
    const start = starts.get(name) ?? startUnderPreviousName(monitor, starts) ?? NEW_MONITOR;
    const replayed = sinceBaseline.replay(monitor, start);
    const { incidents } = replayed;
    const votes = replayed.votes.filter(({ displaced }) => !displaced);
    const sinceDayStart = sumOf(start.today, replayed.all);
    const today = addTo({ ...start.today }, replayed.today);
    const last24Hours = sumOf(last24HoursOf(start), replayed.last24Hours);

    const isCutOff = monitor.agent !== undefined && silent.has(monitor.agent);
    const fresh = monitor.paused || isCutOff ? [] : freshVotes(votes, now);
    const maintenanceEnd = scripts.has(name) ? undefined : (maintenanceEndOf(name) ?? adHocEndOf(name, votes));
    const isChecked = !monitor.paused && maintenanceEnd === undefined;
    const staleAt = votes.reduce((latest, vote) => Math.max(latest, vote.staleAt), maintenanceEnd ?? 0);
    const { beforeToday } = start;
    return {
      monitor,
      votes,
      incidents,
      status: isChecked ? decide(isCutOff ? [] : votes, now, openIncident(incidents)?.start) : "maintenance",
      checkedAt: votes.at(-1)?.at,
      staleAt: monitor.paused || staleAt === 0 ? undefined : staleAt,
      latencyMs: fresh.at(-1)?.latencyMs || null,
      regions: monitor.paused ? [] : regionsOf(monitor.voters ?? [], fresh),
      totals: { today, sinceDayStart, last24Hours },
      uptime: {
        "24h": uptimeOf(last24Hours),
        "7d": uptimeOf(sumOf(beforeToday["7d"], sinceDayStart)),
        "30d": uptimeOf(sumOf(beforeToday["30d"], sinceDayStart)),
        "90d": uptimeOf(sumOf(beforeToday["90d"], sinceDayStart)),
      },
      badgeUptime: badgeUptime(beforeToday["30d"], sinceDayStart),
      today: publishedDay(day.number, today, incidents, calendar, start.earlierOutages),
      firstLatency: start.hasLatency
        ? undefined
        : latencyCharts(NO_LATENCY, sinceBaseline.samplesOf(name, start), calendar, end),
    };
  });
  return { now, today: day.number, agents, monitors };
}
