// An agent that falls silent is one outage, however many monitors it has: the whole network may be offline.
import { entryOf } from "../../model/util/collections";
import { iso } from "../../model/util/time";
import { incidentId } from "../history/incidents";
import type { View } from "../history/view";
import { severalOf, type Alert, type SilenceAlert } from "./alert-state";
import type { Subscription } from "./subscriptions";

function alertAbout(kind: Alert["kind"], { agent, startedAt }: SilenceAlert, at: number): Alert {
  const incident = incidentId(`agent:${agent}`, iso(startedAt));
  const subject = { monitor: "", agent, displayName: `The agent ${agent}`, reason: "it has stopped reporting" };
  return { kind, incident, ...subject, startedAt, at };
}

export function advanceSilences(
  before: readonly SilenceAlert[],
  subscriptions: readonly Subscription[],
  { now, monitors, agents }: View,
): { silences: SilenceAlert[]; alerts: Map<Subscription, Alert[]> } {
  const alerts = new Map<Subscription, Alert[]>();
  const send = (to: Subscription, alert: Alert): void => void entryOf(alerts, to, () => []).push(alert);
  const checkedBy = (agent: string): View["monitors"] =>
    monitors.filter(({ monitor }) => monitor.agent === agent && !monitor.paused);

  const lasting = before.filter((silence) => {
    const contact = agents.find(({ name }) => name === silence.agent);
    const isNeeded = checkedBy(silence.agent).length > 0;
    // Without a contact nothing is known yet, as after a rebuild.
    if (isNeeded && (!contact || contact.silentSince !== undefined)) return true;
    const recovery: Alert = { ...alertAbout("recovered", silence, now), stopped: isNeeded ? undefined : "removed" };
    for (const to of subscriptions.filter(({ name }) => silence.channels.includes(name))) send(to, recovery);
    return false;
  });

  const silences = new Map(lasting.map((silence) => [silence.agent, { ...silence }]));
  for (const { name: agent, silentSince } of agents) {
    if (silentSince === undefined) continue;
    // Planned work on a whole network takes its agent down too.
    const missed = checkedBy(agent).flatMap(({ monitor, status }) => (status === "maintenance" ? [] : monitor));
    for (const to of subscriptions.filter(({ name }) => !silences.get(agent)?.channels.includes(name))) {
      const covered = missed.filter(to.getsOutages);
      if (covered.length === 0) continue;
      const silence = entryOf(silences, agent, () => ({ agent, startedAt: silentSince, channels: [] }));
      silence.channels = [...silence.channels, to.name];
      send(to, { ...alertAbout("down", silence, now), several: severalOf(covered), unheard: true });
    }
  }
  return { silences: [...silences.values()], alerts };
}
