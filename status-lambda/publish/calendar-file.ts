// maintenance.ics, in iCalendar's format (RFC 5545).
import { incidentUrl } from "../../model/formats/links";
import type { PublishedMaintenance } from "../../model/formats/published";
import { wordsOf } from "../../model/languages";
import { fill } from "../../model/languages/words";
import { occurrencesFrom } from "../../model/planning/maintenance";
import { iso, SECOND } from "../../model/util/time";
import { publishedOccurrence, type PublicMaintenance } from "./public-notices";
import { displayNamesOf, type PublicView } from "./public-view";

/** A calendar app may look only once a day, so a series gives more than its next occurrence. */
const OCCURRENCES_AHEAD = 8;
const SERIES_LOOKED_AHEAD = 25;
const NAMES_LISTED = 20;
const LINE_OCTETS = 75;

/** No event needs it, but a calendar must hold something even when it has no event. */
const UTC_ZONE = [
  "BEGIN:VTIMEZONE",
  "TZID:Etc/UTC",
  "BEGIN:STANDARD",
  "DTSTART:19700101T000000",
  "TZOFFSETFROM:+0000",
  "TZOFFSETTO:+0000",
  "END:STANDARD",
  "END:VTIMEZONE",
];

const timeValue = (time: string): string => time.replace(/[-:]|\.\d+/g, "");

const textValue = (text: string): string =>
  text
    .replace(/[\\;,]/g, "\\$&")
    .replace(/\r\n?|\n/g, "\\n")
    .replace(/\p{Cc}/gu, " ");

/** Never inside a character. */
function folded(line: string): string {
  let octets = 0;
  const pieces = Array.from(line, (character) => {
    const size = Buffer.byteLength(character);
    if ((octets += size) <= LINE_OCTETS) return character;
    octets = 1 + size;
    return `\r\n ${character}`;
  });
  return `${pieces.join("")}\r\n`;
}

function laterOccurrences({ window, published }: PublicMaintenance): PublishedMaintenance[] {
  const later: PublishedMaintenance[] = [];
  for (const occurrence of occurrencesFrom(window, Date.parse(published.ends_at)))
    if (later.push(publishedOccurrence(window, occurrence)) === OCCURRENCES_AHEAD - 1) break;
  return later;
}

export function calendarFile(view: PublicView): string {
  const [{ incidents, feed, subscribe }, names] = [wordsOf(view.page), displayNamesOf(view)];
  const affected = (monitors: string[] | null): string => {
    if (!monitors) return incidents.affectsAll;
    const listed = monitors
      .slice(0, NAMES_LISTED)
      .map((name) => names.get(name) ?? name)
      .join(", ");
    const count = monitors.length - NAMES_LISTED;
    return fill(incidents.affects, { names: count > 0 ? fill(incidents.andMore, { names: listed, count }) : listed });
  };
  const event = (occurrence: PublishedMaintenance, changedAt: number, url: string): string[] => [
    "BEGIN:VEVENT",
    `UID:${occurrence.id}@perch`,
    `DTSTAMP:${timeValue(iso(changedAt))}`,
    `SEQUENCE:${Math.max(0, Math.ceil((changedAt - view.since) / SECOND))}`,
    `DTSTART:${timeValue(occurrence.starts_at)}`,
    `DTEND:${timeValue(occurrence.ends_at)}`,
    `SUMMARY:${textValue(fill(feed.maintenance, { title: occurrence.title }))}`,
    `DESCRIPTION:${textValue([occurrence.description ?? [], affected(occurrence.monitors)].flat().join("\n\n"))}`,
    `URL:${url}`,
    "TRANSP:TRANSPARENT",
    "END:VEVENT",
  ];
  const series = view.maintenance.filter(({ window }) => window.repeat).slice(0, SERIES_LOOKED_AHEAD);
  return [
    "BEGIN:VCALENDAR",
    "VERSION:2.0",
    "PRODID:-//Perch//Status page//EN",
    `X-WR-CALNAME:${textValue(`${view.page.title} · ${subscribe.calendar}`)}`,
    "REFRESH-INTERVAL;VALUE=DURATION:PT1H",
    ...UTC_ZONE,
    ...[...view.completedMaintenance, ...view.maintenance].flatMap(({ published, changedAt }) =>
      event(published, changedAt, incidentUrl(view.url, published.id)),
    ),
    // The page does not list these yet, so they have no link of their own.
    ...series.flatMap((next) => laterOccurrences(next).flatMap((each) => event(each, next.changedAt, `${view.url}/`))),
    "END:VCALENDAR",
  ]
    .map(folded)
    .join("");
}
