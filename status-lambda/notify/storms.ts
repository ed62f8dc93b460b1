// A pager takes about two events a second, so a mass outage reaches it as one alert.
import { iso } from "../../model/util/time";
import { incidentId } from "../history/incidents";
import { keyOf, severalOf, type Alert, type QueuedAlert, type Storm } from "./alert-state";
import { intervalOf } from "./failures";
import { alertAboutOpen, isWorthPaging, termsOf, type RoutingContext } from "./outage-routing";
import type { OpenOutage } from "./outages";
import { worthSending } from "./queue";

/** More monitors than this make a storm. */
export const STORM_SIZE = 20;

export function stormAlert(kind: Alert["kind"], project: string, startedAt: number, at: number): Alert {
  const incident = incidentId("mass-outage", iso(startedAt));
  const subject = { monitor: "", displayName: "The mass outage", reason: "" };
  return { kind, incident, dedupKey: `${project}/${incident}`, ...subject, startedAt, at };
}

/** One pager's storms in one round. */
class StormRound {
  readonly alerts: QueuedAlert[] = [];

  constructor(
    private readonly openByKey: ReadonlyMap<string, OpenOutage>,
    private readonly context: RoutingContext,
  ) {}

  private get now(): number {
    return this.context.projectView.now;
  }

  private send(alert: Alert): void {
    this.alerts.push({ ...alert, at: this.now, queuedAt: this.now });
  }

  /** Undefined once the last of its monitors is back. */
  advance(before: Storm, remindedKeys: ReadonlySet<string>): Storm | undefined {
    const isOpen = (key: string): boolean => this.openByKey.has(key);
    const storm = { ...before, members: before.members.filter(isOpen), stragglers: before.stragglers.filter(isOpen) };
    const stillDown = storm.members.length + storm.stragglers.length;
    if (stillDown === 0) return void this.send({ ...storm.alert, kind: "recovered" });
    if (storm.members.some((key) => remindedKeys.has(key))) this.send({ ...storm.alert, kind: "reminder" });
    if (stillDown > Math.min(STORM_SIZE, storm.size / 2)) return storm;

    // Shards recover one after another, so a straggler must first fail a run that began after the rest were back.
    const thinnedAt = storm.thinnedAt ?? this.now;
    const stragglers = storm.members.filter((key) => this.alertIfDownSince(thinnedAt, key));
    return {
      ...storm,
      thinnedAt,
      members: storm.members.filter((key) => !stragglers.includes(key)),
      stragglers: [...storm.stragglers, ...stragglers],
    };
  }

  private alertIfDownSince(time: number, key: string): boolean {
    const entry = this.openByKey.get(key) as OpenOutage;
    const { outage } = entry;
    if (this.context.acknowledgementOf(outage)) return false;
    const failure = this.context.failures.get(outage.name);
    const alert = alertAboutOpen("down", entry, this.context);
    // Under a later key, it has had an alert of its own for a new cause.
    if (failure?.incident?.confirmedAt === undefined || failure.at <= time || keyOf(alert) !== key) return false;
    this.send({ ...alert, unheard: true });
    return true;
  }

  /** The pager has one incident for them all, so it hears once the last is acknowledged, and when that has ended. */
  noteAcknowledgements(storm: Storm): Storm {
    const { acknowledgementOf } = this.context;
    const outages = storm.members.map((key) => (this.openByKey.get(key) as OpenOutage).outage);
    if (storm.acknowledged) {
      if (!outages.some((outage) => !acknowledgementOf(outage) && isWorthPaging(outage, this.context))) return storm;
      this.send({ ...storm.alert, pagesAgain: true });
      return { ...storm, acknowledged: undefined };
    }
    const [first, ...others] = outages.map(acknowledgementOf);
    if (!first || others.includes(undefined)) return storm;
    this.send({ ...storm.alert, kind: "acknowledged", acknowledgement: termsOf(first) });
    return { ...storm, acknowledged: true };
  }

  /** The shards of one round share a storm. A later mass outage pages again. */
  gather(downs: readonly QueuedAlert[], storms: readonly Storm[], channel: string): Storm[] {
    const first = downs.reduce((a, b) => (b.startedAt < a.startedAt ? b : a));
    const members = downs.map(keyOf);
    const { view } = this.openByKey.get(keyOf(first)) as OpenOutage;
    const roundMs = view ? 0.9 * intervalOf(view) : 0;
    const joined = storms.find(({ alert }) => Math.abs(alert.startedAt - first.startedAt) <= roundMs);
    if (joined) {
      const grown = { members: [...joined.members, ...members], size: joined.size + members.length };
      const anew = { thinnedAt: undefined, acknowledged: undefined };
      return storms.map((storm) => (storm === joined ? { ...storm, ...grown, ...anew } : storm));
    }
    const alert = {
      ...stormAlert("down", this.context.project, first.startedAt, this.now),
      reason: first.reason,
      several: severalOf(downs),
    };
    this.send({ ...alert, unheard: true });
    return [...storms, { channel, alert, size: members.length, members, stragglers: [] }];
  }
}

/** Puts a storm's alert in place of those of its monitors, among all that wait for one pager. */
export function foldStorms(
  { channel, waiting }: { channel: string; waiting: QueuedAlert[] },
  before: readonly Storm[],
  open: readonly OpenOutage[],
  context: RoutingContext,
): { waiting: QueuedAlert[]; storms: Storm[] } {
  if (before.length === 0 && waiting.length <= STORM_SIZE) return { waiting, storms: [] };
  const keysOf = ({ outage }: OpenOutage): string[] => outage.dedupKeys ?? [outage.incident];
  const openByKey = new Map(open.flatMap((each) => keysOf(each).map((key) => [key, each] as const)));
  const round = new StormRound(openByKey, context);
  const members = new Set(before.flatMap((storm) => storm.members));
  const remindedKeys = new Set(waiting.filter(({ kind }) => kind === "reminder").map(keyOf));
  let storms = before.flatMap((storm) => round.advance(storm, remindedKeys) ?? []);

  let rest = waiting.filter((alert) => !members.has(keyOf(alert)));
  // One that the pager may already have needs its own resolve.
  const canJoin = (alert: QueuedAlert): boolean =>
    alert.kind === "down" && !!alert.unheard && openByKey.has(keyOf(alert));
  const downs = rest.filter(canJoin);
  if (downs.length > STORM_SIZE) {
    storms = round.gather(downs, storms, channel);
    const joined = new Set(downs.map(keyOf));
    rest = rest.filter((alert) => !joined.has(keyOf(alert)));
  }
  storms = storms.map((storm) => round.noteAcknowledgements(storm));
  return { waiting: worthSending([...rest, ...round.alerts], true), storms };
}
