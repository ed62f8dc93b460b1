// One incident or maintenance by its own link, in place of the lists.
import { INCIDENT_FRAGMENT } from "../model/formats/links";
import { stageOf } from "../model/formats/status-words";
import type { Current } from "./current";
import { fetchDetails, incidentsIn } from "./data";
import { byId, h, patch } from "./dom";
import { formats, timeElement } from "./format";
import { entryCard, startOf, type Entry, type NameOf } from "./incident-cards";
import { link } from "./links";
import { words } from "./words";

/** A chat or a mail program may have added the sentence's punctuation to the link, and an id ends with none. */
export function linkedId(): string | undefined {
  const { hash } = location;
  return hash.startsWith(INCIDENT_FRAGMENT) ? hash.slice(INCIDENT_FRAGMENT.length).replace(/\W$/, "") : undefined;
}

function listedEntry(id: string, { announcements, incidents, maintenance, history }: Current): Entry | undefined {
  const past = history ? [...history.announcements, ...history.incidents, ...(history.maintenance ?? [])] : [];
  return [...announcements, ...incidents, ...maintenance, ...past].find((entry) => entry.id === id);
}

/** An automatic incident's id is its service's name and then its time, so an older one is found in the details. */
async function earlierEntry(id: string, { endpoints }: Current): Promise<Entry | undefined> {
  const service = endpoints.find(({ name }) => name === id.slice(0, id.lastIndexOf("-")));
  const details = service && (await fetchDetails(service));
  return details && incidentsIn(details).find((incident) => incident.id === id);
}

export async function showLinkedIncident(current: Current, nameOf: NameOf): Promise<void> {
  const [id, container] = [linkedId(), byId("linked")];
  byId("overview").hidden = id !== undefined;
  if (id === undefined) return patch(container, id, () => undefined);
  const entry = listedEntry(id, current) ?? (await earlierEntry(id, current));
  if (id !== linkedId()) return;
  const missing = current.history ? words.incidents.notListed : words.panel.loading;
  patch(container, [entry ?? missing, entry && "starts_at" in entry && stageOf(entry, current.now)], () => [
    h(
      "p",
      "split heading",
      link("#", h("span", { "aria-hidden": "true" }, "← "), words.incidents.back),
      entry && h("span", "muted", timeElement(startOf(entry), formats.day)),
    ),
    entry ? entryCard(entry, nameOf, "alone", current.now) : h("p", "card notice", missing),
  ]);
}
