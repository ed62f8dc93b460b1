// Decides what each channel hears about outages. Monitors that are down for one and the same reason share an alert.
import type { Acknowledgement, AcknowledgementFinder } from "../../model/alerts/acknowledgements";
import { raisedAtOf } from "../../model/alerts/open-alerts";
import { EMAIL_CHANNEL } from "../../model/monitors/alerting";
import { entryOf, unique } from "../../model/util/collections";
import { incidentAt, maintenanceMsOf } from "../history/incidents";
import { generalReason } from "../history/outcomes";
import type { MonitorView } from "../history/view";
import { severalOf, type Alert, type Dependant, type OutageAlert } from "./alert-state";
import { isDownByItself } from "./failures";
import { passesToRecover, type ClosedOutage, type OpenOutage, type OutageChanges, type OutageContext } from "./outages";
import type { Subscription } from "./subscriptions";

export interface RoutingContext extends OutageContext {
  acknowledgementOf: AcknowledgementFinder;
}

export function alertAbout(kind: Alert["kind"], outage: OutageAlert, view: MonitorView | undefined, at: number): Alert {
  const incident = view && incidentAt(view.incidents, outage.confirmedAt);
  const { displayName = outage.name, group } = view?.monitor ?? outage.subject ?? {};
  return {
    kind,
    incident: outage.incident,
    dedupKey: outage.dedupKeys?.at(-1),
    monitor: outage.agent === undefined ? outage.name : "",
    agent: outage.agent,
    displayName,
    group,
    reason: outage.subject?.reason ?? generalReason(incident?.outcome ?? ""),
    startedAt: incident?.start ?? outage.subject?.startedAt ?? outage.confirmedAt,
    at,
    maintenanceMs: incident?.maintenance && maintenanceMsOf(incident, at),
  };
}

/** An alert about an outage that goes on, with the words of its latest failure. */
export function alertAboutOpen(kind: Alert["kind"], { outage, view }: OpenOutage, context: OutageContext): Alert {
  const alert = alertAbout(kind, outage, view, context.projectView.now);
  const reason = outage.latest?.summary ?? context.failures.get(outage.name)?.reason ?? alert.reason;
  return { ...alert, reason, fullReason: outage.latest?.reason, raisedAt: raisedAtOf(outage) };
}

/** Whether it has failed enough runs, and is no dependant whose parent is back and that may yet follow it. */
export function isWorthPaging({ name, parent }: OutageAlert, { failures, roots }: OutageContext): boolean {
  return failures.get(name)?.incident?.confirmedAt !== undefined && (parent === undefined || roots.get(name) !== name);
}

export const termsOf = ({ until, message }: Acknowledgement): Alert["acknowledgement"] => ({ until, message });

function addDependant(alert: Alert, dependant: Dependant): void {
  (alert.dependants ??= []).push(dependant);
}

/** One channel's alerts in one round. It notes in each OutageAlert what the channel has been told. */
class ChannelRound {
  readonly alerts: Alert[] = [];

  constructor(
    private readonly subscription: Subscription,
    private readonly context: RoutingContext,
  ) {}

  /** The monitor in whose alert this channel heard of the outage, if it got none of its own. */
  private leadOf({ listedUnder = [] }: OutageAlert): string | undefined {
    return listedUnder.find(([channel]) => channel === this.subscription.name)?.[1];
  }

  /** Version 1 did not record the channels. A resolve for an incident that a pager does not have is harmless. */
  private wasNotified({ channels }: OutageAlert, view: MonitorView | undefined): boolean {
    if (channels) return channels.includes(this.subscription.name);
    if (this.subscription.afterMs !== undefined) return false;
    return view ? this.subscription.getsOutages(view.monitor) : this.subscription.name !== EMAIL_CHANNEL;
  }

  private covers({ monitors }: OpenOutage): boolean {
    return monitors.some(this.subscription.getsOutages);
  }

  /** A channel that escalates waits until the alert has gone long enough unacknowledged. */
  private isDue({ outage }: OpenOutage, root: string): boolean {
    const { afterMs } = this.subscription;
    if (afterMs === undefined) return true;
    // Its parent is back, and it has yet to show a fault of its own.
    if (outage.parent !== undefined && root === outage.name) return false;
    return this.context.projectView.now - raisedAtOf(outage) >= afterMs && !this.context.acknowledgementOf(outage);
  }

  /** Whether it gets the end of an outage that it heard nothing of. That is no news for a channel that escalates. */
  private getsUnheardEnd({ outage, view }: ClosedOutage): boolean {
    const { afterMs, getsOutages } = this.subscription;
    return afterMs === undefined && !outage.unconfirmed && view !== undefined && getsOutages(view.monitor);
  }

