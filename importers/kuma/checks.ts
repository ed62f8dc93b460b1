// Turns what one Kuma monitor checks into a monitor's keys.
import type { Assertion } from "../../model/schema/assertions";
import { escapeRegex } from "../../model/util/text";
import { SECOND } from "../../model/util/time";
import { CannotImport, type MonitorKeys } from "../common/draft";
import { addressOf, clamp, NO_ICMP, tcpKeys } from "../common/monitor-keys";
import { Section } from "../common/section";
import { jsonQueryKeys, keywordKeys } from "./content";
import { headersOf, httpKeys, tlsKeysOf } from "./http";
import { jsonIn } from "./tables";

export const UPSIDE_DOWN = "It is upside down, and only a tcp monitor can expect a failure";

const IP_VERSIONS = new Map<unknown, number>([
  ["ipv4", 4],
  ["ipv6", 6],
]);
const STARTTLS_BY_PORT = new Map<unknown, string>([
  [110, "pop3"],
  [143, "imap"],
  [5432, "postgres"],
]);

interface Check {
  monitor: Section;
  timeoutMs: number;
  proxies: readonly Section[];
}

const addressIn = (monitor: Section): MonitorKeys => ({
  hostname: monitor.text("hostname"),
  port: monitor.number("port"),
});

function ssl(monitor: Section): MonitorKeys {
  const address = addressIn(monitor);
  const starttls =
    monitor.text("smtp_security") === "starttls" ? (STARTTLS_BY_PORT.get(address.port) ?? "smtp") : undefined;
  return { type: "ssl", ...address, starttls, ...tlsKeysOf(monitor) };
}

const usesTls = (monitor: Section): boolean => ["secure", "starttls"].includes(monitor.text("smtp_security") ?? "");

function port({ monitor, timeoutMs }: Check): MonitorKeys {
  const keys = tcpKeys(addressIn(monitor), timeoutMs);
  if (monitor.flag("upside_down")) return { ...keys, assertions: [{ type: "CONNECTION_SUCCESSFUL", value: false }] };
  // Kuma makes the handshake only when it also watches the certificate.
  return usesTls(monitor) && monitor.flag("expiry_notification") ? ssl(monitor) : keys;
}

function smtp({ monitor, timeoutMs }: Check): MonitorKeys {
  if (usesTls(monitor)) return ssl(monitor);
  return { ...tcpKeys(addressIn(monitor), timeoutMs, { reads: true }), expected_response: "220" };
}

function recordAssertion(condition: Section, type: string): Partial<Assertion> | undefined {
  const [operator, value = ""] = [condition.text("operator"), condition.text("value")];
  if (operator === "equals") return { type: "RECORD_VALUE", operator: "EQUALS", value };
  if (operator === "not_equals") return { type: "RECORD_VALUE", operator: "NOT_EQUALS", value };
  if (operator === "contains") return { type: "RECORD_VALUE", operator: "CONTAINS", value };
  if (operator === "not_contains") return { type: "RECORD_VALUE", operator: "NOT_CONTAINS", value };
  const text = escapeRegex(type === "TXT" ? value : value.toLowerCase());
  if (operator === "starts_with") return { type: "RECORD_VALUE", operator: "REGEX_MATCH", value: `^${text}` };
  return operator === "ends_with" ? { type: "RECORD_VALUE", operator: "REGEX_MATCH", value: `${text}$` } : undefined;
}

function dns({ monitor }: Check): MonitorKeys {
  const type = monitor.text("dns_resolve_type") ?? "A";
  const conditions = [jsonIn(monitor, "conditions") ?? []].flat().map((item) => new Section(item, monitor.notes));
  const assertions = conditions.flatMap((condition) => recordAssertion(condition, type) ?? []);
  const translated =
    assertions.length === conditions.length && conditions.slice(1).every((next) => next.text("andOr") !== "or");
  if (!translated)
    monitor.notes.add(
      "weaker",
      "Its conditions are dropped, so any record passes. Write them as RECORD_VALUE assertions.",
    );
  const [nameserver, ...others] = monitor.text("dns_resolve_server")?.split(",") ?? [];
  if (others.length > 0) monitor.notes.add("differs", "Only the first of its nameservers is asked.");
  return {
    type: "dns",
    domain: monitor.text("hostname"),
    record_type: type,
    nameserver,
    port: monitor.number("port") === 53 ? undefined : monitor.number("port"),
    assertions: translated ? assertions : [],
  };
}

