// Turns one Upptime site into a monitor's keys.
import { SECOND } from "../../model/util/time";
import { CannotImport, type MonitorKeys } from "../common/draft";
import { addressOf, clamp, hasHeader, insecureTlsKeys } from "../common/monitor-keys";
import type { Section } from "../common/section";
import { hasVariable, type SourceVariables } from "../common/source-variables";

const DEFAULT_STATUSES = ["200-208", 226, "300-308"];
const DEFAULT_REDIRECTS = 3;
const DEFAULT_TIMEOUT_SECONDS = 60;
const CERTIFICATE_DAYS = 7;

// In Perch only slowness is degraded. A warning also tells people, and leaves the site up.
const BODY_RULES = [
  ["__dangerous__body_down", { operator: "NOT_CONTAINS" }],
  ["__dangerous__body_degraded", { operator: "NOT_CONTAINS", severity: "warning" }],
  ["__dangerous__body_degraded_if_text_missing", { operator: "CONTAINS", severity: "warning" }],
] as const;

type Converter = (site: Section, url: string, variables: SourceVariables) => MonitorKeys;

function headersOf(site: Section, variables: SourceVariables): Record<string, string> {
  const { notes } = site;
  const headers = new Map<string, string>();
  const wholeLines: string[] = [];
  for (const line of site.texts("headers").map((text) => text.trim())) {
    const [, name = "", value] = /^([^:]+):(.*\S.*)$/s.exec(line) ?? [];
    if (hasVariable(line) && /^\$\{\w+\}$/.test(variables.asWritten(line)))
      wholeLines.push(variables.asWritten(line).slice(2, -1));
    else if (value === undefined) notes.add("action", 'A header that is not written "Name: value" is dropped.');
    else if (headers.has(name.trim())) notes.add("action", `A second ${name} header is dropped.`);
    else headers.set(name.trim(), value.trim());
  }
  // The header's name is inside the secret. Without the header the check would fail, so it gets the likeliest one.
  for (const variable of wholeLines) {
    const name = hasHeader(Object.fromEntries(headers), "authorization")
      ? variable.replaceAll("_", "-")
      : "Authorization";
    headers.set(
      name,
      variables.newSecret(`${variable}-value`, `the part of $${variable} after the header's name and colon`),
    );
    notes.add(
      "action",
      `$${variable} was a whole header line. It is now the value of a header called ${name}: correct that name if it is wrong.`,
    );
  }
  return Object.fromEntries(headers);
}

function bodyKeysOf(site: Section): MonitorKeys {
  const assertions = BODY_RULES.flatMap(([key, rule]) => {
    const value = site.text(key);
    return value === undefined ? [] : [{ type: "BODY", ...rule, value } as const];
  });
  const body_contains = site.text("__dangerous__body_down_if_text_missing");
  if (body_contains ?? assertions[0])
    site.notes.add("differs", "Text is now looked for in the body alone, and not also in the headers.");
  if (assertions.some((assertion) => "severity" in assertion))
    site.notes.add("differs", "Text that made it degraded now sends a warning, which the page does not show.");
  return { body_contains, assertions };
}

const http: Converter = (site, url, variables) => {
  const { notes } = site;
  const [headers, body] = [headersOf(site, variables), site.text("body")];
  // Upptime's client, curl, adds this one.
  if (body && !hasHeader(headers, "content-type")) headers["Content-Type"] = "application/x-www-form-urlencoded";
  if (JSON.stringify([url, headers, body]).includes("$DYNAMIC_"))
    notes.add("differs", "$DYNAMIC_... is now sent as it is written, so it no longer gets past a cache.");

  const statuses = site.texts("expectedStatusCodes").map((status) => (/^\d+$/.test(status) ? Number(status) : status));
  if (statuses.some((status) => hasVariable(String(status)))) throw new CannotImport("A status comes from a variable");
  const redirects = clamp("max_redirects", site.number("maxRedirects") ?? DEFAULT_REDIRECTS, notes);
  const insecure = site.flag("__dangerous__insecure") ?? false;
  const anyIssuer = site.flag("__dangerous__disable_verify_peer") || insecure;
  const anyName = site.flag("__dangerous__disable_verify_host") || insecure;
  return {
    url: url.includes("://") || hasVariable(url.charAt(0)) ? url : `http://${url}`,
    http_method: site.text("method"),
    headers,
    body,
    timeout_ms: clamp("timeout_ms", (site.number("requestTimeout") || DEFAULT_TIMEOUT_SECONDS) * SECOND, notes),
    expect_status: statuses.length > 0 ? statuses : DEFAULT_STATUSES,
    // By default Perch does not follow redirects when no 2xx is expected, and Upptime does.
    follow_redirects:
      redirects > 0 &&
      (statuses.length > 0 && !statuses.some((status) => /^2/.test(String(status))) ? true : undefined),
    max_redirects: redirects || undefined,
    ...insecureTlsKeys(anyIssuer, anyName, notes),
    // curl fails on a body that stalls or is cut.
    whole_body: site.text("method")?.toUpperCase() === "HEAD" ? undefined : true,
    ...bodyKeysOf(site),
  };
};

function addressIn(site: Section, url: string, defaultPort: number): MonitorKeys {
  const port = site.number("port");
  if (port === undefined && site.has("port"))
    throw new CannotImport("The port is not a number. Write it out, and import again");
  return addressOf(url, port ?? defaultPort);
}

const ssl: Converter = (site, url) => {
  site.notes.add("differs", "The certificate's chain and name must now be valid too, and not only its date.");
  return {
    type: "ssl",
    ...addressIn(site, url, 443),
    assertions: [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", value: CERTIFICATE_DAYS }],
  };
};

const ping: Converter = (_site, url) => ({ type: "ping", hostname: addressOf(url, 0).hostname });

const CHECKS = new Map<string, Converter>([
  ["http", http],
  ["ssl", ssl],
  ["ws", (site, url) => ({ type: "websocket", url, send_data: site.text("body") })],
  ["tcp-ping", (site, url) => ({ type: "tcp", ...addressIn(site, url, 80), connection_timeout_ms: 5000 })],
]);

export function convertSite(site: Section, variables: SourceVariables): MonitorKeys {
  const { notes } = site;
  const url = site.text("url")?.trim();
  if (!url) throw new CannotImport("It has no url");
  const check = site.text("check")?.trim() ?? "http";
  const isIcmp = site.text("type") === "globalping" && check === "tcp-ping" && !site.has("port");
  const convert = isIcmp ? ping : CHECKS.get(check);
  if (!convert) throw new CannotImport(`Perch has no ${check} check`);
  if (site.text("type") === "globalping") {
    site.ignore("location");
    notes.add("differs", `It now runs from ${isIcmp ? "an agent" : "AWS"}, and not from Globalping.`);
  }
  const slowMs = site.number("maxResponseTime");
  // In spite of its name, maxRetries counts the first attempt too.
  const attempts = site.number("maxRetries");
  return {
    ...convert(site, url, variables),
    ip_version: site.flag("ipv6") ? 6 : undefined,
    retries: attempts === undefined ? undefined : clamp("retries", Math.max(0, attempts - 1), notes),
    degraded_after_ms: slowMs ? clamp("degraded_after_ms", slowMs, notes) : undefined,
  };
}
