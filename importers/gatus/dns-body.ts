// Gatus's [BODY] conditions on a DNS answer. Each function gives undefined for one that Perch cannot express.
import type { Assertion } from "../../model/schema/assertions";
import { negated } from "../common/comparisons";
import { textComparisons, type Translation } from "./body";
import { optionsOf, patternOf, regexFor, type Condition } from "./syntax";

const CAVEAT = "all the records of the answer now count, where Gatus looked at one";

const isPlainComparison = ({ path, wrapper, operator }: Condition): boolean =>
  !path && !wrapper && /^[=!]=$/.test(operator);

function onRecords(comparisons: readonly { operator: string; value: string }[]): Translation {
  const assertions = comparisons.map((comparison) => ({ type: "RECORD_VALUE", ...comparison }) as Partial<Assertion>);
  return { assertions, caveat: CAVEAT };
}

/** Gatus's body is empty when the answer has no record. */
function recordPresence({ operator, value }: Condition): Translation | undefined {
  const comparison = `${operator} ${value}`;
  if (comparison === "== 0") return { assertions: [{ type: "RECORD_COUNT", operator: "EQUALS", value: 0 }] };
  return ["> 0", ">= 1", "!= 0"].includes(comparison) ? { assertions: [] } : undefined;
}

export function dnsBody(condition: Condition): Translation | undefined {
  if (condition.wrapper === "len" && !condition.path) return recordPresence(condition);
  // Perch spells names without the final dot.
  const value = condition.value.replace(/\.(?=\s*,|\)?$)/g, "");
  const comparisons = isPlainComparison(condition) ? textComparisons({ ...condition, value }) : undefined;
  return comparisons && onRecords(comparisons);
}

/** Perch spells an MX record both as "10 host" and as "host". Gatus has only the second, so a regex must skip the first. */
export function mxBody(condition: Condition): Translation | undefined {
  const translation = dnsBody(condition);
  for (const assertion of translation?.assertions ?? [])
    if ("operator" in assertion && assertion.operator === "REGEX_MATCH" && condition.operator === "!=")
      assertion.value = `^(?!\\d+ )${String(assertion.value)}`;
  return translation;
}

/** A regex for Perch's "port target", from one value or pattern for Gatus's "target.:port". */
function srvRegex(option: string, isPattern: boolean): string | undefined {
  const [, target, port = "*"] =
    /^(.*?)\.?:([^:]*)$/s.exec(option) ?? (isPattern ? /^(.*\*)$/s.exec(option) : null) ?? [];
  if (target === undefined) return undefined;
  const whole = (text: string): string => regexFor(isPattern ? `pat(${text})` : text, { anchored: false });
  // A pattern such as "*.example.com.*" ends on the final dot, which Perch leaves out.
  const targets = isPattern && target.endsWith(".*") ? [target, target.slice(0, -2)] : [target];
  return `(?=${whole(port)} )\\d+ (?:${targets.map(whole).join("|")})$`;
}

export function srvBody(condition: Condition): Translation | undefined {
  if (condition.wrapper) return dnsBody(condition);
  const pattern = patternOf(condition.value);
  const options = pattern === undefined ? optionsOf(condition.value) : [pattern];
  const regexes = options.map((option) => srvRegex(option, pattern !== undefined));
  if (!isPlainComparison(condition) || regexes.includes(undefined)) return undefined;
  const record = `^\\d+ \\d+ (?:${regexes.join("|")})`;
  // The record is also spelled as its target alone, which a negated regex must not be content with.
  return onRecords([
    { operator: "REGEX_MATCH", value: condition.operator === "==" ? record : `^(?=\\d+ \\d+ )${negated(record)}` },
  ]);
}
