// Reads the days that a report or an export is about. They are cut in the page's zone.
import { DateTime } from "luxon";
import { UserError } from "../../model/util/errors";
import { DAY } from "../../model/util/time";
import { dateOf, monthOf } from "../../status-lambda/history/calendar";

/** Both days are part of it. */
export interface Period {
  firstDay: number;
  lastDay: number;
}

/** A report has a bar for each day, and history is far shorter than this. */
const MAX_REPORT_DAYS = 3660;

export const PERIOD_OPTIONS = {
  month: { value: "YYYY-MM", help: "One month, such as 2026-11." },
  from: { value: "DAY", help: "The first day, such as 2026-11-01." },
  to: { value: "DAY", help: "The last day. Today, unless given." },
};

type PeriodFlags = { month?: string; from?: string; to?: string };

const UTC = { zone: "UTC", locale: "en-US" };

function dayFlag(flag: string, typed: string): number {
  const date = DateTime.fromFormat(typed.trim(), "yyyy-M-d", UTC);
  if (!date.isValid) throw new UserError(`--${flag} is "${typed}"; write a day that exists, such as 2026-11-30.`);
  return date.toMillis() / DAY;
}

function monthFlag(typed: string): Period {
  const first = DateTime.fromFormat(typed.trim(), "yyyy-M", UTC);
  if (!first.isValid) throw new UserError(`--month is "${typed}"; write a month such as 2026-11.`);
  return { firstDay: first.toMillis() / DAY, lastDay: first.plus({ months: 1 }).toMillis() / DAY - 1 };
}

/** Without flags it is every day up to today. */
export function periodOf({ month, from, to }: PeriodFlags, today: number): Period {
  if (month !== undefined && (from ?? to) !== undefined)
    throw new UserError("--month and --from or --to each give the period. Use one or the other.");
  const period =
    month === undefined
      ? { firstDay: from ? dayFlag("from", from) : 0, lastDay: to ? dayFlag("to", to) : today }
      : monthFlag(month);
  if (period.firstDay > today)
    throw new UserError(
      `--${month ? "month" : "from"} is "${month ?? from}", which is in the future. In the page's zone, today is ${dateOf(today)}.`,
    );
  if (period.firstDay > period.lastDay)
    throw new UserError(
      `--from is ${dateOf(period.firstDay)}, which is after --to, ${to}. Give the earlier day first.`,
    );
  return period;
}

/** Without flags it is last month. */
export function reportPeriodOf(flags: PeriodFlags, today: number): Period {
  if ((flags.month ?? flags.from ?? flags.to) === undefined)
    return monthFlag(monthOf(monthFlag(monthOf(today)).firstDay - 1));
  if (flags.month === undefined && flags.from === undefined)
    throw new UserError("--to needs --from, the first day of the report.");
  const period = periodOf(flags, today);
  if (lengthOf(period) > MAX_REPORT_DAYS)
    throw new UserError(
      `--from and --to span ${lengthOf(period)} days; a report covers at most ${MAX_REPORT_DAYS}. Check the years.`,
    );
  return period;
}

export const lengthOf = ({ firstDay, lastDay }: Period): number => lastDay - firstDay + 1;

export const daysOf = (period: Period): number[] =>
  Array.from({ length: lengthOf(period) }, (_, index) => period.firstDay + index);
