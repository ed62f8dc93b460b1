// An agent that falls silent is one outage, however many monitors it has: the whole network may be offline.
import type { StatusMonitor } from "../../model/planning/status-plan";
import { iso } from "../../model/util/time";
import { incidentId } from "../history/incidents";
import type { MonitorView, View } from "../history/view";
import { silenceName, type OutageAlert } from "./alert-state";
import type { Failure } from "./failures";
import type { OutageChanges, OutageContext } from "./outages";

const REASON = "it has stopped reporting";

const checkedBy = (agent: string, { monitors }: View): MonitorView[] =>
  monitors.filter(({ monitor }) => monitor.agent === agent && !monitor.paused);

/** Planned work on a whole network takes its agent down too, so monitors in maintenance are not missed. */
const missedFrom = (agent: string, projectView: View): StatusMonitor[] =>
  checkedBy(agent, projectView).flatMap(({ monitor, status }) => (status === "maintenance" ? [] : monitor));

/** By the name of the silence, for the agents that are missed now. */
export function silenceFailures(projectView: View): [string, Failure][] {
  return projectView.agents.flatMap(({ name, silentSince }): [string, Failure][] => {
    if (silentSince === undefined || missedFrom(name, projectView).length === 0) return [];
    const incident = { start: silentSince, confirmedAt: silentSince, outcome: "" };
    const certain = { confirmed: true, confirmedWithoutParent: true, expiryOnly: false };
    return [[silenceName(name), { at: projectView.now, cause: "fault", ...certain, incident, reason: REASON }]];
  });
}

function newSilence(agent: string, startedAt: number, { project, projectView }: OutageContext): OutageAlert {
  const name = silenceName(agent);
  const incident = incidentId(name, iso(startedAt));
  return {
    name,
    agent,
    incident,
    confirmedAt: startedAt,
    sentAt: projectView.now,
    reminders: [],
    subject: { displayName: `The agent ${agent}`, reason: REASON, startedAt },
    dedupKeys: [`${project}/${incident}`],
    channels: [],
    listedUnder: [],
  };
}

/** Opens and closes the alerts of silences, and adds them to the changes of the monitors' own. */
export function advanceSilences(before: readonly OutageAlert[], context: OutageContext, changes: OutageChanges): void {
  const { projectView, failures } = context;
  const keepOpen = (outage: OutageAlert, agent: string, change?: "opened"): void => {
    changes.outages.push(outage);
    changes.open.push({ outage, view: undefined, monitors: missedFrom(agent, projectView), change });
  };
  for (const silence of before) {
    const { agent } = silence;
    if (agent === undefined) continue;
    const contact = projectView.agents.find(({ name }) => name === agent);
    const isNeeded = checkedBy(agent, projectView).length > 0;
    // Without a contact nothing is known yet, as after a rebuild.
    if (isNeeded && (!contact || contact.silentSince !== undefined)) keepOpen({ ...silence }, agent);
    else {
      const outage = { ...silence, closedAt: projectView.now };
      changes.closed.push({ outage, view: undefined, stopped: isNeeded ? undefined : "removed" });
    }
  }
  for (const { name } of projectView.agents) {
    const startedAt = failures.get(silenceName(name))?.incident?.start;
    if (startedAt !== undefined && !before.some(({ agent }) => agent === name))
      keepOpen(newSilence(name, startedAt, context), name, "opened");
  }
}
