// CSV that a spreadsheet opens as UTF-8, and in which text never becomes a formula.
import { stringify } from "csv-stringify/sync";

export type Cell = string | number | boolean | null | undefined;

const OPTIONS = {
  record_delimiter: "windows",
  escape_formulas: true,
  // Where the comma is the decimal mark, a spreadsheet splits at semicolons.
  quoted_match: /[\r\n;]/,
  // escape_formulas leaves a leading line feed alone.
  cast: { boolean: String, string: (text: string) => text.replace(/^\n/, "'\n") },
} as const;

export const csvHeading = (columns: readonly string[]): string => stringify([columns], { ...OPTIONS, bom: true });

export function csvLines<Column extends string>(
  columns: readonly Column[],
  rows: readonly Record<Column, Cell>[],
): string {
  return stringify(
    rows.map((row) => columns.map((column) => row[column])),
    OPTIONS,
  );
}
