// Gatus's [BODY] conditions. Each function gives undefined for one that Perch cannot express.
import type { Assertion } from "../../model/schema/assertions";
import { escapeRegex } from "../../model/util/text";
import { negated, numberAssertion, numberOf } from "../common/comparisons";
import type { Keys } from "../common/draft";
import { hasVariable } from "../common/source-variables";
import { containedText, jsonPathOf, optionsOf, patternOf, regexFor, type Condition } from "./syntax";

export interface Translation {
  assertions: Partial<Assertion>[];
  /** For a condition that becomes a key of the monitor. */
  keys?: Keys;
  /** How it differs from the condition. */
  caveat?: string;
}

type TextComparison = {
  operator: "EQUALS" | "NOT_EQUALS" | "CONTAINS" | "NOT_CONTAINS" | "REGEX_MATCH";
  value: string;
};

function byRegex(operator: string, regex: string): TextComparison {
  return { operator: "REGEX_MATCH", value: operator === "==" ? regex : negated(regex) };
}

const compareByRegex = ({ operator, value }: Condition, padding: string): TextComparison =>
  byRegex(operator, regexFor(value, { padding }));

/** Gatus prints an array as Go does, `[a b]` or `[map[id:1]]`, where Perch sees JSON. This matches both spellings. */
const ARRAY_PUNCTUATION = new Map([
  ["map[", '(?:map\\[|\\{"?)'],
  ["[", '\\["?'],
  ["]", '"?[\\]}]'],
  [" ", '(?: |"?,"?)'],
  [":", '"?:"?'],
]);