  /** Records that this channel got the outage's own alert or, given a lead, saw it listed in that monitor's. */
  private recordNotified(outage: OutageAlert, lead?: string): void {
    const { name } = this.subscription;
    const others = outage.listedUnder?.filter(([channel]) => channel !== name) ?? [];
    outage.listedUnder = lead === undefined ? others : [...others, [name, lead]];
    if (lead === undefined && outage.channels) outage.channels = unique([...outage.channels, name]);
  }

  close(closed: readonly ClosedOutage[], stillOpen: ReadonlySet<string>): void {
    const sent = new Map<string, Alert>();
    // Leads come first, so that their dependants can be added to their alerts.
    const ownFirst = closed.toSorted((a, b) => Number(!!this.leadOf(a.outage)) - Number(!!this.leadOf(b.outage)));
    for (const { outage, view, stopped, faultOnly } of ownFirst) {
      const alert = { ...alertAbout("recovered", outage, view, outage.closedAt ?? 0), stopped, faultOnly };
      const wasNotified = this.wasNotified(outage, view);
      const lead = this.leadOf(outage);
      const leadAlert = lead === undefined ? undefined : sent.get(lead);
      if (leadAlert && leadAlert.stopped === stopped) {
        addDependant(leadAlert, { monitor: alert.monitor, displayName: alert.displayName });
      } else if (lead !== undefined) {
        // It was only listed. A pager has no incident to resolve, and others hear nothing while its lead is down.
        if (!stillOpen.has(lead) && !this.subscription.tracksIncidents) this.alerts.push(alert);
      } else if (wasNotified || this.getsUnheardEnd({ outage, view })) {
        const own = Object.assign(alert, { unheard: !wasNotified });
        sent.set(outage.name, own);
        // A fault during a failed expiry assertion opened a second incident at a pager, and each must be resolved.
        const keys = this.subscription.tracksIncidents ? (outage.dedupKeys?.slice(0, -1) ?? []) : [];
        this.alerts.push(own, ...keys.map((dedupKey) => ({ ...own, dedupKey })));
      }
    }
  }

  open(open: readonly OpenOutage[], downByRoot: ReadonlyMap<string, MonitorView[]>): void {
    // For each root cause, the monitor whose alert stands for it in this channel.
    const leads = new Map<string, string>();
    const notified = open.filter(({ outage, view }) => this.wasNotified(outage, view));
    for (const { outage } of notified) {
      const root = this.context.roots.get(outage.name) ?? outage.name;
      // A dependant's alert from before the root went down was about something else.
      const rootDownSince = this.context.failures.get(root)?.incident?.start ?? 0;
      if (root === outage.name || outage.sentAt >= rootDownSince) entryOf(leads, root, () => outage.name);
    }
    const notifiedNames = new Set(notified.map(({ outage }) => outage.name));

    const isRoot = ({ outage }: OpenOutage): boolean => this.context.roots.get(outage.name) === outage.name;
    // Those that can lead come first.
    const rankOf = (entry: OpenOutage): number => (entry.outage.unconfirmed ? 2 : isRoot(entry) ? 0 : 1);
    for (const entry of open.toSorted((a, b) => rankOf(a) - rankOf(b))) {
      const { outage } = entry;
      const root = this.context.roots.get(outage.name);
      if (root === undefined) continue;
      if (outage.unconfirmed) {
        if (leads.has(root) && this.covers(entry)) this.recordNotified(outage, leads.get(root));
      } else if (!this.needsDownAlert(entry, root, notifiedNames)) {
        this.remind(entry);
      } else if (root !== outage.name && leads.has(root) && !notifiedNames.has(outage.name)) {
        this.recordNotified(outage, leads.get(root));
      } else if (notifiedNames.has(outage.name) || this.isDue(entry, root)) {
        leads.set(root, outage.name);
        const alert = this.send("down", entry);
        if (this.subscription.afterMs !== undefined && !notifiedNames.has(outage.name)) alert.escalated = true;
        // At a pager, each down opens an incident of its own.
        alert.unheard = this.subscription.tracksIncidents || !notifiedNames.has(outage.name);
        for (const { monitor } of downByRoot.get(root) ?? []) {
          const isListed = monitor.name !== outage.name && monitor.name !== root && !notifiedNames.has(monitor.name);
          if (isListed && this.subscription.getsOutages(monitor))
            addDependant(alert, { monitor: monitor.name, displayName: monitor.displayName });
        }
      }
    }
  }

