// Turns what has happened into alerts that wait in each channel's queue.
import { isDeepStrictEqual } from "node:util";
import { acknowledgementFinder } from "../../model/alerts/acknowledgements";
import type { StatusPlan } from "../../model/planning/status-plan";
import type { View } from "../history/view";
import { documentsIn } from "../state/documents";
import type { LiveState } from "../state/live";
import type { AlertState, Storm } from "./alert-state";
import { advanceAnnouncements } from "./announcements";
import { failuresOf, rootCauses } from "./failures";
import type { LatestResults } from "./latest-results";
import { routeOutages } from "./outage-routing";
import { advanceOutages } from "./outages";
import { emptyQueue, enqueue, isIdle } from "./queue";
import { resolveForgotten } from "./restored";
import { advanceSilences, silenceFailures } from "./silent-agents";
import { foldStorms } from "./storms";
import { subscriptionsOf } from "./subscriptions";
import { advanceOwnFaults } from "./unchecked";
import { advanceWarnings } from "./warnings";

const asStored = <T>(value: T): T => JSON.parse(JSON.stringify(value)) as T;

/** Gives the same object back when nothing has changed. */
export function queueAlerts(
  { alerts: before, plan: deployed, documents }: Pick<LiveState, "alerts" | "plan" | "documents">,
  projectView: View,
  plan: StatusPlan,
  results: LatestResults,
): AlertState {
  const subscriptions = subscriptionsOf(plan);
  const failures = new Map([...failuresOf(projectView, results), ...silenceFailures(projectView)]);
  const roots = rootCauses(projectView, failures);
  const keepsDetails = plan.channels.some(({ details }) => details);
  const context = {
    keepsDetails,
    projectView,
    project: plan.project,
    deployedAt: deployed.since,
    failures,
    roots,
    results,
  };

  const changes = advanceOutages(before.outages, context);
  advanceSilences(before.outages, context, changes);
  const { outages, open } = changes;
  const { acknowledgements, incidents: posted } = documentsIn(documents);
  const acknowledgementOf = acknowledgementFinder(acknowledgements, outages, projectView.now);
  const routing = { ...context, acknowledgementOf };
  const outageAlerts = routeOutages(changes, subscriptions, routing);
  const { warnings, alerts: warningAlerts } = advanceWarnings(before.warnings, subscriptions, { ...context, outages });
  const { ownFaults, alerts: faultAlerts } = advanceOwnFaults(before.ownFaults, subscriptions, context);
  const notices = { plan, posted, now: projectView.now };
  const { announced, alerts: postedAlerts } = advanceAnnouncements(before.announced, subscriptions, notices);

  const queues = new Map(before.queues.map((queue) => [queue.channel, queue]));
  const storms: Storm[] = [];
  for (const subscription of subscriptions) {
    const { name, tracksIncidents } = subscription;
    const alerts = [
      ...(before.isCopy && tracksIncidents ? resolveForgotten(before, subscription, context) : []),
      ...[outageAlerts, warningAlerts, faultAlerts, postedAlerts].flatMap((each) => each.get(subscription) ?? []),
    ].map((alert) => ({ ...alert, queuedAt: projectView.now }));
    let queue = enqueue(queues.get(name) ?? emptyQueue(name), alerts, subscription);
    if (tracksIncidents) {
      const own = before.storms.filter(({ channel }) => channel === name);
      const folded = foldStorms(queue, own, open, routing);
      queue = { ...queue, waiting: folded.waiting };
      storms.push(...folded.storms);
    }
    queues.set(name, queue);
  }
  const busy = [...queues.values()].filter((queue) => !isIdle(queue, projectView.now));
  const after = asStored({ outages, warnings, ownFaults, announced, storms, queues: busy });
  return isDeepStrictEqual(after, before) ? before : after;
}
