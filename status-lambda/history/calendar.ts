import { DateTime } from "luxon";
import { entryOf } from "../../model/util/collections";
import { DAY, HOUR, iso } from "../../model/util/time";

interface Day {
  number: number;
  start: number;
  end: number;
}

/** Shared, since each compaction asks for the same hundreds of days and Luxon is slow. */
const dayStartsByZone = new Map<string, Map<number, number>>();

/** Cuts time into the days of a zone. A day is a number, counted from 1970-01-01. */
export class Calendar {
  private readonly starts: Map<number, number>;
  // Millions of times are looked up, mostly in order, so the last answer is usually the next one too.
  private latest: Day = { number: 0, start: 0, end: 0 };

  constructor(private readonly zone: string) {
    this.starts = entryOf(dayStartsByZone, zone, () => new Map());
  }

  around(time: number): Day {
    if (time >= this.latest.start && time < this.latest.end) return this.latest;
    // No zone is a whole day ahead of UTC.
    let number = Math.floor(time / DAY) + 1;
    while (this.startOf(number) > time) number--;
    return (this.latest = { number, start: this.startOf(number), end: this.startOf(number + 1) });
  }

  dayOf(time: number): number {
    return this.around(time).number;
  }

  startOf(day: number): number {
    // Without a locale Luxon asks the system for one, which is slow in a new process.
    const options = { zone: this.zone, locale: "en-US" };
    return entryOf(this.starts, day, () => DateTime.fromISO(dateOf(day), options).toMillis());
  }
}

export const startOfHour = (time: number): number => time - (time % HOUR);

export const dateOf = (day: number): string => iso(day * DAY).slice(0, 10);

const months = new Map<number, string>();

export function monthOf(day: number): string {
  return entryOf(months, day, () => dateOf(day).slice(0, 7));
}
