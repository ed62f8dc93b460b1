// What planning, the stack and the engine need to know about a monitor. Apart from its kind, it is read from the
// monitor's keys. A key means the same on every type that has it, so a new check type needs no entry here.
import type { Assertion } from "../schema/assertions";
import type { Authentication } from "../schema/authentication";
import type { HttpMonitor, Monitor } from "../schema/monitors";
import type { Path } from "../util/collections";

/** A check type that gives one of these keys another shape does not compile. */
interface SharedKeys {
  name: string;
  http_method?: string;
  headers?: Record<string, string>;
  wait_time_seconds?: number;
  authentication?: Authentication;
  assertions?: Assertion[];
}

export function isHttp(monitor: Monitor): monitor is HttpMonitor {
  return monitor.type === "website" || monitor.type === "api";
}

export const isDomain = ({ type }: Monitor): boolean => type === "domain";

export function assertionsOf({ assertions = [] }: SharedKeys): Assertion[] {
  return assertions;
}

/** Whether a second attempt is free of side effects. */
export function isIdempotent({ http_method }: Partial<SharedKeys>): boolean {
  return http_method !== "POST" && http_method !== "PATCH";
}

/** Whether a check may change something on the server. */
export function writes({ http_method = "GET" }: SharedKeys): boolean {
  return !["GET", "HEAD", "OPTIONS"].includes(http_method);
}

/** The pause before the first attempt. */
export function waitMsOf({ wait_time_seconds = 0 }: SharedKeys): number {
  return wait_time_seconds * 1000;
}

/** Whether an attempt first gets a token or assumes a role, which has a deadline of its own. */
export function fetchesCredentials({ authentication }: SharedKeys): boolean {
  return authentication?.type === "OAUTH_CLIENT_CREDENTIALS" || authentication?.type === "SIGV4";
}

/** How a string in a monitor is used, which decides how a value is escaped when it is written into that string. */
export type FieldKind = "url" | "proxy" | "form" | "body" | "jsonPath" | "regex" | "searchText" | "plain";

function comparisonKind(assertion: Assertion | undefined): FieldKind {
  const operator = assertion && "operator" in assertion ? assertion.operator : "";
  if (operator === "REGEX_MATCH") return "regex";
  return /CONTAINS|_WITH/.test(operator) ? "searchText" : "plain";
}

function sendsForm({ headers = {} }: SharedKeys): boolean {
  const contentType = Object.entries(headers).find(([name]) => name.toLowerCase() === "content-type")?.[1];
  return /x-www-form-urlencoded/i.test(contentType ?? "");
}

export function fieldKindAt(monitor: SharedKeys, [key, child, field]: Path): FieldKind {
  if (key === "url" || (key === "authentication" && child === "token_url")) return "url";
  if (key === "proxy") return "proxy";
  if (key === "body") return sendsForm(monitor) ? "form" : "body";
  if (key === "body_contains" || key === "expected_response") return "searchText";
  if (field === "path") return "jsonPath";
  if (key === "extractors" && field === "regex") return "regex";
  if (key === "assertions" && field === "value") return comparisonKind(monitor.assertions?.[Number(child)]);
  return "plain";
}
