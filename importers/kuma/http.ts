// Turns the request of a Kuma HTTP monitor into a monitor's keys.
import { isRecord } from "../../model/util/collections";
import { CannotImport, type Keys, type MonitorKeys } from "../common/draft";
import { clamp, hasHeader, insecureTlsKeys, proxyKeys } from "../common/monitor-keys";
import type { Section } from "../common/section";
import { statusKeys } from "../common/statuses";
import { jsonIn } from "./tables";

const DEFAULT_REDIRECTS = 10;
/** The first of Kuma's reminders, unless they were changed in its settings. */
const CERTIFICATE_WARNING_DAYS = 21;
// Kuma asks for a page as a browser does, and some servers answer that differently.
const ACCEPT = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";
const CONTENT_TYPES = new Map([
  ["json", "application/json"],
  ["form", "application/x-www-form-urlencoded"],
  ["xml", "text/xml; charset=utf-8"],
]);

export function headersOf(monitor: Section): Record<string, string> {
  const headers =
    monitor.text("headers")?.trim() === ""
      ? {}
      : (jsonIn(monitor, "headers") ?? (monitor.has("headers") ? undefined : {}));
  if (!isRecord(headers))
    throw new CannotImport("Its headers are not a JSON object, so Kuma could not send them either");
  return Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) => (value === null ? [] : [[name, String(value)]])),
  );
}

export function tlsKeysOf(monitor: Section): MonitorKeys {
  const ignored = monitor.flag("ignore_tls") ?? false;
  const isMutual = monitor.text("auth_method") === "mtls";
  const [certificate, private_key, ca_certificate] = ["tls_cert", "tls_key", "tls_ca"].map((key) =>
    isMutual ? monitor.text(key) : undefined,
  );
  const warns = !ignored && monitor.flag("expiry_notification");
  return {
    ...insecureTlsKeys(ignored, ignored, monitor.notes),
    certificate_warning_days: warns === undefined ? undefined : warns ? CERTIFICATE_WARNING_DAYS : 0,
    ca_certificate,
    client_certificate: certificate && { certificate, private_key },
  };
}

/** Credentials count only when the method names them: Kuma keeps those of a method that was chosen earlier. */
export function authenticationOf(monitor: Section): Keys | undefined {
  // Before there was a choice of methods, a user name meant basic.
  const method = monitor.keys().includes("auth_method")
    ? monitor.text("auth_method")
    : monitor.text("basic_auth_user") && "basic";
  if (method === "ntlm") throw new CannotImport("Perch has no NTLM authentication");
  if (method === "bearer") return { type: "BEARER", token: monitor.text("bearer_token") };
  if (method === "basic")
    return {
      type: "BASIC",
      username: monitor.text("basic_auth_user") ?? "",
      password: monitor.text("basic_auth_pass"),
    };
  if (method !== "oauth2-cc") return undefined;
  return {
    type: "OAUTH_CLIENT_CREDENTIALS",
    token_url: monitor.text("oauth_token_url"),
    client_id: monitor.text("oauth_client_id"),
    client_secret: monitor.text("oauth_client_secret"),
    scope: monitor.text("oauth_scopes"),
    audience: monitor.text("oauth_audience"),
    token_api_auth: monitor.text("oauth_auth_method") === "client_secret_post" ? "REQUEST_BODY" : "BASIC_AUTH_HEADER",
  };
}

function proxyUrlOf(monitor: Section, proxies: readonly Section[]): string | undefined {
  if (!monitor.has("proxy_id")) return undefined;
  const proxy = proxies.find((row) => row.text("id") === monitor.text("proxy_id"));
  if (!proxy)
    monitor.notes.add("action", "It used a proxy, which a backup does not hold. Set proxy, or import kuma.db.");
  if (!proxy || proxy.flag("active") === false) return undefined;
  const [user, password] = ["username", "password"].map((key) => encodeURIComponent(proxy.text(key) ?? ""));
  return `${proxy.text("protocol")}://${proxy.flag("auth") ? `${user}:${password}@` : ""}${proxy.text("host")}:${proxy.text("port")}`;
}

function acceptedStatusKeys(monitor: Section, followsRedirects: boolean): MonitorKeys {
  const listed = jsonIn(monitor, "accepted_statuscodes") ?? jsonIn(monitor, "accepted_statuscodes_json");
  const ranges = [listed ?? "200-299"].flat().map((range) => String(range).split("-").map(Number));
  return statusKeys(
    [(status) => ranges.some(([min = NaN, max = min]) => status >= min && status <= max)],
    followsRedirects,
  );
}

/** `content` holds the keys that check the body. */
export function httpKeys(monitor: Section, content: MonitorKeys, proxies: readonly Section[]): MonitorKeys {
  const { notes } = monitor;
  const headers = headersOf(monitor);
  const body = monitor.text("body")?.trim() ? monitor.text("body") : undefined;
  const contentType = body && CONTENT_TYPES.get(monitor.text("http_body_encoding") ?? "json");
  if (contentType && !hasHeader(headers, "content-type")) headers["Content-Type"] = contentType;
  if (!hasHeader(headers, "accept")) headers.Accept = ACCEPT;
  if (monitor.flag("retry_only_on_status_code_failure"))
    notes.add("differs", "A failed JSON query now waits as long for its alert as any other failure.");
  if (monitor.flag("cache_bust"))
    notes.add("weaker", "No random parameter is added to the URL, so a cache may answer.");
  const redirects = clamp("max_redirects", monitor.number("maxredirects") ?? DEFAULT_REDIRECTS, notes);
  const status = acceptedStatusKeys(monitor, redirects > 0);
  const method = monitor.text("method")?.toUpperCase();
  return {
    url: monitor.text("url"),
    http_method: method === "GET" ? undefined : method,
    // A header of that name wins over the method in Kuma.
    authentication: hasHeader(headers, "authorization") ? undefined : authenticationOf(monitor),
    headers,
    body,
    ...proxyKeys(proxyUrlOf(monitor, proxies)),
    ...tlsKeysOf(monitor),
    max_redirects: redirects === 0 || redirects === DEFAULT_REDIRECTS ? undefined : redirects,
    ...status,
    // Kuma reads every body to its end.
    whole_body: method === "HEAD" || content.body_contains || content.assertions ? undefined : true,
    ...content,
  };
}
