// Reads all of history, up to the latest run, and gives each monitor's and component's past as the page works it out.
import { EXCLUSIONS, type Exclusion } from "../../model/notices/exclusions";
import type { StatusPlan } from "../../model/planning/status-plan";
import { readDocument } from "../../model/storage/document";
import { compareText, unique } from "../../model/util/collections";
import type { Calendar } from "../../status-lambda/history/calendar";
import { ComponentHistory } from "../../status-lambda/history/components";
import type { Days } from "../../status-lambda/history/days";
import { exclusionFinder } from "../../status-lambda/history/exclusions";
import { rollupFinder, type History } from "../../status-lambda/history/history";
import type { Incident } from "../../status-lambda/history/incidents";
import { extendLatency, NO_LATENCY, type LatencyRollup } from "../../status-lambda/history/latency";
import { applyRenames } from "../../status-lambda/history/renames";
import { filterLog, mergeLogs } from "../../status-lambda/history/run-log";
import { Samples } from "../../status-lambda/history/samples";
import { wholePast } from "../../status-lambda/history/whole-past";
import { loadArchive } from "../../status-lambda/state/archive";
import { documentsIn } from "../../status-lambda/state/documents";
import { loadLiveState } from "../../status-lambda/state/live";
import { CommandFailure } from "../command";
import type { LiveStack } from "../live/stack";
import { listedSubjects, removedSubject, type Subject } from "./subjects";

export interface Past {
  days: Days;
  incidents: Incident[];
  latency: LatencyRollup;
}

export class StoredHistory {
  /** Components, monitors, and then the monitors that have left the config. */
  readonly subjects: Subject[];
  private readonly samples: Samples;
  private readonly rollupOf: ReturnType<typeof rollupFinder>;
  private readonly exclusionsOf: ReturnType<typeof exclusionFinder>;
  private readonly lastSealedDay: number;

  constructor(
    stored: History,
    readonly exclusions: Exclusion[],
    plan: StatusPlan,
    readonly calendar: Calendar,
  ) {
    const history = applyRenames(stored, plan.monitors, calendar);
    this.samples = new Samples(history);
    this.rollupOf = rollupFinder(history);
    this.exclusionsOf = exclusionFinder(exclusions, plan.monitors);
    this.lastSealedDay = calendar.dayOf(history.sealedUntil) - 1;
    const listed = listedSubjects(plan);
    const names = new Set(listed.map(({ name }) => name));
    const removed = unique([...history.rollups.map(([name]) => name), ...this.samples.names]).filter(
      (name) => !names.has(name),
    );
    this.subjects = [...listed, ...removed.sort(compareText).map(removedSubject)];
  }

  pastOf({ name, members }: Pick<Subject, "name" | "members">): Past {
    if (!members) return this.monitorPast(name);
    const component = new ComponentHistory();
    for (const member of members) component.add(this.monitorPast(member));
    return { days: component.days(this.calendar), incidents: component.incidents(), latency: NO_LATENCY };
  }

  private monitorPast(name: string): Past & ReturnType<typeof wholePast> {
    const [rollup, samples, { calendar }] = [this.rollupOf(name), this.samples.of(name), this];
    const past = wholePast(
      rollup,
      samples,
      { failuresToAlert: Infinity, exclusions: this.exclusionsOf(name) },
      calendar,
    );
    return { ...past, latency: extendLatency(rollup.latency, samples, calendar, this.lastSealedDay) };
  }
}

export async function loadHistory(
  { history: store, plan }: Pick<LiveStack, "history" | "plan">,
  calendar: Calendar,
): Promise<StoredHistory> {
  // A compaction moves runs from the first to the second, so in this order none is missed.
  const live = (await loadLiveState(store))?.value;
  const archive = (await loadArchive(store))?.value;
  if (!archive)
    throw new CommandFailure(
      'There is no history yet. After a deploy, wait five minutes. Otherwise run "perch doctor".',
    );
  const recent = live ? [filterLog(live.log, ({ at }) => at >= archive.sealedUntil)] : [];
  // A lost document is written again from this copy.
  const { exclusions } = (await store.head(EXCLUSIONS.key))
    ? await readDocument(store, EXCLUSIONS)
    : documentsIn((live ?? archive).documents);
  return new StoredHistory({ ...archive, ...mergeLogs(archive, ...recent) }, exclusions, plan, calendar);
}
