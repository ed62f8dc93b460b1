// What history says about each component at one moment, from what it says about the members.
import { overallStatus } from "../../model/formats/status-words";
import type { StatusComponent, StatusPlan } from "../../model/planning/status-plan";
import { DAY } from "../../model/util/time";
import type { Baseline, ComponentBaseline } from "./baseline";
import type { Calendar } from "./calendar";
import { checkedUntil, joinIncidents, JointTotals } from "./components";
import { emptyTotals, sumOf, type CheckedTime, type Totals } from "./days";
import type { Incident } from "./incidents";
import type { MonitorView, ServiceView, View } from "./view";
import { badgeUptime, publishedDay, uptimeOf } from "./uptime";

/** A fault holds while any member that has it is fresh. A better state holds only while all of them are. */
function staleTime(members: readonly MonitorView[], status: ServiceView["status"]): number | undefined {
  const isFault = status === "outage" || status === "degraded";
  const times = members.flatMap((member) => (isFault && member.status !== status ? [] : (member.staleAt ?? [])));
  return times.length > 0 ? times.reduce((a, b) => (isFault ? Math.max(a, b) : Math.min(a, b))) : undefined;
}

/** A paused member's open incident is about to be ended by a compaction, and must not hold the component's till then. */
function incidentsSince(time: number, { incidents, monitor }: MonitorView): Incident[] {
  return incidents.filter(({ end }) => (end === undefined ? !monitor.paused : end >= time));
}

/** `start` is missing for a new component, until the compaction that follows its deploy. */
function componentView(
  component: StatusComponent,
  members: readonly MonitorView[],
  start: (ComponentBaseline & { until: number }) | undefined,
  day: number,
  calendar: Calendar,
): ServiceView {
  const status = overallStatus(members.map(({ status, monitor }) => ({ status, paused: monitor.paused })));
  const sinceBaseline = members.flatMap((member) => incidentsSince(start?.until ?? 0, member));
  const incidents = joinIncidents([...(start?.incidents ?? []), ...sinceBaseline]);
  const end = checkedUntil(members.flatMap(({ votes }) => votes));
  const joint = (period: keyof MonitorView["totals"], from: number, until: number): Totals =>
    members.reduce((all, { totals }) => all.add(totals[period]), new JointTotals()).totals(incidents, from, until);
  const dayStart = calendar.startOf(day);
  const sinceDayStart = joint("sinceDayStart", dayStart, end);
  const before = (period: keyof ComponentBaseline["beforeToday"]): CheckedTime =>
    start?.beforeToday[period] ?? emptyTotals();
  return {
    monitor: component,
    status,
    incidents,
    staleAt: staleTime(members, status),
    latencyMs: null,
    regions: [],
    uptime: {
      "24h": uptimeOf(joint("last24Hours", end - DAY, end)),
      "7d": uptimeOf(sumOf(before("7d"), sinceDayStart)),
      "30d": uptimeOf(sumOf(before("30d"), sinceDayStart)),
      "90d": uptimeOf(sumOf(before("90d"), sinceDayStart)),
    },
    badgeUptime: badgeUptime(before("30d"), sinceDayStart),
    today: publishedDay(day, joint("today", dayStart, Math.min(end, calendar.startOf(day + 1))), incidents, calendar),
    firstLatency: undefined,
  };
}

export function componentViews(
  view: View,
  { components }: StatusPlan,
  baseline: Baseline,
  calendar: Calendar,
): ServiceView[] {
  if (!components) return [];
  const monitors = new Map(view.monitors.map((each) => [each.monitor.name, each]));
  const starts = new Map(baseline.components?.map((start) => [start.name, { ...start, until: baseline.until }]));
  return components.map((component) => {
    const members = component.members.flatMap((name) => monitors.get(name) ?? []);
    return componentView(component, members, starts.get(component.name), view.today, calendar);
  });
}
