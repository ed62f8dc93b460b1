import { once } from "node:events";
import { RETENTION_DAYS } from "../../model/aws/names";
import { UserError } from "../../model/util/errors";
import { Calendar } from "../../status-lambda/history/calendar";
import { defineCommand } from "../command";
import { LIVE_OPTIONS, openLiveStack, type LiveStack } from "../live/stack";
import { csvHeading, csvLines, type Cell } from "../reports/csv";
import { DAY_COLUMNS, exportDays } from "../reports/export-days";
import { exportRuns, RUN_COLUMNS } from "../reports/export-runs";
import { PERIOD_OPTIONS, periodOf } from "../reports/period";
import type { ReportScope } from "../reports/report";
import { loadHistory } from "../reports/stored-history";
import { CHOICE_OPTIONS, chooseSubjects, listedSubjects, type Choice } from "../reports/subjects";
import { progressLine } from "../terminal";

/** Writes rows to stdout no faster than they are taken from it. */
class Output<Column extends string> {
  count = 0;
  private readonly progress = progressLine();

  constructor(
    private readonly columns: readonly Column[],
    private readonly asJson: boolean,
  ) {
    if (!asJson) process.stdout.write(csvHeading(columns));
  }

  async write(rows: readonly Record<Column, Cell>[], position: string): Promise<void> {
    this.count += rows.length;
    // Rows on the terminal show the progress themselves.
    if (!process.stdout.isTTY) this.progress.show(`${this.count} rows, up to ${position}`);
    const text = this.asJson ? rows.map((row) => `${JSON.stringify(row)}\n`).join("") : csvLines(this.columns, rows);
    if (text && !process.stdout.write(text)) await once(process.stdout, "drain");
  }

  end(): void {
    this.progress.clear();
  }
}

async function writeDays(stack: LiveStack, choice: Choice, scope: ReportScope, asJson: boolean): Promise<void> {
  const history = await loadHistory(stack, scope.calendar);
  const subjects = chooseSubjects(history.subjects, choice, stack.config.source) ?? history.subjects;
  const output = new Output(DAY_COLUMNS, asJson);
  for (const subject of subjects)
    await output.write(exportDays(subject.name, history.pastOf(subject), scope), subject.name);
  output.end();
  if (output.count === 0) console.error("History has no day in this period.");
}

/** A component stands for its members. Only a name that the config lacks needs history, which knows removed monitors. */
async function chosenMonitors(stack: LiveStack, choice: Choice, calendar: Calendar): Promise<Set<string> | undefined> {
  const listed = listedSubjects(stack.plan);
  const areListed = choice.names.every((name) => listed.some((subject) => subject.name === name));
  const subjects = areListed ? listed : (await loadHistory(stack, calendar)).subjects;
  const chosen = chooseSubjects(subjects, choice, stack.config.source);
  return chosen && new Set(chosen.flatMap(({ name, members }) => members ?? name));
}

async function writeRuns(stack: LiveStack, choice: Choice, scope: ReportScope, asJson: boolean): Promise<number> {
  const { period, calendar } = scope;
  const chosen = await chosenMonitors(stack, choice, calendar);
  const presentNames = new Map(
    stack.plan.monitors.flatMap(({ name, previousNames }) => previousNames.map((previous) => [previous, name])),
  );
  const unreadable: string[] = [];
  const runs = exportRuns(stack.history, {
    from: calendar.startOf(period.firstDay),
    until: calendar.startOf(period.lastDay + 1),
    nameOf(recorded) {
      const name = presentNames.get(recorded) ?? recorded;
      return !chosen || chosen.has(name) ? name : undefined;
    },
    onUnreadable: (key) => unreadable.push(key),
  });
  const output = new Output(RUN_COLUMNS, asJson);
  let firstTime: string | undefined;
  for await (const rows of runs) {
    if (!rows[0]) continue;
    firstTime ??= rows[0].time;
    await output.write(rows, rows[0].time);
  }
  output.end();

  const beginsLate = !firstTime || (period.firstDay > 0 && calendar.dayOf(Date.parse(firstTime)) > period.firstDay);
  if (beginsLate)
    console.error(
      `${firstTime ? `The first run on record is from ${firstTime}` : "No run of this period is on record"}. ` +
        `A deployment keeps runs for ${RETENTION_DAYS.records} days; --daily has all of history.`,
    );
  for (const key of unreadable) console.error(`${key} is corrupt or from a newer Perch, and was left out.`);
  return unreadable.length > 0 ? 1 : 0;
}

export const command = defineCommand({
  operands: "[NAME...]",
  about:
    `Prints a row for each result of each run: ${RUN_COLUMNS.join(", ")}.\n` +
    `With --daily, a row for each day: ${DAY_COLUMNS.join(", ")}.\n` +
    "Without a period or a choice, it prints all that is kept.",
  options: {
    ...PERIOD_OPTIONS,
    ...CHOICE_OPTIONS,
    daily: { help: "Days, for all of history, in place of runs." },
    csv: { help: "Print CSV, which is the default." },
    ...LIVE_OPTIONS,
    json: { help: "Print JSON Lines." },
  },
  async run(flags, names) {
    if (flags.json && flags.csv) throw new UserError("--json and --csv each print the export. Give one of them.");
    const stack = await openLiveStack(flags);
    const [calendar, now] = [new Calendar(stack.plan.page.time_zone), Date.now()];
    const today = calendar.dayOf(now);
    const { firstDay, lastDay } = periodOf(flags, today);
    const scope = { period: { firstDay, lastDay: Math.min(lastDay, today) }, calendar, now };
    return (flags.daily ? writeDays : writeRuns)(stack, { ...flags, names }, scope, flags.json === true);
  },
});
