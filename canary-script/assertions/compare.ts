// The operators, which mean the same for every kind of assertion.
import { isDeepStrictEqual } from "node:util";
import type { FailureKind } from "../../model/formats/failure-kinds";
import type { Assertion } from "../../model/schema/assertions";
import type { Attempt } from "../attempt/attempt";
import { ownWork } from "../attempt/stopwatch";
import { CheckFailure } from "../attempt/verdict";
import { parseExactly } from "./exact-json";
import { asText } from "./payload";
import { matchRegex } from "./time-limits";

export type Comparison = Pick<Extract<Assertion, { operator: string }>, "operator" | "value"> & {
  range_min?: number;
  range_max?: number;
};

/** Anything but a number or a numeric string gives NaN, which fails every comparison. Number() turns "" and null into 0. */
function asNumber(value: unknown): number {
  if (typeof value === "number") return value;
  return typeof value === "string" && /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i.test(value) ? Number(value) : NaN;
}

function equals(actual: unknown, expected: unknown): boolean {
  if (typeof actual === "number") return actual === asNumber(expected);
  if (typeof actual !== "object" || actual === null) return asText(actual) === asText(expected);
  try {
    return isDeepStrictEqual(actual, parseExactly(asText(expected)));
  } catch {
    return false;
  }
}

/** Compares one value. It handles every operator but EXISTS and REGEX_MATCH. */
export function holdsFor({ operator, value, range_min = NaN, range_max = NaN }: Comparison, actual: unknown): boolean {
  switch (operator) {
    case "EQUALS":
      return equals(actual, value);
    case "NOT_EQUALS":
      return !equals(actual, value);
    case "CONTAINS":
      return asText(actual).includes(asText(value));
    case "NOT_CONTAINS":
      return !asText(actual).includes(asText(value));
    case "STARTS_WITH":
      return asText(actual).startsWith(asText(value));
    case "ENDS_WITH":
      return asText(actual).endsWith(asText(value));
    case "GREATER_THAN":
      return asNumber(actual) > asNumber(value);
    case "LESS_THAN":
      return asNumber(actual) < asNumber(value);
    case "IN_RANGE":
      return asNumber(actual) >= range_min && asNumber(actual) <= range_max;
    case "EXISTS":
    case "EXIST":
    case "REGEX_MATCH":
      throw new Error(`${operator} is not a plain comparison`);
  }
}

/**
 * Compares all the values that an assertion found. If there are none, only EXISTS false passes. A NOT_ operator must
 * pass for every value. Other operators must pass for any or for all of them, as `needs` says.
 */
export async function holds(
  comparison: Comparison,
  values: readonly unknown[],
  needs: "any" | "all",
  attempt: Attempt,
): Promise<boolean> {
  const { operator, value } = comparison;
  if (operator.startsWith("EXIST")) return values.length > 0 === (String(value).toLowerCase() !== "false");
  const needsAll = needs === "all" || operator.startsWith("NOT_");
  const passing =
    operator === "REGEX_MATCH"
      ? (await matchRegex(asText(value), values.map(asText), attempt)).count
      : ownWork(() => values.filter((actual) => holdsFor(comparison, actual)).length);
  return passing > 0 && (!needsAll || passing === values.length);
}

export function describeExpectation(assertion: Assertion): string {
  const subject = ["path", "header_name", "field"].map((key) => (assertion as Record<string, unknown>)[key]);
  const operator = "operator" in assertion ? assertion.operator : "EQUALS";
  const value =
    operator === "IN_RANGE" && "range_min" in assertion
      ? `${assertion.range_min} to ${assertion.range_max}`
      : JSON.stringify(assertion.value ?? true);
  return [...subject, operator, value, "unit" in assertion && assertion.unit].filter(Boolean).join(" ");
}

/** The expected value may come from a secret or a response, so it goes in `observed` and not in the summary. */
export function assertionFailure(
  assertion: Assertion,
  found: readonly unknown[],
  kind: FailureKind = "content",
): CheckFailure {
  const missing =
    assertion.type === "HEADER"
      ? "the header is missing"
      : assertion.type === "BODY"
        ? "the field is missing"
        : "the value is missing";
  const summary = `${assertion.type} assertion failed${found.length === 0 ? `: ${missing}` : ""}`;
  const got = found.slice(0, 10).map((value) => (typeof value === "string" ? `"${value}"` : asText(value)));
  return new CheckFailure(kind, summary, {
    observed: `expected ${describeExpectation(assertion)}${found.length > 0 ? `, got ${got.join(", ")}` : ""}`,
  });
}

export async function assertThat(
  assertion: Assertion & Comparison,
  values: readonly unknown[],
  needs: "any" | "all",
  attempt: Attempt,
): Promise<void> {
  if (!(await holds(assertion, values, needs, attempt))) throw assertionFailure(assertion, values);
}
