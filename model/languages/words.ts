// How a language's words are put together. The page bundles this file, so it must need nothing from Node.
import type { PublishedPage } from "../formats/published";
import { formatDuration } from "../util/time";
import type { Plural, Words } from "./en";

export type { Words };

/** The phrase's text, with each `{key}` replaced by its value. A value is never searched for keys. */
export function fillParts<Value>(phrase: string, values: Readonly<Record<string, Value>>): (string | Value)[] {
  return phrase.split(/\{(\w+)\}/).map((part, index) => (index % 2 === 0 ? part : (values[part] as Value)));
}

export function fill(phrase: string | Plural, values: Readonly<Record<string, string | number>>): string {
  const form = typeof phrase === "string" ? phrase : (values.count === 1 && phrase.one) || phrase.other;
  return fillParts(form, values).join("");
}

export const durationIn = ({ units }: Pick<Words, "units">, seconds: number): string =>
  formatDuration(seconds * 1000, units);

/** Published files give an incident's reason in English, which is the key to its translation. */
export function reasonIn({ reasons }: Pick<Words, "reasons">, reason: string): string {
  return (reasons as Record<string, string> | undefined)?.[reason] ?? reason;
}

/** A feed or a mail cannot know its reader's zone, so it names the page's. */
export function timeInWords(
  time: string,
  { language = "en", time_zone: timeZone }: Pick<PublishedPage, "language" | "time_zone">,
): string {
  const parts = { weekday: "short", year: "numeric", month: "short", day: "numeric" } as const;
  const clock = { hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZone, timeZoneName: "short" } as const;
  return new Date(time).toLocaleString(language, { ...parts, ...clock });
}
