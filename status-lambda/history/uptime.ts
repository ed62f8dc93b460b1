// Works out uptime from a monitor's daily totals: of a window, a badge, a month and a day.
import type { EndpointDetails, PublishedDay } from "../../model/formats/published";
import { entryOf } from "../../model/util/collections";
import { monthOf, type Calendar } from "./calendar";
import { addTo, emptyTotals, sumOf, type CheckedTime, type Days, type Totals } from "./days";
import { incidentsBetween, type Incident } from "./incidents";

/** How far a badge's uptime may lag below the true one. */
const BADGE_LAG = 0.015;

/** Rounded down to two places, so that one failure never shows as 100. */
export function uptimeOf({ passed, failed }: CheckedTime): number | null {
  return passed + failed === 0 ? null : Math.floor((passed * 10_000) / (passed + failed)) / 100;
}

/** Rounded up, so that no fault shows as none. */
export const wholeSeconds = (ms: number): number => Math.ceil(ms / 1000);

/** The total of a window of `count` days that ends with `today`, without today itself. */
export function totalBeforeToday(days: Days, count: number, today: number): CheckedTime {
  const total = emptyTotals();
  for (let day = today - count + 1; day < today; day++) addTo(total, days.get(day) ?? emptyTotals());
  return { passed: total.passed, failed: total.failed };
}

/** Leaves out today's passes while they barely move the figure, which saves rewriting the badge. A failure shows at once. */
export function badgeUptime(beforeToday: CheckedTime, today: CheckedTime): number | null {
  const exact = uptimeOf(sumOf(beforeToday, today));
  const steady = uptimeOf(sumOf(beforeToday, { passed: 0, failed: today.failed }));
  return exact !== null && steady !== null && exact - steady < BADGE_LAG ? steady : exact;
}

/** Of whole days only, so that it changes once a day. */
export function monthsOf(days: Days, today: number): EndpointDetails["months"] {
  const months = new Map<string, Totals>();
  for (const [day, totals] of days) if (day < today) addTo(entryOf(months, monthOf(day), emptyTotals), totals);
  return [...months.keys()].sort().flatMap((month) => {
    const uptime = uptimeOf(months.get(month) ?? emptyTotals());
    return uptime === null ? [] : { month, uptime };
  });
}

export function publishedDay(
  day: number,
  totals: Totals | undefined,
  incidents: readonly Incident[],
  calendar: Calendar,
  earlierOutages = 0,
): PublishedDay {
  if (!totals) return null;
  const { passed, failed, degraded, maintenance, excluded = 0 } = totals;
  if (failed + degraded + maintenance + excluded === 0) return passed > 0 ? 100 : null;
  const [dayStart, dayEnd] = [calendar.startOf(day), calendar.startOf(day + 1)];
  return {
    uptime: uptimeOf(totals),
    outages: failed > 0 ? earlierOutages + incidentsBetween(incidents, dayStart, dayEnd) : 0,
    down_seconds: wholeSeconds(failed),
    degraded_seconds: wholeSeconds(degraded),
    maintenance_seconds: wholeSeconds(maintenance),
    ...(excluded > 0 && { excluded_seconds: wholeSeconds(excluded) }),
  };
}
