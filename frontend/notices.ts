import { stageOf } from "../model/formats/status-words";
import { fill } from "../model/languages/words";
import type { Current } from "./current";
import { byId, h, patch } from "./dom";
import { entryCard, incidentList, type NameOf } from "./incident-cards";
import { words } from "./words";

const INCIDENTS_SHOWN = 8;

/** What is going on now, with the owner's own words first, and the maintenance to come. */
export function showNotices({ incidents, announcements, maintenance, now }: Current, nameOf: NameOf): void {
  const windows = maintenance.filter((window) => stageOf(window, now) !== "completed");
  const shown = incidents.slice(0, INCIDENTS_SHOWN);
  const more = incidents.length - shown.length;
  const stages = windows.map((window) => stageOf(window, now));
  patch(byId("notices"), [shown, more, announcements, windows, stages], () => [
    announcements.map((announcement) => entryCard(announcement, nameOf, "notices", now)),
    shown.length > 0 &&
      h(
        "section",
        "card notice outage",
        h("h2", {}, fill(words.incidents.open, { count: incidents.length })),
        incidentList(shown, nameOf),
        more > 0 && h("p", "muted", fill(words.incidents.moreBelow, { count: more })),
      ),
    windows.map((window) => entryCard(window, nameOf, "notices", now)),
  ]);
}
