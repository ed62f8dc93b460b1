// Incidents, announcements and maintenance, as they are shown wherever they appear.
import type { PublishedAnnouncement, PublishedIncident, PublishedMaintenance } from "../model/formats/published";
import { IMPACT_STATUS, stageOf } from "../model/formats/status-words";
import { fill, fillParts, reasonIn } from "../model/languages/words";
import { h, type Child } from "./dom";
import { duration, timeElement, timeRange } from "./format";
import { incidentLink, link } from "./links";
import { messageElement } from "./message";
import { stateLabel } from "./states";
import { words } from "./words";

const NAMES_SHOWN = 6;

export type NameOf = (monitor: string) => string;

/** What the page lists by date. */
export type Entry = PublishedIncident | PublishedAnnouncement | PublishedMaintenance;

export const startOf = (entry: Entry): string => ("starts_at" in entry ? entry.starts_at : entry.started_at);
export const newestFirst = (a: Entry, b: Entry): number => Date.parse(startOf(b)) - Date.parse(startOf(a));

const monitorLink = (monitor: string, nameOf: NameOf): HTMLElement => link(`#${monitor}`, nameOf(monitor));

function affected(monitors: string[] | null, nameOf: NameOf): Child {
  if (!monitors) return h("p", "muted", words.incidents.affectsAll);
  if (monitors.length === 0) return undefined;
  const shown = monitors.slice(0, NAMES_SHOWN).map((name, index) => [index > 0 && ", ", monitorLink(name, nameOf)]);
  const more = monitors.length - shown.length;
  const names = more > 0 ? fillParts<Child>(words.incidents.andMore, { names: shown, count: String(more) }) : shown;
  return h("p", "muted", fillParts<Child>(words.incidents.affects, { names }));
}

function lengthOf(incident: PublishedIncident | PublishedAnnouncement, end: string): string {
  if ("updates" in incident) return duration((Date.parse(end) - Date.parse(incident.started_at)) / 1000);
  let text = duration(incident.duration_seconds ?? 0);
  if (incident.maintenance_seconds) text = fill(words.incidents.besidesMaintenance, { duration: text });
  return incident.checks_stopped ? fill(words.incidents.untilStopped, { duration: text }) : text;
}

function timesOf(incident: PublishedIncident | PublishedAnnouncement, dayIsShown = false): Child {
  const { started_at, ended_at } = incident;
  if (!ended_at) return fillParts(words.incidents.ongoing, { time: timeElement(started_at) });
  const range = timeRange(started_at, ended_at, dayIsShown);
  return ended_at === started_at ? range : `${range} · ${lengthOf(incident, ended_at)}`;
}

function impactLabel({ impact }: PublishedAnnouncement): HTMLElement {
  return h("span", `tag ${IMPACT_STATUS[impact] ?? "maintenance"}`, words.impacts[impact]);
}

function exclusionNote(incident: PublishedIncident | PublishedAnnouncement): Child {
  const reason = "reason" in incident && incident.excluded_reason;
  return reason && h("p", "excluded muted", fill(words.incidents.excluded, { reason }));
}

/** One line. Pass `nameOf` to name the monitor, in a list of several. Leave it out in one service's own list. */
export function incidentItem(incident: PublishedIncident | PublishedAnnouncement, nameOf?: NameOf): HTMLElement {
  const subject =
    "updates" in incident
      ? [incidentLink(incident.id, incident.title), " ", impactLabel(incident)]
      : incidentLink(incident.id, [nameOf && `${nameOf(incident.monitor)} · `, reasonIn(words, incident.reason)]);
  const times = h("span", "muted", timesOf(incident, nameOf !== undefined));
  return h("li", "incident", h("span", {}, subject), times, exclusionNote(incident));
}

export function incidentList(incidents: (PublishedIncident | PublishedAnnouncement)[], nameOf?: NameOf): HTMLElement {
  return h(
    "ul",
    {},
    incidents.map((incident) => incidentItem(incident, nameOf)),
  );
}

/** Where an entry is shown: among what is going on, among the past, or alone, by its own link. */
type ShownIn = "notices" | "past" | "alone";

function titleLine(id: string, title: string, label: Child, shownIn: ShownIn): HTMLElement {
  const heading = h(shownIn === "past" ? "h4" : "h2", {}, shownIn === "alone" ? title : incidentLink(id, title));
  return h("div", "split title", heading, label);
}

function announcementBody(announcement: PublishedAnnouncement, nameOf: NameOf, shownIn: ShownIn): Child {
  const { id, title, monitors, updates, ended_at } = announcement;
  const entries = updates.map(({ at, status, message }) =>
    h(
      "li",
      {},
      h("p", "stage", h("b", {}, words.updates[status]), " ", h("span", "muted", timeElement(at))),
      messageElement(message, shownIn === "alone" ? undefined : incidentLink(id, words.incidents.readMore)),
    ),
  );
  return [
    titleLine(id, title, impactLabel(announcement), shownIn),
    ended_at && h("p", "muted", timesOf(announcement, shownIn === "past")),
    affected(monitors, nameOf),
    h("ol", "updates", entries),
  ];
}

function maintenanceBody(window: PublishedMaintenance, nameOf: NameOf, shownIn: ShownIn, now: number): Child {
  const { id, title, description, monitors, starts_at, ends_at } = window;
  return [
    titleLine(id, title, stateLabel("maintenance", words.maintenance[stageOf(window, now)]), shownIn),
    h("p", shownIn === "past" ? "muted" : {}, timeRange(starts_at, ends_at, shownIn === "past")),
    description && messageElement(description),
    affected(monitors, nameOf),
  ];
}

function incidentBody(incident: PublishedIncident, nameOf: NameOf, shownIn: ShownIn): Child {
  const { id, monitor, reason, ended_at, checks_stopped } = incident;
  const label = !ended_at
    ? stateLabel("outage")
    : !checks_stopped && h("span", "tag operational", words.updates.resolved);
  return [
    titleLine(id, fill(words.incidents.outageOf, { name: nameOf(monitor) }), label, shownIn),
    h("p", {}, reasonIn(words, reason)),
    h("p", "muted", timesOf(incident)),
    exclusionNote(incident),
    affected([monitor], nameOf),
  ];
}

export function entryBody(entry: Entry, nameOf: NameOf, shownIn: ShownIn, now: number): Child {
  if ("starts_at" in entry) return maintenanceBody(entry, nameOf, shownIn, now);
  return "updates" in entry ? announcementBody(entry, nameOf, shownIn) : incidentBody(entry, nameOf, shownIn);
}

/** The colour of a card's edge, which only what is going on has. */
function toneOf(entry: Entry, now: number): string {
  if ("starts_at" in entry) return stageOf(entry, now) === "in_progress" ? "maintenance" : "";
  if (entry.ended_at) return "";
  return "updates" in entry ? (IMPACT_STATUS[entry.impact] ?? "maintenance") : "outage";
}

export function entryCard(entry: Entry, nameOf: NameOf, shownIn: ShownIn, now: number): HTMLElement {
  return h("article", `card notice ${toneOf(entry, now)}`, entryBody(entry, nameOf, shownIn, now));
}
