// Works out a component's past from its members' daily totals and incidents. Sealed days hold nothing else, so a
// component needs no history of its own, and a new one has its members' whole past.
import { entryOf } from "../../model/util/collections";
import type { Calendar } from "./calendar";
import type { Days, Totals } from "./days";
import { downMsBetween, downSpansOf, type Incident, type Span } from "./incidents";
import type { Vote } from "./votes";

const endOf = ({ end = Infinity }: Span): number => end;

/** Groups of spans that overlap or touch, oldest first. */
function overlapping<Item extends Span>(items: readonly Item[]): { span: Span; items: Item[]; last: Item }[] {
  const groups: { span: Span; items: Item[]; last: Item }[] = [];
  for (const item of items.toSorted((a, b) => a.start - b.start)) {
    const group = groups.at(-1);
    if (!group || item.start > endOf(group.span)) {
      groups.push({ span: { start: item.start, end: item.end }, items: [item], last: item });
      continue;
    }
    group.items.push(item);
    if (endOf(item) < endOf(group.span)) continue;
    group.span.end = item.end;
    group.last = item;
  }
  return groups;
}

/** One incident for each stretch in which any of these was open, with the reason of the first. */
function joinAlike(incidents: readonly Incident[]): Incident[] {
  return overlapping(incidents).map(({ span, items, last }) => {
    if (items.length === 1) return last;
    const down = overlapping(items.flatMap(downSpansOf)).map((group) => group.span);
    const maintenance = down.flatMap(({ end }, index) =>
      end === undefined || end === span.end ? [] : { start: end, end: down[index + 1]?.start ?? span.end },
    );
    const { outcome, excluded } = items[0] as Incident;
    const joined = { ...span, outcome, excluded, stopped: last.stopped };
    return { ...joined, maintenance: maintenance.length > 0 ? maintenance : undefined };
  });
}

/** The parts of an incident that lie outside these, which are in order and apart. */
function partsOutside(incident: Incident, others: readonly Incident[]): Incident[] {
  const cuts = others.filter((other) => other.start < endOf(incident) && endOf(other) > incident.start);
  const starts = [incident.start, ...cuts.map(endOf)];
  return starts.flatMap((start, index) => {
    const part = { start, end: cuts[index]?.start ?? incident.end };
    const maintenance = incident.maintenance
      ?.filter((span) => span.start < endOf(part) && endOf(span) > start)
      .map((span) => ({ start: Math.max(start, span.start), end: endOf(span) < endOf(part) ? span.end : part.end }));
    return start < endOf(part)
      ? { ...incident, ...part, maintenance: maintenance?.length ? maintenance : undefined }
      : [];
  });
}

/** A component's incidents, from its members'. Time is excluded only while no member has an outage that counts. */
export function joinIncidents(incidents: readonly Incident[]): Incident[] {
  const counted = joinAlike(incidents.filter(({ excluded }) => !excluded));
  const excluded = joinAlike(incidents.filter(({ excluded }) => excluded));
  return [...counted, ...excluded.flatMap((each) => partsOutside(each, counted))].sort((a, b) => a.start - b.start);
}

/** Up to when the latest of these runs vouches for a state. An open incident counts until then. */
export function checkedUntil(votes: readonly Vote[]): number {
  const latest = votes.reduce((time, { at }) => Math.max(time, at), 0);
  return latest + votes.reduce((shortest, { intervalMs }) => Math.min(shortest, intervalMs), votes[0]?.intervalMs ?? 0);
}

/** The members' times in one state, from which the time in which any of them was in it follows. */
class JointTime {
  private most = 0;
  private all = 0;

  add(ms: number): void {
    this.most = Math.max(this.most, ms);
    this.all += ms;
  }

  /**
   * It is at least the worst member's and at most the sum, and the component's incidents tell where it lies between.
   * Days filled from metrics have no incidents, and take the sum, which never flatters.
   */
  total(inIncidents: () => number): number {
    return this.most === this.all ? this.all : Math.min(this.all, Math.max(this.most, inIncidents() || this.all));
  }
}

/** What the members' totals of one period say together. */
export class JointTotals {
  /** The most that any one member has of each. */
  private readonly most = { checked: 0, degraded: 0, maintenance: 0 };
  private readonly failed = new JointTime();
  private readonly failedOrExcluded = new JointTime();

  add({ passed = 0, failed = 0, degraded = 0, maintenance = 0, excluded = 0 }: Partial<Totals>): this {
    const { most } = this;
    most.checked = Math.max(most.checked, passed + failed + excluded);
    most.degraded = Math.max(most.degraded, degraded);
    most.maintenance = Math.max(most.maintenance, maintenance);
    this.failed.add(failed);
    this.failedOrExcluded.add(failed + excluded);
    return this;
  }

  totals(incidents: readonly Incident[], from: number, until: number): Totals {
    const { checked, degraded, maintenance } = this.most;
    const counted = (): Incident[] => incidents.filter(({ excluded }) => !excluded);
    const failed = Math.min(
      checked,
      this.failed.total(() => downMsBetween(counted(), from, until)),
    );
    const notUp = Math.min(
      checked,
      this.failedOrExcluded.total(() => downMsBetween(incidents, from, until)),
    );
    const excluded = Math.max(0, notUp - failed);
    const passed = checked - failed - excluded;
    return { passed, failed, excluded, degraded: Math.min(passed, degraded), maintenance };
  }
}

/** Takes the members one at a time, since all of their pasts together are large. */
export class ComponentHistory {
  private joined: Incident[] = [];
  private readonly waiting: Incident[] = [];
  private readonly joint = new Map<number, JointTotals>();
  private readonly votes: Vote[] = [];

  /** `days` are all of the member's, and the rest is what its replay ended with. */
  add(member: { days: Days; incidents: readonly Incident[]; votes: readonly Vote[] }): void {
    for (const [day, totals] of member.days) entryOf(this.joint, day, () => new JointTotals()).add(totals);
    this.votes.push(...member.votes);
    // Joining after every member would take time by the square of their number.
    if (this.waiting.push(...member.incidents) > this.joined.length) this.incidents();
  }

  incidents(): Incident[] {
    if (this.waiting.length > 0) this.joined = joinIncidents([...this.joined, ...this.waiting.splice(0)]);
    return this.joined;
  }

  days(calendar: Calendar): Days {
    const [incidents, until] = [this.incidents(), checkedUntil(this.votes) || Infinity];
    return new Map(
      [...this.joint].map(([day, joint]) => [
        day,
        joint.totals(incidents, calendar.startOf(day), Math.min(calendar.startOf(day + 1), until)),
      ]),
    );
  }
}
