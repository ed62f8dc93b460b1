// Kuma's keyword and JSON query, as assertions on the body.
import type { Assertion } from "../../model/schema/assertions";
import { escapeRegex } from "../../model/util/text";
import { keyStep, negated, numberAssertion, numberOf } from "../common/comparisons";
import type { MonitorKeys } from "../common/draft";
import type { Section } from "../common/section";

/** The characters that JSON writers escape though they need not: PHP's slash, Go's and .NET's punctuation, and non-ASCII. */
const OFTEN_ESCAPED = /[/<>&'+]|\P{ASCII}/u;
const JSON_PUNCTUATION = /"[:,\]}]|[:,[{]"/;

function orEscaped(character: string): string {
  if (character === "/") return "\\\\?/";
  const units = character.split("").map((unit) => `\\\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
  const inAnyCase = units.join("").replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`);
  return `(?:${escapeRegex(character)}|${inAnyCase})`;
}

/** Kuma parses a JSON reply and writes it out again before it searches, which undoes its spaces and its escapes. */
function keywordRegex(keyword: string): string | undefined {
  if (!JSON_PUNCTUATION.test(keyword) && !OFTEN_ESCAPED.test(keyword)) return undefined;
  const pieces = JSON_PUNCTUATION.test(keyword) ? keyword.split(/([:,[\]{}])/).filter(Boolean) : [keyword];
  const spelled = (character: string): string =>
    OFTEN_ESCAPED.test(character) ? orEscaped(character) : escapeRegex(character);
  const inJson = pieces.map((piece) => [...piece].map(spelled).join("")).join("\\s*");
  return `${escapeRegex(keyword)}|^(?=\\s*[{["])[\\s\\S]*?${inJson}`;
}

export function keywordKeys(monitor: Section): MonitorKeys {
  const keyword = monitor.text("keyword");
  if (keyword === undefined) return {};
  const [inverted, regex] = [monitor.flag("invert_keyword"), keywordRegex(keyword)];
  if (regex)
    return { assertions: [{ type: "BODY", operator: "REGEX_MATCH", value: inverted ? negated(regex) : regex }] };
  return inverted
    ? { assertions: [{ type: "BODY", operator: "NOT_CONTAINS", value: keyword }] }
    : { body_contains: keyword };
}

const NAME = String.raw`[\p{L}_][\p{L}\d_]*|\x60[^\x60]+\x60`;
const FILTER = String.raw`\[\s*(?<field>${NAME})\s*=\s*(?<literal>'[^'\\]*'|"[^"\\]*"|-?\d+|true|false)\s*\]`;
const STEP = new RegExp(String.raw`\.(?<name>${NAME}|"[^"\\]+")|(?<index>\[-?\d+\])|${FILTER}`, "guy");

const nameStep = (name: string): string => keyStep(name.replace(/^[`"]|[`"]$/g, ""));

/** The JSONPath for a JSONata query that is made only of names, indexes and filters such as `[name = "db"]`. */
function jsonPathOf(query: string): string | undefined {
  const steps = /^\$|^\[/.test(query) ? query.replace(/^\$(\.(?=\[))?/, "") : `.${query}`;
  const matches = [...steps.matchAll(STEP)];
  if (matches.map(([text]) => text).join("") !== steps) return undefined;
  const written = matches.map(({ groups: { name, index, field = "", literal } = {} }) =>
    name ? nameStep(name) : (index ?? `[?@${nameStep(field)} == ${literal}]`),
  );
  return `$${written.join("")}`;
}

function valueAssertions(path: string, operator: string, value: string): Partial<Assertion>[] | undefined {
  if (/^[<>]=?$/.test(operator)) {
    const limit = numberOf(value.trim());
    return limit === undefined ? undefined : [numberAssertion(path === "$" ? undefined : path, operator, limit)];
  }
  if (path === "$" && /^[=!]=$/.test(operator)) {
    // The whole body may be plain text, or a JSON string.
    const regex = `^\\s*"?${escapeRegex(value)}"?\\s*$`;
    return [{ type: "BODY", operator: "REGEX_MATCH", value: operator === "==" ? regex : negated(regex) }];
  }
  if (operator === "contains")
    return [{ type: "BODY", path: path === "$" ? undefined : path, operator: "CONTAINS", value }];
  if (operator === "==") return [{ type: "BODY", path, operator: "EQUALS", value }];
  // To Kuma a null is always a failure.
  return operator === "!="
    ? [value, "null"].map((unwanted) => ({ type: "BODY", path, operator: "NOT_EQUALS", value: unwanted }))
    : undefined;
}

function countAssertions(path: string, operator: string, value: string): Partial<Assertion>[] | undefined {
  if (!/^([<>]=?|[=!]=)$/.test(operator) || !/^(0|[1-9]\d*)$/.test(value) || path.includes("[?")) return undefined;
  return [{ type: "BODY", path: `$[?length(${path}) ${operator} ${value}]`, operator: "EXISTS" }];
}

export function jsonQueryKeys(monitor: Section): MonitorKeys {
  const query = monitor.text("json_path")?.trim() || "$";
  const [operator, value] = [monitor.text("json_path_operator") ?? "==", monitor.text("expected_value") ?? ""];
  const counted = /^\$count\((.*)\)$/s.exec(query)?.[1]?.trim();
  const path = jsonPathOf(counted ?? query);
  const assertions =
    path && path !== (counted && "$")
      ? (counted ? countAssertions : valueAssertions)(path, operator, value)
      : undefined;
  if (!assertions)
    monitor.notes.add(
      "weaker",
      `The JSON query "${query} ${operator} ${value}" is dropped, so only the status is checked. Write it as a BODY assertion.`,
    );
  else
    monitor.notes.add(
      "differs",
      "A JSON query no longer looks inside a list by itself: add [0] where its path goes through one. It now compares " +
        "a list or an object, where Kuma was down, and takes 3.0 for 3.",
    );
  return { assertions };
}
