// The small languages inside a Gatus file: conditions, durations, patterns and paths.
import { sum } from "../../model/util/collections";
import { escapeRegex } from "../../model/util/text";
import { DAY, HOUR, MINUTE, SECOND } from "../../model/util/time";
import { keyStep } from "../common/comparisons";

// Maps each operator to its equivalent with the sides swapped. The order is the one in which Gatus searches for them.
const MIRRORED = { "==": "==", "!=": "!=", "<=": ">=", ">=": "<=", ">": "<", "<": ">" } as const;
export type Operator = keyof typeof MIRRORED;

export interface Condition {
  /** `STATUS` for `[STATUS]`. */
  placeholder: string;
  /** What follows the placeholder, as `.data[0]`. */
  path: string;
  /** The function that is applied to the placeholder. */
  wrapper?: "len" | "has";
  operator: Operator;
  value: string;
}

const PLACEHOLDERS =
  "STATUS|RESPONSE_TIME|BODY|CONNECTED|CERTIFICATE_EXPIRATION|DOMAIN_EXPIRATION|IP|DNS_RCODE|CONTEXT|HEADERS?";
const SUBJECT = new RegExp(`^\\[(${PLACEHOLDERS})\\](.*)$`, "is");

function subjectOf(side: string): Pick<Condition, "placeholder" | "path" | "wrapper"> | undefined {
  const [, wrapper, inner = side] = /^(len|has)\((.*)\)$/s.exec(side) ?? [];
  const [, placeholder, path = ""] = SUBJECT.exec(inner) ?? [];
  return placeholder ? { placeholder: placeholder.toUpperCase(), path, wrapper: wrapper as "len" } : undefined;
}

/** Undefined unless it compares one placeholder with one value. */
export function parseCondition(text: string): Condition | undefined {
  const operator = (Object.keys(MIRRORED) as Operator[]).find((sign) => text.includes(` ${sign} `));
  const [left = "", right = "", ...more] = text.split(` ${operator} `).map((side) => side.trim());
  if (!operator || more.length > 0) return undefined;
  const [first, second] = [subjectOf(left), subjectOf(right)];
  if (first) return second ? undefined : { ...first, operator, value: right };
  return second && { ...second, operator: MIRRORED[operator], value: left };
}

// Go has no days, so Gatus reads "10d" as 0. Whoever wrote it meant days.
const UNIT_MS: Record<string, number> = { ns: 1e-6, us: 1e-3, µs: 1e-3, ms: 1, s: SECOND, m: MINUTE, h: HOUR, d: DAY };
const DURATION_PART = /(\d+(?:\.\d+)?)(ns|us|µs|ms|s|m|h|d)/g;

export function durationMs(text: unknown): number | undefined {
  if (typeof text !== "string" || !text || text.length > 40 || text.replace(DURATION_PART, "")) return undefined;
  return sum([...text.matchAll(DURATION_PART)].map(([, count, unit = ""]) => Number(count) * (UNIT_MS[unit] ?? NaN)));
}

export const patternOf = (value: string): string | undefined => /^pat\((.*)\)$/s.exec(value)?.[1];

/** The options of `any(a, b)`, or else the one value. */
export function optionsOf(value: string): string[] {
  const list = /^any\((.*)\)$/s.exec(value)?.[1];
  return list === undefined ? [value] : list.split(",").map((option) => option.trim());
}

/** The text of a pattern such as `*text*`. */
export const containedText = (pattern: string): string | undefined => /^\*([^*?[\\]+)\*$/.exec(pattern)?.[1];

interface RegexOptions {
  /** May stand before and after the value. */
  padding?: string;
  /** false leaves out ^ and $, for use inside a longer regex. */
  anchored?: boolean;
  /** The regex for text that stands for itself. */
  literal?: (text: string) => string;
}

const ANYTHING = "[\\s\\S]*";

/** A regex for what `pat()`, `any()` or a plain value matches. */
export function regexFor(
  value: string,
  { padding = "", anchored = true, literal = escapeRegex }: RegexOptions = {},
): string {
  const [start, end] = anchored ? [`^${padding}`, `${padding}$`] : ["", ""];
  const pattern = patternOf(value);
  if (pattern === undefined)
    return `${start}(?:${optionsOf(value)
      .map((option) => literal(option))
      .join("|")})${end}`;
  const pieces = (pattern.match(/\*+|\?|\[\^?(?:\\.|[^\]\\])+\]|(?:\\.|[^*?[])+|./gs) ?? []).map((piece) => {
    if (piece.startsWith("*")) return ANYTHING;
    if (piece === "?") return "[\\s\\S]";
    return /^\[./s.test(piece) ? piece.replace(/\\(\w)/g, "$1") : literal(piece.replace(/\\(.)/gs, "$1"));
  });
  // An open end needs neither its wildcard nor its anchor.
  const [openStart, openEnd] = [pieces[0], pieces.at(-1)].map((piece) => anchored && piece === ANYTHING);
  const middle = pieces.slice(openStart ? 1 : 0, openEnd ? -1 : undefined).join("");
  return `${openStart ? "" : start}${middle}${openEnd ? "" : end}`;
}

/** RFC 9535 for a path such as `.data[0].first-name`. */
export function jsonPathOf(path: string): string | undefined {
  const steps = path.match(/\[(?:\d+|\*|"[^"]*"|'[^']*')\]|\.(?=\[)|\.[^.[\]]+/g) ?? [];
  if (steps.join("") !== path) return undefined;
  const written = steps.map((step) => {
    if (step === ".") return "";
    if (/^\[(\d+|\*)\]$/.test(step)) return step;
    return keyStep(step.startsWith(".") ? step.slice(1) : step.slice(2, -2));
  });
  return `$${written.join("")}`;
}
