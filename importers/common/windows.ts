import { DateTime } from "luxon";

/** The start of a repeating window whose source gives none. Any past day would do, and a fixed one keeps imports repeatable. */
export const LONG_AGO = DateTime.utc(2024, 1, 1);

export const wallTime = (time: DateTime): string => time.toFormat("yyyy-MM-dd HH:mm");
