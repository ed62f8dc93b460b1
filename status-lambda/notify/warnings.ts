// A warning is sent once, and again only after it has cleared or as an expiry draws near. It changes no status.
import { DOMAIN_EXPIRY } from "../../model/monitors/domains";
import { entryOf, groupBy, unique } from "../../model/util/collections";
import { DAY, iso } from "../../model/util/time";
import { incidentId } from "../history/incidents";
import { causeOf, DEGRADED, isFailure, isPass, UP } from "../history/outcomes";
import { RECENT_RUNS } from "../history/replay";
import type { MonitorView, View } from "../history/view";
import type { Vote } from "../history/votes";
import type { Alert, OutageAlert, WarningAlert } from "./alert-state";
import { isPassing, isWithinRuns, recentOutcomes } from "./failures";
import type { LatestResults } from "./latest-results";
import type { Subscription } from "./subscriptions";

const CERTIFICATE_REMINDER_DAYS = [7, 3, 1];
const DEGRADED_RUNS = 3;
const UNALERTED_FAILURES = 3;
/** A warning that has come back clears only after this long without it. One that has cleared is remembered as long. */
const STEADY_MS = DAY;
const ALL_UP = UP.repeat(RECENT_RUNS);

/** A warning that history gives rise to, as opposed to one that a check reports. */
interface Pattern {
  key: string;
  /** Its summary, if the latest outcomes show it. */
  find(recent: readonly string[], wasAlerted: boolean): string | undefined;
  hasCleared(recent: readonly string[]): boolean;
}

const isOwnFailure = (outcome: string): boolean => isFailure(outcome) && causeOf(outcome) !== "dependency";

const PATTERNS: Pattern[] = [
  {
    key: "stays-degraded",
    find(recent) {
      const slow = recent.slice(-DEGRADED_RUNS).filter((outcome) => outcome === DEGRADED);
      return slow.length === DEGRADED_RUNS ? `it has been slow for ${DEGRADED_RUNS} runs in a row` : undefined;
    },
    hasCleared: (recent) => recent.at(-1) === UP,
  },
  {
    key: "intermittent",
    find(recent, wasAlerted) {
      const failures = recent.filter(isOwnFailure).length;
      // While it is failing, the next run may bring a real alert.
      const isIntermittent = failures >= UNALERTED_FAILURES && !wasAlerted && isPass(recent.at(-1) ?? "");
      return isIntermittent
        ? `it failed ${failures} of its last ${recent.length} runs, never often enough in a row for an alert`
        : undefined;
    },
    hasCleared: (recent) => recent.length === RECENT_RUNS && !recent.some(isOwnFailure),
  },
];

export interface WarningContext {
  projectView: View;
  project: string;
  results: LatestResults;
  outages: readonly OutageAlert[];
}

type Warnings = Map<string, WarningAlert>;

const isPattern = (key: string): boolean => PATTERNS.some((pattern) => pattern.key === key);

/** A region that has fallen silent or is blocked could never clear a warning, so it gives way to those that pass. */
function countedRegions({ votes }: MonitorView): string[] {
  const latestPass = votes.findLast(({ outcome }) => isPass(outcome));
  const isCutOff = ({ staleAt, failuresInRow }: Vote): boolean =>
    latestPass !== undefined && (staleAt < latestPass.at || failuresInRow >= RECENT_RUNS);
  return votes.filter((vote) => !isCutOff(vote)).map(({ region }) => region);
}

function noteSeen(warning: WarningAlert, at: number): void {
  if (warning.gone) Object.assign(warning, { gone: undefined, flapping: true });
  warning.seenAt = Math.max(warning.seenAt ?? 0, at);
}

/** The nodes behind one name can have different certificates, so one run without an expiry proves no renewal. */
function isOver({ gone, flapping, daysLeft, seenAt = 0 }: WarningAlert, view: MonitorView): boolean {
  const { checkedAt = seenAt } = view;
  if (!gone) return false;
  if (flapping) return checkedAt - seenAt >= STEADY_MS;
  return daysLeft === undefined || !isWithinRuns(view, RECENT_RUNS - 1, seenAt, checkedAt);
}

/** Brings the warnings that checks report up to date with each region's latest result. */
function observeChecks(warnings: Warnings, view: MonitorView, results: LatestResults): void {
  for (const vote of view.votes) {
    const result = results.resultOf(vote, view.monitor);
    if (!result || result.status === "maintenance") continue;
    // A check that failed may not have got far enough to see a warning, so it clears none.
    if (result.status !== "down")
      for (const warning of warnings.values())
        warning.regions = warning.regions.filter((region) => region !== vote.region);
    for (const { key, summary, expiresAt } of result.warnings ?? []) {
      const warning = entryOf(warnings, key, () => ({ name: view.monitor.name, key, summary, regions: [] }));
      Object.assign(warning, { summary, daysLeft: expiresAt && (Date.parse(expiresAt) - vote.at) / DAY });
      noteSeen(warning, vote.at);
      warning.regions = unique([...warning.regions, vote.region]).sort();
    }
  }
  if (warnings.size === 0) return;
  const counted = countedRegions(view);
  for (const warning of warnings.values()) {
    if (isPattern(warning.key)) continue;
    warning.regions = warning.regions.filter((region) => counted.includes(region));
    if (warning.regions.length === 0) warning.gone = true;
  }
}

