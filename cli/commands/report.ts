import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { contentTypeOf } from "../../model/formats/site";
import { uptimeTarget } from "../../model/schema/fields";
import { codeOf, UserError } from "../../model/util/errors";
import { plural } from "../../model/util/text";
import { iso } from "../../model/util/time";
import { Calendar, dateOf } from "../../status-lambda/history/calendar";
import { defineCommand, type Flags } from "../command";
import { LIVE_OPTIONS, openLiveStack, type LiveStack } from "../live/stack";
import { csvHeading, csvLines } from "../reports/csv";
import { PERIOD_OPTIONS, reportPeriodOf } from "../reports/period";
import { barsOf, reportRow, type ReportRow, type ReportScope } from "../reports/report";
import { reportHtml } from "../reports/report-html";
import { METHOD, reportText } from "../reports/report-text";
import { loadHistory, type StoredHistory } from "../reports/stored-history";
import { CHOICE_OPTIONS, chooseSubjects, type Subject } from "../reports/subjects";
import { printJson } from "../terminal";

const OPTIONS = {
  ...PERIOD_OPTIONS,
  ...CHOICE_OPTIONS,
  target: { value: "PERCENT", help: "Judge by this, such as 99.9, in place of each one's uptime_target." },
  csv: { help: "Print CSV." },
  html: { value: "FILE", help: "Write one file to send or to print, of what the page shows." },
  "include-private": { help: "With --html: also those that the page does not show." },
  ...LIVE_OPTIONS,
};

const CSV_COLUMNS = [
  "name",
  "display_name",
  "group",
  "from",
  "to",
  "uptime",
  "target",
  "met",
  "budget_left_seconds",
  "up_seconds",
  "down_seconds",
  "degraded_seconds",
  "maintenance_seconds",
  "excluded_seconds",
  "no_data_seconds",
  "coverage",
  "outages",
  "mean_recovery_seconds",
  "latency_median_ms",
  "latency_p95_ms",
  "exclusions",
] as const;

function targetFlag(typed: string | undefined): number | undefined {
  if (typed === undefined) return undefined;
  const { data, error } = uptimeTarget.safeParse(Number(/^(\d+(?:\.\d+)?) ?%?$/.exec(typed.replace(",", "."))?.[1]));
  if (error) throw new UserError(`--target is "${typed}"; ${error.issues[0]?.message}.`);
  return data;
}

function checkFormat(flags: Flags<typeof OPTIONS>): void {
  if (flags.json && flags.csv) throw new UserError("--json and --csv each print the report. Give one of them.");
  if (flags.html && /\.pdf$/i.test(flags.html))
    throw new UserError(
      `--html is "${flags.html}"; Perch writes HTML. Name a .html file, and print that from a browser.`,
    );
  if (flags.html && existsSync(flags.html) && !/\.html?$/i.test(flags.html))
    throw new UserError(`--html is "${flags.html}", which exists and is no HTML file. Give a name that ends in .html.`);
  if (flags["include-private"] && !flags.html)
    throw new UserError("--include-private is for --html. The other formats always have private monitors.");
}

function logoUrl({ logoFile }: LiveStack): string | undefined {
  return logoFile && `data:${contentTypeOf(logoFile)};base64,${readFileSync(logoFile).toString("base64")}`;
}

function writeHtml(
  file: string,
  subjects: Subject[],
  history: StoredHistory,
  scope: ReportScope,
  stack: LiveStack,
): void {
  const rows = subjects.map((subject) => {
    const past = history.pastOf(subject);
    return { ...reportRow(subject, past, scope), bars: barsOf(past, scope) };
  });
  const html = reportHtml(rows, scope, stack.plan.page, logoUrl(stack));
  try {
    writeFileSync(file, html);
  } catch (error) {
    throw codeOf(error) === "ENOENT" ? new UserError(`--html is "${file}"; its folder does not exist.`) : error;
  }
}

/** A component stands for its members, if all of them were chosen. */
function onPage(chosen: readonly Subject[], all: readonly Subject[]): Subject[] {
  const names = new Set(chosen.map(({ name }) => name));
  const shown = all.filter(
    ({ name, isOnPage, members }) => isOnPage && (names.has(name) || members?.every((member) => names.has(member))),
  );
  const covered = new Set(shown.flatMap(({ name, members = [] }) => [name, ...members]));
  const hidden = chosen.filter(({ name }) => !covered.has(name));
  if (shown.length === 0) {
    const component = all.find(({ members }) => members?.some((member) => names.has(member)));
    const instead = component ? `, or name their component, such as ${component.name}` : "";
    throw new UserError(
      `The page shows none of these monitors. Add --include-private to put them in the file${instead}.`,
    );
  }
  if (hidden.length > 0)
    console.error(
      `The file leaves out ${plural(hidden.length, "monitor")} that the page does not show. See --include-private.`,
    );
  return shown;
}

function exclusionsOf({ incidents }: ReportRow): string {
  return incidents.flatMap(({ id, excluded_reason: reason }) => (reason ? `${id}: ${reason}` : [])).join("\n");
}

export const command = defineCommand({
  operands: "[NAME...]",
  about: `Reports on last month, unless told otherwise, for every monitor and component or for those chosen.\n\n${METHOD.join("\n")}`,
  options: OPTIONS,
  async run(flags, names) {
    checkFormat(flags);
    const target = targetFlag(flags.target);
    const stack = await openLiveStack(flags);
    const { time_zone, sample } = stack.plan.page;
    const [calendar, now] = [new Calendar(time_zone), Date.now()];
    const scope = { period: reportPeriodOf(flags, calendar.dayOf(now)), calendar, now, target };
    const history = await loadHistory(stack, calendar);
    const chosen = chooseSubjects(history.subjects, { ...flags, names }, stack.config.source);
    const subjects = chosen ?? history.subjects.filter(({ isRemoved }) => !isRemoved);
    if (sample) console.error("The history in this folder is simulated.");

    if (flags.html) {
      writeHtml(
        flags.html,
        flags["include-private"] ? subjects : onPage(subjects, history.subjects),
        history,
        scope,
        stack,
      );
      if (!flags.json && !flags.csv) return void console.log(`Wrote ${flags.html}.`);
    }
    const rows = subjects.map((subject) => reportRow(subject, history.pastOf(subject), scope));
    const days = { from: dateOf(scope.period.firstDay), to: dateOf(scope.period.lastDay) };
    if (flags.json) printJson({ ...days, time_zone, made_at: iso(now), method: METHOD.join(" "), rows });
    else if (flags.csv) {
      const cells = rows.map((row) => ({ ...row, ...days, exclusions: exclusionsOf(row) }));
      process.stdout.write(csvHeading(CSV_COLUMNS) + csvLines(CSV_COLUMNS, cells));
    } else console.log(reportText(rows, scope, time_zone, chosen !== undefined));
  },
});
