// Reads the people that `perch subscribers` is given, as arguments or in files.
import { existsSync } from "node:fs";
import { buffer } from "node:stream/consumers";
import { suggestion } from "../../model/config/diagnostics/suggestions";
import { labelOf, readBytes } from "../../model/config/files/read-file";
import { addressOf, splitMailbox } from "../../model/subscribers/address";
import { choiceResolver, type Choices } from "../../model/subscribers/choices";
import { sum } from "../../model/util/collections";
import { UserError } from "../../model/util/errors";
import { truncate } from "../../model/util/text";
import { printable } from "../terminal";
import { readSubscriberCsv, type Row } from "./csv";

const PROBLEMS_SHOWN = 20;
export const ALL_COMPONENTS = "*";

export async function rowsOf(operands: readonly string[]): Promise<{ rows: Row[]; others: number }> {
  const read = async (operand: string): Promise<{ rows: Row[]; others: number }> => {
    if (operand === "-") return readSubscriberCsv(await buffer(process.stdin), "stdin");
    if (!operand.includes("@") || existsSync(operand)) return readSubscriberCsv(readBytes(operand), labelOf(operand));
    return { rows: [{ place: "", address: splitMailbox(operand).address, components: "" }], others: 0 };
  };
  const lists = await Promise.all(operands.map(read));
  return { rows: lists.flatMap(({ rows }) => rows), others: sum(lists.map(({ others }) => others)) };
}

/** Reads every row before anything is changed, so that a file is taken whole or not at all. */
export function readEveryRow<Result>(rows: readonly Row[], read: (row: Row) => Result): Result[] {
  const problems: string[] = [];
  const results = rows.flatMap((row) => {
    try {
      return [read(row)];
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      problems.push(printable(row.place + error.message));
      return [];
    }
  });
  if (problems.length === 0) return results;
  const more = problems.length > PROBLEMS_SHOWN ? [`And ${problems.length - PROBLEMS_SHOWN} more.`] : [];
  throw new UserError([...problems.slice(0, PROBLEMS_SHOWN), ...more, "Nothing was changed."].join("\n"));
}

export function emailOf({ address }: Row): string {
  const email = addressOf(address);
  if (email) return email;
  throw new UserError(
    `"${truncate(address, 80)}" is not one email address, with only ASCII before the @. Correct or remove it.`,
  );
}

/** Reads names or display names. Nothing at all means everything. */
export function componentReader(choices: Choices): (text: string) => string[] | undefined {
  const resolve = choiceResolver(choices);
  const byLabel = new Map([
    ...choices.offered.map(({ name, displayName }) => [displayName.toLowerCase(), name] as const),
    ...[...choices.moved.map(([name]) => name), ...choices.offered.map(({ name }) => name)].map(
      (name) => [name.toLowerCase(), name] as const,
    ),
  ]);
  const find = (label: string): string | undefined => byLabel.get(label.trim().toLowerCase());
  const namesIn = (label: string): string[] => {
    const names = (find(label) ? [label] : label.trim().split(/\s+/)).map(find);
    if (names.every((name) => name !== undefined)) return names;
    const hint = suggestion(label.trim(), byLabel.values());
    throw new UserError(
      `the page has no component "${truncate(label.trim(), 80)}".${hint} To ignore the file's, give --component "${ALL_COMPONENTS}".`,
    );
  };
  return (text) => {
    if (text === "" || text === ALL_COMPONENTS || (/^all( components)?$/i.test(text) && !find(text))) return undefined;
    const labels = find(text) ? [text] : text.split(/[,;|\n]/).filter((label) => label.trim());
    return labels.length > 0 ? resolve(labels.flatMap(namesIn)) : undefined;
  };
}