function observePatterns(warnings: Warnings, view: MonitorView, outage: OutageAlert | undefined, now: number): void {
  if (!isPassing(view)) return;
  const recent = recentOutcomes(view, now);
  const wasAlerted = outage !== undefined && isWithinRuns(view, RECENT_RUNS, outage.closedAt ?? now, now);
  for (const { key, find, hasCleared } of PATTERNS) {
    const summary = find(recent, wasAlerted);
    const known = warnings.get(key);
    if (summary) {
      const warning = entryOf(warnings, key, () => ({ name: view.monitor.name, key, summary, regions: [] }));
      noteSeen(warning, view.checkedAt ?? now);
    } else if (known && hasCleared(recent)) known.gone = true;
  }
}

/** One region is enough for an expiry, which is a fact about one server. Others need the quorum. */
function isAgreed({ key, regions, daysLeft }: WarningAlert, { votes }: MonitorView): boolean {
  return isPattern(key) || daysLeft !== undefined || regions.length >= (votes.at(-1)?.quorum ?? 1);
}

class WarningRound {
  readonly alerts = new Map<Subscription, Alert[]>();

  constructor(
    private readonly subscriptions: readonly Subscription[],
    private readonly context: WarningContext,
  ) {}

  sendIfDue(warning: WarningAlert, view: MonitorView): void {
    const { now } = this.context.projectView;
    const { name, key, summary, daysLeft = Infinity, sent } = warning;
    const reminderDays = key === DOMAIN_EXPIRY.key ? DOMAIN_EXPIRY.reminderDays : CERTIFICATE_REMINDER_DAYS;
    const remindersPassed = reminderDays.filter((days) => daysLeft <= days).length;
    const isDue = sent ? remindersPassed > sent.remindersPassed : isAgreed(warning, view);
    if (!isDue || warning.gone || view.status === "maintenance") return;

    const subscriptions = this.subscriptions.filter((subscription) => subscription.getsWarnings(view.monitor));
    const incident = sent?.incident ?? `${incidentId(name, iso(now))}-${key}`;
    const { displayName, group } = view.monitor;
    warning.sent = {
      subject: { displayName, group, reason: summary, startedAt: sent?.subject.startedAt ?? now },
      incident,
      dedupKey: sent?.dedupKey ?? `${this.context.project}/${incident}`,
      channels: unique([...(sent?.channels ?? []), ...subscriptions.map((subscription) => subscription.name)]),
      remindersPassed,
    };
    this.add("warning", warning, subscriptions, sent === undefined);
  }

  /** A service that tracks incidents would otherwise keep the warning open. */
  clear(warning: WarningAlert): void {
    const told = this.subscriptions.filter(
      ({ name, tracksIncidents }) => tracksIncidents && warning.sent?.channels.includes(name),
    );
    this.add("cleared", warning, told, false);
    warning.sent = undefined;
  }

  private add(
    kind: Alert["kind"],
    { name, sent }: WarningAlert,
    subscriptions: readonly Subscription[],
    unheard: boolean,
  ): void {
    if (!sent) return;
    const { subject, incident, dedupKey } = sent;
    const alert = { kind, incident, dedupKey, monitor: name, ...subject, at: this.context.projectView.now, unheard };
    for (const subscription of subscriptions) entryOf(this.alerts, subscription, () => []).push(alert);
  }
}

/** True of nearly every monitor in nearly every call, which saves looking for each kind of warning. */
function showsNothing({ votes, monitor }: MonitorView, results: LatestResults): boolean {
  return votes.every((vote) => ALL_UP.startsWith(vote.recent) && !results.resultOf(vote, monitor)?.warnings);
}

export function advanceWarnings(
  before: readonly WarningAlert[],
  subscriptions: readonly Subscription[],
  context: WarningContext,
): { warnings: WarningAlert[]; alerts: Map<Subscription, Alert[]> } {
  const round = new WarningRound(subscriptions, context);
  const copies = before.map((warning) => ({ ...warning }));
  const byMonitor = groupBy(copies, ({ name }) => name);
  const outages = new Map(context.outages.map((outage) => [outage.name, outage]));

  const warnings = context.projectView.monitors.flatMap((view) => {
    const { name, previousNames, paused } = view.monitor;
    const hadWarnings = byMonitor.has(name) || previousNames.some((each) => byMonitor.has(each));
    if (paused || (!hadWarnings && showsNothing(view, context.results))) return [];
    const earlier = [...previousNames, name].flatMap((each) => byMonitor.get(each) ?? []);
    const current: Warnings = new Map(earlier.map((warning) => [warning.key, Object.assign(warning, { name })]));
    observeChecks(current, view, context.results);
    observePatterns(current, view, outages.get(name), context.projectView.now);
    for (const warning of current.values())
      if (isOver(warning, view)) round.clear(warning);
      else round.sendIfDue(warning, view);
    const { checkedAt = 0 } = view;
    return [...current.values()].filter(
      ({ gone, sent, seenAt = 0 }) => !gone || sent || checkedAt - seenAt < STEADY_MS,
    );
  });
  const kept = new Set(warnings);
  for (const warning of copies) if (!kept.has(warning)) round.clear(warning);
  return { warnings, alerts: round.alerts };
}
