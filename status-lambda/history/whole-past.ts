// Joins a monitor's sealed days and its runs since. The page and the reports both take their figures from here.
import { entryOf } from "../../model/util/collections";
import type { Calendar } from "./calendar";
import { addTime, addTo, emptyTotals, expandDays, type Days } from "./days";
import { excludeSealedTime, replayExcluding, type CountKind, type Judging } from "./exclusions";
import type { MonitorRollup } from "./history";
import type { MonitorState } from "./replay";
import type { Sample } from "./samples";

/** `count` also gets the time of each sample. */
export function wholePast(
  rollup: MonitorRollup,
  samples: readonly Sample[],
  judging: Judging,
  calendar: Calendar,
  count?: CountKind,
): MonitorState & { days: Days } {
  const unsealed: Days = new Map();
  const state = replayExcluding(rollup, samples, judging, (at, kind, ms) => {
    addTime(entryOf(unsealed, calendar.dayOf(at), emptyTotals), kind, ms);
    count?.(at, kind, ms);
  });
  const days = expandDays(rollup.days);
  excludeSealedTime(days, rollup, state.incidents, calendar);
  for (const [day, totals] of unsealed) addTo(entryOf(days, day, emptyTotals), totals);
  return { ...state, days };
}
