import { DateTime, IANAZone } from "luxon";
import { entryOf } from "../../model/collections";
import { DAY, iso, MINUTE } from "../../model/time";

// Every zone's offset, and every change of one, falls on a quarter of an hour.
const QUARTER_HOUR = 15 * MINUTE;

/** Cuts time into the days of a zone. A day is a number, counted from 1970-01-01. */
export class Calendar {
  private readonly days = new Map<number, number>();
  private readonly starts = new Map<number, number>();

  constructor(private readonly zone: string) {}

  dayOf(time: number): number {
    return entryOf(this.days, Math.floor(time / QUARTER_HOUR), () =>
      Math.floor((time + IANAZone.create(this.zone).offset(time) * MINUTE) / DAY),
    );
  }

  startOf(day: number): number {
    return entryOf(this.starts, day, () => DateTime.fromISO(dateOf(day), { zone: this.zone }).toMillis());
  }
}

const dates = new Map<number, string>();

export function dateOf(day: number): string {
  return entryOf(dates, day, () => iso(day * DAY).slice(0, 10));
}
