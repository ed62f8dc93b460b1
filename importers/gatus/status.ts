// Gatus's [STATUS] conditions.
import { regexProblem } from "../../model/schema/fields";
import { numberOf } from "../common/comparisons";
import { hasVariable } from "../common/source-variables";
import type { StatusTest } from "../common/statuses";
import { optionsOf, patternOf, regexFor, type Condition } from "./syntax";

export function statusTest({ operator, value }: Condition): StatusTest | undefined {
  if (operator === "==" || operator === "!=") {
    const readable = patternOf(value) !== undefined || optionsOf(value).every((option) => /^\d+$/.test(option));
    if (!readable || hasVariable(value) || regexProblem(regexFor(value))) return undefined;
    const regex = new RegExp(regexFor(value));
    return (status) => regex.test(String(status)) === (operator === "==");
  }
  const limit = numberOf(value);
  if (limit === undefined) return undefined;
  return (status) => (status === limit ? operator.endsWith("=") : status < limit === operator.startsWith("<"));
}
