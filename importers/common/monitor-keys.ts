// Helpers for the monitor keys that several sources need.
import { RANGES } from "../../model/limits";
import { withoutBrackets } from "../../model/util/url";
import { CannotImport, type MonitorKeys } from "./draft";
import type { Notes } from "./notes";
import { hasVariable } from "./source-variables";

export const DOMAIN_WARNINGS = "It warns 30, 14, 7 and 1 days ahead, and is down only once expired or on hold.";

export const NEW_CERTIFICATE_WARNINGS =
  "People are now warned before a certificate expires. certificate_warning_days = 0 stops that.";

type RangedKey = keyof typeof RANGES;

export function nearestAllowed(key: RangedKey, value: number): number {
  const [min, max] = RANGES[key];
  return Math.min(max, Math.max(min, Math.ceil(value)));
}

/** The nearest value that Perch allows, with a note when the given one is out of range. */
export function clamp(key: RangedKey, value: number, notes: Notes): number {
  const [min, max] = RANGES[key];
  const allowed = nearestAllowed(key, value);
  if (value < min || value > max)
    notes.add("differs", `${key} is ${allowed}, the nearest to ${value} that Perch allows.`);
  return allowed;
}

/** From `host`, `host:port` or `[v6]:port`, with or without a scheme and credentials. */
export function addressOf(target: string, defaultPort?: number): { hostname: string; port: number } {
  const bare = target
    .trim()
    .replace(/^[\w+]+:\/\//, "")
    .replace(/^.*@/s, "")
    .replace(/[/?].*/s, "");
  const [, hostname = bare, typed] = /^(\[.*\]|[^:]*):([^:]*)$/s.exec(bare) ?? [];
  if (hasVariable(typed ?? (defaultPort === undefined ? bare : "")))
    throw new CannotImport("The port comes from a variable. Write it out, and import again");
  const port = typed === undefined ? defaultPort : Number(typed);
  if (port === undefined || Number.isNaN(port)) throw new CannotImport("The address has no port");
  return { hostname: withoutBrackets(hostname), port };
}

/** The other tools have one timeout, where Perch's shorter ones for connecting and reading would come first. */
export function tcpKeys(address: MonitorKeys, timeoutMs: number, { reads = false } = {}): MonitorKeys {
  return { type: "tcp", ...address, connection_timeout_ms: timeoutMs, read_timeout_ms: reads ? timeoutMs : undefined };
}

export function insecureTlsKeys(anyIssuer: boolean, anyName: boolean, notes: Notes): MonitorKeys {
  if (anyIssuer) notes.add("differs", "A certificate from any issuer still passes, but an expired one is now down.");
  return { allow_self_signed: anyIssuer || undefined, verify_hostname: anyName ? false : undefined };
}

export function proxyKeys(url: string | undefined): MonitorKeys {
  if (url === undefined) return {};
  if (/^(?!http:)\w+:\/\//i.test(url))
    throw new CannotImport("The proxy is not a plain HTTP one, and Perch can use no other kind");
  return { proxy: url };
}

export function hasHeader(headers: Record<string, string>, name: string): boolean {
  return Object.keys(headers).some((given) => given.toLowerCase() === name);
}
