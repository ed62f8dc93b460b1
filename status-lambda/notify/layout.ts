// Fits a message into what a service takes. Every alert's line comes first, and details and links as room allows.
import { sum } from "../../model/util/collections";
import { truncate } from "../../model/util/text";
import { headlineOf, signOf, type Link, type Message } from "./message";

const HEADLINE_LENGTH = 250;

/** A line, which has been escaped, or a row of links. */
export type Part = string | Link[];

export interface Layout {
  limit: number;
  escape?(text: string): string;
  /** In the unit of `limit`. The length, unless given. */
  sizeOf?(line: string): number;
  /** How many alerts can have details and links. */
  entriesInFull?: number;
}

/** As many whole lines as fit, and a count of the rest. A first line that is too long is shortened. */
function fitLines(
  lines: readonly string[],
  limit: number,
  sizeOf: (line: string) => number = (line) => line.length,
): string[] {
  const roomForCount = 30;
  let size = 0;
  const cut = lines.findIndex((line) => (size += sizeOf(line) + 1) > limit - roomForCount);
  if (cut === -1) return [...lines];
  const [first = "", ...others] = lines;
  if (cut === 0 && first.length > 10)
    return fitLines([truncate(first, Math.floor(first.length * 0.9)), ...others], limit, sizeOf);
  return [...lines.slice(0, cut), `… and ${lines.length - cut} more`];
}

/** A link stays as it is, since an escape would break it. */
export const linesOf = (parts: readonly Part[]): string[] =>
  parts.flatMap((part) => (typeof part === "string" ? part : part.map(({ label, url }) => `${label}: ${url}`)));

export function partsOf({ entries, links }: Pick<Message, "entries" | "links">, layout: Layout): Part[] {
  const { limit, escape = (text) => text, sizeOf = (line) => line.length } = layout;
  const sizeOfAll = (parts: Part[]): number => sum(linesOf(parts).map((line) => sizeOf(line) + 1));
  const room = limit - sizeOfAll([links]);
  const whole = entries.map(({ line }) => escape(line));
  const lines = fitLines(whole, room, sizeOf);

  let spare = lines.at(-1) !== whole.at(-1) ? 0 : room - sizeOfAll(lines);
  const fits = (part: Part): boolean => {
    const size = sizeOfAll([part]);
    if (size === 0 || size > spare) return false;
    spare -= size;
    return true;
  };
  const extras = entries
    .slice(0, layout.entriesInFull)
    .map((entry) => [...entry.details.map(escape), entry.links].filter(fits));
  return [...lines.flatMap((line, index) => [line, ...(extras[index] ?? [])]), ...(links.length > 0 ? [links] : [])];
}

export const textOf = (message: Pick<Message, "entries" | "links">, layout: Layout): string =>
  linesOf(partsOf(message, layout)).join("\n");

/**
 * For a chat, which has no title, and of which a lock screen shows the start. A message about one alert begins with all
 * of its line, and one about several with their names.
 */
export function chatPartsOf(message: Message, layout: Layout): { headline: string; parts: Part[] } {
  const { limit, escape = (text) => text, sizeOf = (line) => line.length } = layout;
  const [only, ...others] = message.entries;
  const leads = only !== undefined && others.length === 0 && !message.test && only.line.length <= HEADLINE_LENGTH;
  const names = others.length > 0 && message.names ? `: ${message.names}` : "";
  const headline = escape(
    leads ? `${signOf(message)} ${only.line}` : truncate(headlineOf(message) + names, HEADLINE_LENGTH),
  );
  const rest = { ...layout, limit: limit - sizeOf(headline) - 1 };
  if (!leads) return { headline, parts: partsOf(message, rest) };
  return { headline, parts: partsOf({ ...message, entries: [{ ...only, line: "" }] }, rest).slice(1) };
}