function grpc({ monitor }: Check): MonitorKeys {
  if (!/(^|\.)Health$/.test(monitor.text("grpc_service_name") ?? ""))
    throw new CannotImport("Perch's gRPC check can call only the standard health service");
  const tls = monitor.flag("grpc_enable_tls") ?? false;
  const service = new Section(jsonIn(monitor, "grpc_body"), monitor.notes).text("service");
  return {
    type: "grpc",
    ...addressOf(monitor.text("grpc_url") ?? "", 443),
    service,
    ...(tls ? tlsKeysOf(monitor) : { tls }),
  };
}

function webSocket({ monitor }: Check): MonitorKeys {
  const protocol = monitor.text("ws_subprotocol");
  const headers = { ...headersOf(monitor), ...(protocol && { "Sec-WebSocket-Protocol": protocol }) };
  const url = monitor.text("url");
  return { type: "websocket", url, headers, ...(/^wss/i.test(url ?? "") && tlsKeysOf(monitor)) };
}

function browser({ monitor }: Check): MonitorKeys {
  monitor.notes.add("weaker", "The page is fetched, and no browser runs it. A scripted canary can do that.");
  return { url: monitor.text("url") };
}

/** For a protocol that Perch does not speak. */
const portOnly =
  (defaultPort: number) =>
  ({ monitor, timeoutMs }: Check): MonitorKeys => {
    const target = monitor.text(monitor.text("type") === "mqtt" ? "hostname" : "database_connection_string") ?? "";
    const isMqtt = monitor.text("type") === "mqtt";
    if (!isMqtt && !/^\w+:\/\/[^,]*$/.test(target.replace(/(?<=\/\/).*@/s, "")))
      throw new CannotImport("Perch cannot query a database. A tcp monitor on its port may do");
    monitor.notes.add("weaker", "Only the port is checked: nobody logs in, and no query runs.");
    return tcpKeys(addressOf(target, (isMqtt && monitor.number("port")) || defaultPort), timeoutMs);
  };

const CHECKS = new Map<string, (check: Check) => MonitorKeys>(
  Object.entries({
    http: ({ monitor, proxies }: Check) => httpKeys(monitor, {}, proxies),
    keyword: ({ monitor, proxies }: Check) => httpKeys(monitor, keywordKeys(monitor), proxies),
    "json-query": ({ monitor, proxies }: Check) => httpKeys(monitor, jsonQueryKeys(monitor), proxies),
    "real-browser": browser,
    "grpc-keyword": grpc,
    "websocket-upgrade": webSocket,
    port,
    smtp,
    dns,
    postgres: portOnly(5432),
    mysql: portOnly(3306),
    redis: portOnly(6379),
    mongodb: portOnly(27_017),
    mqtt: portOnly(1883),
  }),
);

export function convertCheck(monitor: Section, intervalSeconds: number, proxies: readonly Section[]): MonitorKeys {
  const type = monitor.text("type") ?? "http";
  const convert = CHECKS.get(type);
  if (!convert) throw new CannotImport(type === "ping" ? NO_ICMP : `Perch has no ${type} check`);
  if (monitor.flag("upside_down") && type !== "port") throw new CannotImport(UPSIDE_DOWN);
  // Without a timeout, Kuma allows four fifths of the interval.
  const seconds = Math.max(0, monitor.number("timeout") ?? 0) || intervalSeconds * 0.8;
  const timeoutMs = clamp("timeout_ms", Math.round(seconds * SECOND), monitor.notes);
  const keys = convert({ monitor, timeoutMs, proxies });
  return {
    ...keys,
    ip_version:
      keys.proxy || keys.type === "dns" ? undefined : monitor.read("ip_family", (family) => IP_VERSIONS.get(family)),
    timeout_ms: timeoutMs,
  };
}