function inArray(text: string): string {
  return text
    .split(/(map\[|[[\] :])/)
    .map((piece) => ARRAY_PUNCTUATION.get(piece) ?? escapeRegex(piece))
    .join("");
}

/** For a value that would read differently if the path led to an array. The config does not say whether it does. */
function compareArrayOrText({ operator, value }: Condition): TextComparison[] | undefined {
  const pattern = patternOf(value);
  const mayBeArray =
    pattern === undefined
      ? optionsOf(value).some((option) => /^\[.*\]$/s.test(option))
      : /^(\*|\?|\\\[)/.test(pattern) && /[ :\]]|\\\[/.test(pattern);
  if (!mayBeArray || !/^[=!]=$/.test(operator)) return undefined;
  const [asText, asArray] = [regexFor(value), regexFor(value, { literal: inArray })];
  return [byRegex(operator, `^(?!\\[)[\\s\\S]*?${asText}|^(?=\\[)[\\s\\S]*?${asArray}`)];
}

export function textComparisons(condition: Condition, padding = ""): TextComparison[] | undefined {
  const { operator, value } = condition;
  if (operator !== "==" && operator !== "!=") return undefined;
  const pattern = patternOf(value);
  const text = containedText(pattern ?? "");
  if (text) return [{ operator: operator === "==" ? "CONTAINS" : "NOT_CONTAINS", value: text }];
  const options = optionsOf(value);
  if (pattern === undefined && (operator === "!=" || options.length === 1))
    return options.map((option) => ({ operator: operator === "==" ? "EQUALS" : "NOT_EQUALS", value: option }));
  return [compareByRegex(condition, padding)];
}

function compareNumber({ operator, value }: Condition, path: string | undefined): Translation | undefined {
  const limit = numberOf(value);
  if (limit === undefined) return undefined;
  return {
    assertions: [numberAssertion(path, operator, limit)],
    caveat: "fractions now count, and anything but a number is down, where Gatus took it for 0",
  };
}

function presence({ operator, value }: Condition, path: string): Translation | undefined {
  if (!/^[=!]=$/.test(operator) || !/^(true|false)$/.test(value)) return undefined;
  if ((value === "true") !== (operator === "==")) {
    const assertions = [{ type: "BODY", path, operator: "EXISTS", value: false }] as const;
    return { assertions: [...assertions], caveat: "a null there, or a body that is not JSON, is now down" };
  }
  // To Gatus a null is absent. NOT_EQUALS also fails for a field that is missing.
  return { assertions: [{ type: "BODY", path, operator: "NOT_EQUALS", value: "null" }] };
}

function length({ operator, value }: Condition, path: string): Translation | undefined {
  const limits = optionsOf(value);
  if (!limits.every((limit) => /^(0|[1-9]\d{0,14})$/.test(limit)) || path.includes("[*]")) return undefined;
  if (path === "$") {
    // len() counts a list's items but any other body's characters. Only "not empty" can be tested without knowing which.
    const notEmpty = ["> 0", ">= 1", "!= 0"].includes(`${operator} ${value}`);
    const regex = "^(?!\\s*(\\[\\s*\\]\\s*)?$)";
    return notEmpty ? { assertions: [{ type: "BODY", operator: "REGEX_MATCH", value: regex }] } : undefined;
  }
  const filter = limits
    .map((limit) => `length(${path}) ${operator} ${limit}`)
    .join(operator === "==" ? " || " : " && ");
  return {
    assertions: [{ type: "BODY", path: `$[?${filter}]`, operator: "EXISTS" }],
    caveat: "the length of an object is now its number of keys, and a missing field has none",
  };
}

function valueAt(condition: Condition, path: string | undefined): Translation | undefined {
  // Gatus trims a whole body before it compares.
  const comparisons = path
    ? (compareArrayOrText(condition) ?? textComparisons(condition))
    : textComparisons(condition, "\\s*");
  if (!comparisons) return compareNumber(condition, path);
  return {
    assertions: comparisons.map((comparison) => ({ type: "BODY", path, ...comparison })),
    caveat: path && condition.operator === "!=" ? "a missing field is now down, where Gatus could pass it" : undefined,
  };
}

export function httpBody(condition: Condition): Translation | undefined {
  const path = jsonPathOf(condition.path);
  // A variable in any() may hold several options.
  if (!path || (condition.value.startsWith("any(") && hasVariable(condition.value))) return undefined;
  if (condition.wrapper === "len") return length(condition, path);
  if (condition.wrapper === "has" && path === "$") return undefined;
  const translation = condition.wrapper
    ? presence(condition, path)
    : valueAt(condition, path === "$" ? undefined : path);
  if (!translation || !path.includes("[*]")) return translation;
  return {
    ...translation,
    caveat: ["items that lack the field are now passed over", translation.caveat].filter(Boolean).join(", and "),
  };
}

/** Perch can wait only for a message that contains one text. */
export function webSocketBody({ operator, value, path, wrapper }: Condition): Translation | undefined {
  const pattern = patternOf(value);
  const text = pattern === undefined ? value : containedText(pattern);
  if (operator !== "==" || path || wrapper || !text || optionsOf(value).length > 1) return undefined;
  const caveat = pattern === undefined ? "a reply now passes when it contains the text" : undefined;
  return { assertions: [], keys: { expected_response: optionsOf(text)[0] }, caveat };
}

/** Gatus shows the health check's answer as JSON. Perch passes nothing but SERVING. */
export function grpcBody({ operator, value, path, wrapper }: Condition): Translation | undefined {
  return path === ".status" && !wrapper && operator === "==" && value === "SERVING" ? { assertions: [] } : undefined;
}

export function tcpBody(condition: Condition): Translation | undefined {
  const comparisons = condition.path || condition.wrapper ? undefined : textComparisons(condition, "\\s*");
  if (!comparisons) return undefined;
  // EQUALS on a TCP answer would count its final line break.
  const exact = comparisons.some(({ operator }) => operator.endsWith("EQUALS"));
  const chosen = exact ? [compareByRegex(condition, "\\s*")] : comparisons;
  return { assertions: chosen.map((comparison) => ({ type: "RESPONSE_DATA", ...comparison }) as Partial<Assertion>) };
}
