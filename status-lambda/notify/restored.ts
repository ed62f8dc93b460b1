// The archive's copy of the alerts is up to an hour old. A live state that starts from it may lack some that paged.
import { unique } from "../../model/util/collections";
import type { Alert, AlertState } from "./alert-state";
import { alertAbout } from "./outage-routing";
import { newOutage, type OutageContext } from "./outages";
import { STORM_SIZE, stormAlert } from "./storms";
import type { Subscription } from "./subscriptions";

/** Resolves whatever a pager may have got since the copy. Keys follow from history, and an unknown one is ignored. */
export function resolveForgotten(copy: AlertState, pager: Subscription, context: OutageContext): Alert[] {
  const { project, projectView } = context;
  const knownUpTo = new Map(copy.outages.map(({ name, closedAt, confirmedAt }) => [name, closedAt ?? confirmedAt]));
  const forgotten = projectView.monitors
    .filter(({ monitor }) => pager.getsOutages(monitor))
    .flatMap((view) =>
      view.incidents
        .filter(({ start, confirmedAt }) => confirmedAt && start > (knownUpTo.get(view.monitor.name) ?? 0))
        .map((incident) => ({ view, incident })),
    );
  const resolves = forgotten.flatMap(({ view, incident }) =>
    incident.end === undefined ? [] : alertAbout("recovered", newOutage(view, incident, context), view, incident.end),
  );
  if (forgotten.length <= STORM_SIZE) return resolves;

  // A storm that goes on is alerted anew.
  const starts = unique(forgotten.map(({ incident }) => incident.start));
  const unknown = starts.filter((start) => !copy.storms.some(({ alert }) => alert.startedAt === start));
  return [...unknown.map((start) => stormAlert("recovered", project, start, projectView.now)), ...resolves];
}
