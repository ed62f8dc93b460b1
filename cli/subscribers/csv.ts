// Lists of subscribers, as Perch, a spreadsheet or Statuspage saves them.
import { CsvError, parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { decode } from "whatwg-encoding";
import { isUtf8 } from "node:buffer";
import { splitMailbox } from "../../model/subscribers/address";
import type { Subscriber } from "../../model/subscribers/list";
import { UserError } from "../../model/util/errors";
import { iso } from "../../model/util/time";

/** Headings, in lower case and with only their letters. */
const COLUMNS = {
  email: /^(subscriber)?(e?mail(add?ress?e?)?|address|recipient|contact)$/,
  mode: /^(subscri(ber|ption))?(mode|type|method)$/,
  components: /^(subscribed)?component(s|names|ids)?$/,
  since: /^(subscribed|created)(at|on)?$/,
  state: /^(state|status)$/,
  leftAt: /^(quarantined|unsubscribed)(at)?$/,
};
const OTHER_MODES = /^(sms|webhook|slack|teams|microsoft.?teams|integration.?partner)$/i;
const INACTIVE_STATES = /^(quarantined|unconfirmed|unsubscribed|pending)$/i;

export interface Row {
  /** The file and the line, or "" for an argument. */
  place: string;
  /** As it was written. */
  address: string;
  components: string;
  since?: number;
  /** It was quarantined, or never confirmed. */
  isInactive?: boolean;
}

export function subscribersCsv(subscribers: readonly Subscriber[]): string {
  const rows = subscribers.map(({ email, components = [], since }) => [email, components.join(" "), iso(since)]);
  return stringify([["email", "components", "subscribed_at"], ...rows], { escape_formulas: true });
}

function recordsOf(bytes: Buffer, label: string): { cells: string[]; line: number }[] {
  // A byte-order mark overrides the guess. Excel's plain "CSV" is in a Windows code page.
  const text = decode(bytes, isUtf8(bytes) ? "UTF-8" : "windows-1252");
  if (text.includes("\0")) throw new UserError(`${label} is not text. In your spreadsheet, save it as CSV.`);
  const firstLine = /\S.*/.exec(text)?.[0].replace(/"[^"]*"/g, "") ?? "";
  const delimiter = ["\t", ";", ","].toSorted((a, b) => firstLine.split(b).length - firstLine.split(a).length)[0];
  const records: { cells: string[]; line: number }[] = [];
  try {
    parse(text, {
      delimiter: /[\t;,]/.test(firstLine) ? delimiter : ",",
      record_delimiter: ["\r\n", "\n", "\r"],
      from_line: /^sep=.$/.test(firstLine) ? 2 : 1,
      relax_column_count: true,
      relax_quotes: true,
      skip_records_with_empty_values: true,
      // The quote is what kept a spreadsheet from reading the cell as a formula.
      on_record: (cells: string[], { lines }) =>
        void records.push({ cells: cells.map((cell) => cell.trim().replace(/^'(?=[=+\-@])/, "")), line: lines }),
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new UserError(
      `${label}: a quote that opens after line ${records.at(-1)?.line ?? 0} is never closed. Close or remove it.`,
    );
  }
  return records;
}

/** `others` counts the rows that are for SMS, chat or a webhook. */
export function readSubscriberCsv(bytes: Buffer, label: string): { rows: Row[]; others: number } {
  const records = recordsOf(bytes, label);
  const first = records[0]?.cells ?? [];
  const headings = first.map((cell) => cell.toLowerCase().replace(/[^a-z]/g, ""));
  // Statuspage's import format has no headings, and each row starts with its type.
  const hasHeadings = !first.some((cell) => cell.includes("@")) && !OTHER_MODES.test(first[0] ?? "");
  const columnOf = (name: keyof typeof COLUMNS): number =>
    hasHeadings ? headings.findIndex((heading) => COLUMNS[name].test(heading)) : -1;
  const body = records.slice(hasHeadings ? 1 : 0);
  // Under a heading that Perch does not know, the addresses are in the first column that holds one.
  const firstAddress = body
    .map(({ cells }) => cells.findIndex((cell) => /^[^/]*@/.test(cell)))
    .find((index) => index >= 0);
  const addressColumn = columnOf("email") >= 0 ? columnOf("email") : firstAddress;
  if (addressColumn === undefined)
    throw new UserError(
      `${label} holds no email address. Give one on each line, or a column with the heading "email".`,
    );

  const rows = body.flatMap(({ cells, line }): Row[] => {
    const cell = (name: keyof typeof COLUMNS): string => cells[columnOf(name)] ?? "";
    if (OTHER_MODES.test(hasHeadings ? cell("mode") : (cells[0] ?? ""))) return [];
    const address = splitMailbox(cells[addressColumn] ?? "").address.replace(/^mailto:/i, "");
    if (address === "" && !cells.some((each) => each.includes("@"))) return [];
    const isInactive = INACTIVE_STATES.test(cell("state")) || !/^(|false|no|0|null)$/i.test(cell("leftAt"));
    const since = /^\d{4}-/.test(cell("since")) ? Date.parse(cell("since")) || undefined : undefined;
    return [{ place: `${label}:${line}: `, address, components: cell("components"), since, isInactive }];
  });
  return { rows, others: body.length - rows.length };
}
