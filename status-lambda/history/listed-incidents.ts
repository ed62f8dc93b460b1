import { LISTED_INCIDENTS, SHOWN_DAYS } from "../../model/formats/status-words";
import { entryOf } from "../../model/util/collections";
import type { Calendar } from "./calendar";
import type { Incident } from "./incidents";

const lengthOf = ({ start, end = Infinity }: Incident): number => end - start;

/** Oldest first: the latest, and before those each shown day's longest, so that one bad day empties no other's list. */
export function listedIncidents(incidents: readonly Incident[], calendar: Calendar, today: number): Incident[] {
  const { perMonitor, perEarlierDay } = LISTED_INCIDENTS;
  const earlier = incidents.slice(0, -perMonitor);
  const byDay = new Map<number, Incident[]>();
  for (const incident of earlier) {
    const firstDay = Math.max(calendar.dayOf(incident.start), today - SHOWN_DAYS + 1);
    const lastDay = calendar.dayOf((incident.end ?? incident.start) - 1);
    for (let day = firstDay; day <= lastDay; day++) entryOf(byDay, day, () => []).push(incident);
  }
  const longest = new Set(
    [...byDay.values()].flatMap((day) => day.sort((a, b) => lengthOf(b) - lengthOf(a)).slice(0, perEarlierDay)),
  );
  return [...earlier.filter((incident) => longest.has(incident)), ...incidents.slice(-perMonitor)];
}
