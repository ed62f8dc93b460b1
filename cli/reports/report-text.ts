// A report for the terminal.
import type { PublishedIncident } from "../../model/formats/published";
import { compareText } from "../../model/util/collections";
import { plural } from "../../model/util/text";
import { formatDuration, SECOND } from "../../model/util/time";
import { dateOf } from "../../status-lambda/history/calendar";
import { headingRow, paint, printable, table } from "../terminal";
import { ENOUGH_COVERAGE, hasLittleData, isUnfinished, type ReportRow, type ReportScope } from "./report";

/** Of a report about everything. One about chosen monitors lists them all. */
const LONGEST_LISTED = 20;

export const METHOD = [
  "Each run stands for its interval. Uptime is the time up, over the time up and down, rounded down.",
  "Degraded time is up. Maintenance, excluded time and time without data are neither up nor down.",
  `A target is met only with data for ${ENOUGH_COVERAGE}% of the period. Latency is the mean of the days' figures.`,
];

const duration = (seconds: number | null): string => (seconds ? formatDuration(seconds * SECOND) : "–");

function verdictOf(row: ReportRow): string {
  if (row.met === false) return paint("red", "✕ missed");
  if (hasLittleData(row))
    return paint("yellow", row.coverage === 0 && row.uptime === null ? "? no data" : "? little data");
  return row.met ? paint("green", "✓ met") : "";
}

function budgetOf({ budget_left_seconds: left }: ReportRow): string {
  return left === null ? "" : `${left < 0 ? "-" : ""}${formatDuration(Math.abs(left) * SECOND)}`;
}

/** A column in which every cell is empty is left out. */
const COLUMNS: Record<string, (row: ReportRow) => string> = {
  NAME: ({ name }) => name,
  UPTIME: ({ uptime }) => (uptime === null ? "–" : `${uptime.toFixed(2)}%`),
  TARGET: ({ target }) => (target === null ? "" : `${target}%`),
  RESULT: verdictOf,
  DOWN: (row) => duration(row.down_seconds),
  "BUDGET LEFT": budgetOf,
  OUTAGES: ({ outages }) => String(outages),
  RECOVERY: (row) => duration(row.mean_recovery_seconds),
  MEDIAN: ({ latency_median_ms: ms }) => (ms === null ? "" : `${ms} ms`),
  P95: ({ latency_p95_ms: ms }) => (ms === null ? "" : `${ms} ms`),
  MAINTENANCE: (row) => duration(row.maintenance_seconds),
  EXCLUDED: (row) => duration(row.excluded_seconds),
  "NO DATA": (row) => duration(row.no_data_seconds),
};

function overview(rows: readonly ReportRow[]): string {
  const columns = Object.entries(COLUMNS).filter(([, cellOf]) => rows.some((row) => cellOf(row) !== ""));
  const figures = columns.flatMap(([label], index) => (label === "NAME" || label === "RESULT" ? [] : index));
  const cells = rows.map((row) => columns.map(([, cellOf]) => cellOf(row)));
  return table([headingRow(...columns.map(([label]) => label)), ...cells], figures);
}

function incidentTable(incidents: readonly PublishedIncident[]): string {
  const rows = incidents.map(({ id, duration_seconds, reason, excluded_reason }) => [
    id,
    duration_seconds === null ? "open" : formatDuration(duration_seconds * SECOND),
    excluded_reason === undefined ? reason : `${reason}. Excluded: ${printable(excluded_reason)}`,
  ]);
  return table([headingRow("INCIDENT", "LENGTH", "REASON"), ...rows], [1]);
}

/** An excluded incident is always listed. */
function incidentSection(rows: readonly ReportRow[], listsAll: boolean): string[] {
  const all = rows.flatMap(({ incidents }) => incidents);
  const lengthOf = ({ duration_seconds }: PublishedIncident): number => duration_seconds ?? Number.MAX_SAFE_INTEGER;
  const listed = all
    .sort((a, b) => lengthOf(b) - lengthOf(a))
    .filter(({ excluded_reason }, index) => listsAll || index < LONGEST_LISTED || excluded_reason !== undefined)
    .sort((a, b) => compareText(a.started_at, b.started_at));
  if (listed.length === 0) return [];
  const more = all.length - listed.length;
  const note = more > 0 ? `\nAnd ${plural(more, "shorter incident")}. Name a monitor, or add --json, for all.` : "";
  return [incidentTable(listed) + note];
}

export function reportText(rows: readonly ReportRow[], scope: ReportScope, zone: string, listsAll: boolean): string {
  const { firstDay, lastDay } = scope.period;
  const heading = `Uptime from ${dateOf(firstDay)} to ${dateOf(lastDay)} (${zone})${isUnfinished(scope) ? ", so far" : ""}`;
  const sections = [overview(rows), ...incidentSection(rows, listsAll), paint("dim", METHOD.join("\n"))];
  return [paint("bold", heading), ...sections].join("\n\n");
}
