// Parts of BODY assertions that Gatus's conditions and Kuma's queries both lead to.
import type { Assertion } from "../../model/schema/assertions";

const UNBOUNDED = Number.MAX_SAFE_INTEGER;

export const numberOf = (text: string): number | undefined =>
  /^[+-]?\d{1,15}(\.\d+)?$/.test(text) ? Number(text) : undefined;

/** For <, <=, > and >=. Perch has no operator for "or equal", so those become a range with one open end. */
export function numberAssertion(path: string | undefined, operator: string, limit: number): Partial<Assertion> {
  if (operator === ">=") return { type: "BODY", path, operator: "IN_RANGE", range_min: limit, range_max: UNBOUNDED };
  if (operator === "<=") return { type: "BODY", path, operator: "IN_RANGE", range_min: -UNBOUNDED, range_max: limit };
  return { type: "BODY", path, operator: operator === ">" ? "GREATER_THAN" : "LESS_THAN", value: limit };
}

/** A regex that matches the texts in which the given one finds nothing. */
export const negated = (regex: string): string => `^(?![\\s\\S]*?(?:${regex}))`;

/** The JSONPath step to a key. */
export const keyStep = (key: string): string =>
  /^[a-z_]\w*$/i.test(key) ? `.${key}` : `['${key.replace(/['\\]/g, "\\$&")}']`;
