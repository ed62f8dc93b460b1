// The five-field schedules of Unix cron, by the rules of Debian's.
import { Cron } from "croner";
import { IANAZone } from "luxon";
import { entryOf } from "../util/collections";
import { messageOf } from "../util/errors";
import { DAY, HOUR, MINUTE } from "../util/time";

const SHORTCUTS = new Map([
  ["@hourly", "0 * * * *"],
  ["@daily", "0 0 * * *"],
  ["@midnight", "0 0 * * *"],
  ["@weekly", "0 0 * * 0"],
  ["@monthly", "0 0 1 * *"],
  ["@yearly", "0 0 1 1 *"],
  ["@annually", "0 0 1 1 *"],
]);
/** Ends the search for a schedule whose only times are skipped each spring. */
const SEARCH_MS = 50 * 365 * DAY;

const fieldsOf = (expression: string): string[] =>
  (SHORTCUTS.get(expression.trim().toLowerCase()) ?? expression).trim().split(/\s+/);

/** Matches wall-clock times, which are held as if they were UTC. */
function parse(expression: string): Cron {
  const fields = fieldsOf(expression);
  const [, , day = "", , weekday = ""] = fields;
  // Cron runs on a day that matches either day field, unless one of them starts with a star, as */2 does.
  const domAndDow = day.startsWith("*") || weekday.startsWith("*");
  return new Cron(fields.join(" "), { utcOffset: 0, domAndDow, sloppyRanges: true });
}

/**
 * When cron starts a job for a wall-clock time. Where the clocks change, a job at a fixed time runs once: the first time
 * round, or right after the gap. One with a star for its minute or hour follows the clock, and runs twice or not at all.
 */
function startsAt(wallClock: number, offsetAt: (time: number) => number, followsClock: boolean): number[] {
  const [before, after] = [offsetAt(wallClock - DAY), offsetAt(wallClock + DAY)];
  if (before === after) return [wallClock - before];
  const times = [wallClock - before, wallClock - after].filter((time) => time + offsetAt(time) === wallClock);
  if (followsClock) return times;
  let start = times[0] ?? wallClock - after;
  while (start + offsetAt(start) < wallClock) start += MINUTE;
  return [start];
}

/** The first match after `time`, or Infinity when there is none. */
export function nextCronMatch(expression: string, zone: string, time: number): number {
  const cron = parse(expression);
  const offsetAt = (at: number): number => IANAZone.create(zone).offset(at) * MINUTE;
  const followsClock = fieldsOf(expression).some((field, index) => index < 2 && field.startsWith("*"));
  let next = Infinity;
  // When the clocks are about to go back, an earlier wall-clock time can still be ahead.
  let match = cron.nextRun(new Date(time + Math.min(offsetAt(time), offsetAt(time + DAY))));
  for (; match && match.getTime() < time + SEARCH_MS; match = cron.nextRun(match)) {
    const starts = startsAt(match.getTime(), offsetAt, followsClock);
    next = Math.min(next, ...starts.filter((start) => start > time));
    if ((starts[0] ?? time) > time) break;
  }
  return next;
}

const SAMPLE_YEAR_START = Date.UTC(2027, 0, 1);
const matchCounts = new Map<string, number>();

function matchesWithin(spanMs: number, expression: string): number {
  return entryOf(matchCounts, `${spanMs} ${expression}`, () => {
    const cron = parse(expression);
    let count = 0;
    let next = cron.nextRun(new Date(SAMPLE_YEAR_START - MINUTE));
    for (; next && next.getTime() < SAMPLE_YEAR_START + spanMs; next = cron.nextRun(next)) count++;
    return count;
  });
}

/** Minutes, hours and days are counted apart, since a year can hold half a million matches. */
export function cronMatchesInYear(expression: string): number {
  const [minute, hour, ...date] = fieldsOf(expression);
  return (
    matchesWithin(HOUR, `${minute} * * * *`) *
    matchesWithin(DAY, `0 ${hour} * * *`) *
    matchesWithin(365 * DAY, `0 0 ${date.join(" ")}`)
  );
}

export function cronProblem(expression: string): string | undefined {
  const shape =
    'give five fields (minute, hour, day, month, weekday), such as "30 2 * * *", or a shortcut such as "@daily"';
  if (expression.trim() === "@reboot")
    return "@reboot has no time at which it is due. Give period_minutes in its place";
  if (fieldsOf(expression).length !== 5 || expression.includes(":")) return shape;
  try {
    return nextCronMatch(expression, "UTC", Date.now()) === Infinity ? "no date ever matches it" : undefined;
  } catch (error) {
    return `${shape} (${messageOf(error).replace(/^CronPattern: |\.$/g, "")})`;
  }
}