  /** Tells the channel once of each acknowledgement, if it has had the alert. */
  acknowledge(open: readonly OpenOutage[]): void {
    const { name, getsAcknowledgements } = this.subscription;
    for (const entry of open) {
      const { outage, view } = entry;
      const acknowledgement = this.context.acknowledgementOf(outage);
      if (!acknowledgement) this.endAcknowledgement(entry);
      else if (getsAcknowledgements && this.wasNotified(outage, view) && !outage.acknowledgedTo?.includes(name)) {
        outage.acknowledgedTo = [...(outage.acknowledgedTo ?? []), name];
        const alert = alertAboutOpen("acknowledged", entry, this.context);
        this.alerts.push({ ...alert, fullReason: undefined, acknowledgement: termsOf(acknowledgement) });
      }
    }
  }

  /**
   * A pager stays quiet about an incident that it has as acknowledged, whatever else it is sent. Other channels were
   * told how long it would last, but not that a parent's would end before its dependant's outage.
   */
  private endAcknowledgement(entry: OpenOutage): void {
    const { name, tracksIncidents } = this.subscription;
    const { outage, change } = entry;
    if (!outage.acknowledgedTo?.includes(name)) return;
    const hasJustFailedByItself = outage.renewedAt === this.context.projectView.now;
    // A change of cause is an alert of its own.
    if (!change && this.covers(entry)) {
      if ((tracksIncidents || outage.parent !== undefined) && !isWorthPaging(outage, this.context)) return;
      if (tracksIncidents) this.send("down", entry).pagesAgain = true;
      else if (hasJustFailedByItself) this.send("down", entry);
    }
    const others = outage.acknowledgedTo.filter((channel) => channel !== name);
    outage.acknowledgedTo = others.length > 0 ? others : undefined;
  }

  private needsDownAlert(entry: OpenOutage, root: string, notifiedNames: ReadonlySet<string>): boolean {
    const { outage, monitors, change } = entry;
    // The monitor's alarm goes on firing when the cause changes, and so sends no mail.
    if (change && change !== "opened" && this.subscription.name === EMAIL_CHANNEL) return true;
    if (!this.covers(entry)) return false;
    const isNotified = notifiedNames.has(outage.name);
    if (change) return !(change === "expiry again" && isNotified && this.subscription.tracksIncidents);
    if (isNotified) return false;
    // A flapping alert stays open through passes, so this failure may be a mere blip.
    const isConfirmed = this.context.failures.get(outage.name)?.incident?.confirmedAt !== undefined;
    const lead = this.leadOf(outage);
    // The config has only now routed it here.
    if (lead === undefined) return isConfirmed;
    // One that was only listed gets an alert of its own when it stays down after its parent is back.
    if (root === outage.name) return monitors.some((monitor) => isDownByItself(monitor, this.context.failures));
    // Its lead's alert is still open, and still has the same cause.
    if (this.context.roots.get(lead) === root && notifiedNames.has(lead)) return false;
    return isConfirmed;
  }

  /** Notes that the channel has had word in the present period of its reminders. False if it already had. */
  private startsPeriod(outage: OutageAlert): boolean {
    const { name, remindEveryMs = Infinity, afterMs = 0 } = this.subscription;
    const due = Math.floor((this.context.projectView.now - outage.sentAt - afterMs) / remindEveryMs);
    const reminders = new Map(outage.reminders);
    if (due <= (reminders.get(name) ?? 0)) return false;
    outage.reminders = [...reminders.set(name, due)];
    return true;
  }

  private remind(entry: OpenOutage): void {
    const { outage, view } = entry;
    if (!this.covers(entry) || !this.wasNotified(outage, view) || this.context.acknowledgementOf(outage)) return;
    if (this.startsPeriod(outage)) this.send("reminder", entry);
  }

  private send(kind: "down" | "reminder", entry: OpenOutage): Alert {
    const { outage, view, monitors } = entry;
    const alert = alertAboutOpen(kind, entry, this.context);
    if (!view) alert.several = severalOf(monitors.filter(this.subscription.getsOutages));
    else if (kind === "down" && outage.flapping)
      Object.assign(alert, { flapping: true, passesToRecover: passesToRecover(outage, view.monitor) });
    this.recordNotified(outage);
    this.startsPeriod(outage);
    this.alerts.push(alert);
    return alert;
  }
}

export function routeOutages(
  changes: OutageChanges,
  subscriptions: readonly Subscription[],
  context: RoutingContext,
): Map<Subscription, Alert[]> {
  const downByRoot = new Map<string, MonitorView[]>();
  for (const view of context.projectView.monitors) {
    const root = context.roots.get(view.monitor.name);
    if (root !== undefined) entryOf(downByRoot, root, () => []).push(view);
  }
  const stillOpen = new Set(changes.open.flatMap(({ outage, change }) => (change === "opened" ? [] : outage.name)));
  return new Map(
    subscriptions.map((subscription) => {
      const round = new ChannelRound(subscription, context);
      round.close(changes.closed, stillOpen);
      round.open(changes.open, downByRoot);
      round.acknowledge(changes.open);
      return [subscription, round.alerts];
    }),
  );
}
