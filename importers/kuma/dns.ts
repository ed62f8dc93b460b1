// Kuma's DNS monitor. It is up when any one record meets its conditions as a whole.
import type { Assertion } from "../../model/schema/assertions";
import { escapeRegex } from "../../model/util/text";
import type { MonitorKeys } from "../common/draft";
import { Section } from "../common/section";
import { jsonIn } from "./tables";

/** What must stand before and after the value, in a record that passes. */
const PATTERNS = new Map([
  ["equals", ["", "$"]],
  ["contains", [".*", ""]],
  ["starts_with", ["", ""]],
  ["ends_with", [".*", "$"]],
]);
const PLAIN_OPERATORS = new Map<unknown, "EQUALS" | "CONTAINS">([
  ["equals", "EQUALS"],
  ["contains", "CONTAINS"],
]);

/** A lookahead from the start of a record. Undefined for a condition that has none. */
function lookaheadOf(condition: Section, type: string): string | undefined {
  if (condition.text("type") === "group") return lookaheadOfAll(condition.sections("children"), type);
  const [operator = "", value = ""] = [condition.text("operator"), condition.text("value")];
  const [before, after] = PATTERNS.get(operator.replace(/^not_/, "")) ?? [];
  if (before === undefined) return undefined;
  const text = escapeRegex(type === "TXT" || type === "CAA" ? value : value.toLowerCase());
  return `(?${operator.startsWith("not_") ? "!" : "="}${before}${text}${after})`;
}

/** Kuma joins conditions from left to right, and "and" binds no tighter than "or". */
function lookaheadOfAll(conditions: readonly Section[], type: string): string | undefined {
  let joined = "";
  for (const condition of conditions) {
    const next = lookaheadOf(condition, type);
    if (next === undefined) return undefined;
    joined = joined && condition.text("andOr") === "or" ? `(?:${joined}|${next})` : joined + next;
  }
  return joined;
}

/** Separate assertions would not do: each could pass on another record, and a NOT_ one must pass on all. */
function assertionsOf(conditions: readonly Section[], type: string): Partial<Assertion>[] | undefined {
  const [first, second] = conditions;
  if (!first) return [];
  const operator = second ? undefined : PLAIN_OPERATORS.get(first.text("operator"));
  if (operator) return [{ type: "RECORD_VALUE", operator, value: first.text("value") ?? "" }];
  const lookahead = lookaheadOfAll(conditions, type);
  // Perch also spells these records in full, with their numbers. Kuma sees only the host or the value.
  const shortSpelling = ["MX", "SRV", "SOA", "CAA"].includes(type) ? "(?!(\\S+ \\S+ )?\\d+ )" : "";
  return lookahead === undefined
    ? undefined
    : [{ type: "RECORD_VALUE", operator: "REGEX_MATCH", value: `^${shortSpelling}${lookahead}` }];
}

export function dnsKeys(monitor: Section): MonitorKeys {
  const { notes } = monitor;
  const type = monitor.text("dns_resolve_type") ?? "A";
  const conditions = [jsonIn(monitor, "conditions") ?? []].flat().map((item) => new Section(item, notes));
  const assertions = assertionsOf(conditions, type);
  if (!assertions)
    notes.add("weaker", "Its conditions are dropped, so any record passes. Write them as RECORD_VALUE assertions.");
  else if (assertions.length > 0 && type === "TXT")
    notes.add("differs", "A TXT record of several pieces is now compared as a whole, and not piece by piece.");
  const [nameserver, ...others] = monitor.text("dns_resolve_server")?.split(",") ?? [];
  if (others.length > 0) notes.add("differs", "Only the first of its nameservers is asked.");
  return {
    type: "dns",
    domain: monitor.text("hostname"),
    record_type: type,
    nameserver,
    port: monitor.number("port") === 53 ? undefined : monitor.number("port"),
    assertions,
  };
}
