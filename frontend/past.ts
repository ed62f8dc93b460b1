import { LISTED_INCIDENTS, stageOf } from "../model/formats/status-words";
import { fill } from "../model/languages/words";
import { groupBy } from "../model/util/collections";
import { distinct, type Current } from "./current";
import { byId, h, patch } from "./dom";
import { formats } from "./format";
import { entryBody, incidentItem, newestFirst, startOf, type Entry, type NameOf } from "./incident-cards";
import { words } from "./words";

/** Each kind has room of its own, so that a flood of one never hides another. */
const INITIALLY_SHOWN = { incidents: 8, announcements: 5, maintenance: 3 };
let showsAll = false;

export function showPast(current: Current, nameOf: NameOf): void {
  const { history, now } = current;
  if (!history) return;
  const { incidents, announcements } = history;
  const maintenance = distinct([...(history.maintenance ?? []), ...current.maintenance])
    .filter((window) => stageOf(window, now) === "completed")
    .sort(newestFirst);
  patch(byId("past"), [incidents, announcements, maintenance, showsAll], () => {
    const all: Entry[] = [...announcements, ...maintenance, ...incidents];
    const first: Entry[] = [
      ...announcements.slice(0, INITIALLY_SHOWN.announcements),
      ...maintenance.slice(0, INITIALLY_SHOWN.maintenance),
      ...incidents.slice(0, INITIALLY_SHOWN.incidents),
    ];
    const shown = (showsAll ? all : first).sort(newestFirst);
    const days = groupBy(shown, (entry) => formats.day.format(new Date(startOf(entry))));
    const itemOf = (entry: Entry): HTMLElement =>
      "reason" in entry
        ? incidentItem(entry, nameOf)
        : h("li", "past-announcement", entryBody(entry, nameOf, "past", now));
    const toggle = h(
      "button",
      { class: "button", type: "button", "data-key": "more" },
      showsAll ? words.incidents.showFewer : fill(words.incidents.showAll, { count: all.length }),
    );
    toggle.onclick = () => {
      showsAll = !showsAll;
      showPast(current, nameOf);
    };
    const entries = [...days].map(([day, items]) => h("div", "day", h("h3", {}, day), h("ul", {}, items.map(itemOf))));
    return h(
      "section",
      {},
      h("h2", "heading", words.incidents.past),
      h("div", "card", entries.length > 0 ? entries : h("p", "day muted", words.incidents.none)),
      showsAll && incidents.length >= LISTED_INCIDENTS.overall && h("p", "note muted", words.incidents.cut),
      all.length > first.length && toggle,
    );
  });
}
