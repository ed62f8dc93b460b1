// Works out a component's past from its members' daily totals and incidents. Sealed days hold nothing else, so a
// component needs no history of its own, and a new one has its members' whole past.
import { entryOf, sum } from "../../model/util/collections";
import type { Calendar } from "./calendar";
import { emptyTotals, type Days, type Totals } from "./days";
import { downSpansOf, type Incident, type Span } from "./incidents";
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
export function joinIncidents(incidents: readonly Incident[]): Incident[] {
  return overlapping(incidents).map(({ span, items, last }) => {
    if (items.length === 1) return last;
    const down = overlapping(items.flatMap(downSpansOf)).map((group) => group.span);
    const maintenance = down.flatMap(({ end }, index) =>
      end === undefined || end === span.end ? [] : { start: end, end: down[index + 1]?.start ?? span.end },
    );
    const { outcome } = items[0] as Incident;
    return { ...span, outcome, stopped: last.stopped, maintenance: maintenance.length > 0 ? maintenance : undefined };
  });
}

/** Up to when the latest of these runs vouches for a state. An open incident counts until then. */
export function checkedUntil(votes: readonly Vote[]): number {
  const latest = votes.reduce((time, { at }) => Math.max(time, at), 0);
  return latest + votes.reduce((shortest, { intervalMs }) => Math.min(shortest, intervalMs), votes[0]?.intervalMs ?? 0);
}

/** What the members' totals of one period say together. */
export class JointTotals {
  /** The most that any one member has of each. */
  private readonly most = { checked: 0, failed: 0, degraded: 0, maintenance: 0 };
  private allFailed = 0;

  add({ passed = 0, failed = 0, degraded = 0, maintenance = 0 }: Partial<Totals>): this {
    const { most } = this;
    most.checked = Math.max(most.checked, passed + failed);
    most.failed = Math.max(most.failed, failed);
    most.degraded = Math.max(most.degraded, degraded);
    most.maintenance = Math.max(most.maintenance, maintenance);
    this.allFailed += failed;
    return this;
  }

  /**
   * The time down is at least the worst member's and at most the sum, and the component's incidents tell where it lies
   * between. Days filled from metrics have no incidents, and take the sum, which never flatters.
   */
  totals(incidents: readonly Incident[], from: number, until: number): Totals {
    const { most, allFailed } = this;
    if (allFailed === 0)
      return { ...emptyTotals(), passed: most.checked, degraded: most.degraded, maintenance: most.maintenance };
    const spans = incidents.filter((each) => each.start < until && endOf(each) > from).flatMap(downSpansOf);
    const inIncidents = sum(
      spans.map((span) => Math.max(0, Math.min(endOf(span), until) - Math.max(span.start, from))),
    );
    const failed = Math.min(most.checked, allFailed, Math.max(most.failed, inIncidents || allFailed));
    const passed = most.checked - failed;
    return { passed, failed, degraded: Math.min(passed, most.degraded), maintenance: most.maintenance };
  }
}

/** Takes the members one at a time, since all of their pasts together are large. */
export class ComponentHistory {
  incidents: Incident[] = [];
  private readonly joint = new Map<number, JointTotals>();
  private readonly votes: Vote[] = [];

  /** `days` are all of the member's, and the rest is what its replay ended with. */
  add(member: { days: Days; incidents: readonly Incident[]; votes: readonly Vote[] }): void {
    for (const [day, totals] of member.days) entryOf(this.joint, day, () => new JointTotals()).add(totals);
    if (member.incidents.length > 0) this.incidents = joinIncidents([...this.incidents, ...member.incidents]);
    this.votes.push(...member.votes);
  }

  days(calendar: Calendar): Days {
    const until = checkedUntil(this.votes) || Infinity;
    return new Map(
      [...this.joint].map(([day, joint]) => [
        day,
        joint.totals(this.incidents, calendar.startOf(day), Math.min(calendar.startOf(day + 1), until)),
      ]),
    );
  }
}
