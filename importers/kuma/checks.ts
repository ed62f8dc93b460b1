// Turns what one Kuma monitor checks into a monitor's keys.
import { SECOND } from "../../model/util/time";
import { CannotImport, type MonitorKeys } from "../common/draft";
import { addressOf, clamp, hasHeader, tcpKeys } from "../common/monitor-keys";
import { Section } from "../common/section";
import { jsonQueryKeys, keywordKeys } from "./content";
import { dnsKeys } from "./dns";
import { authenticationOf, headersOf, httpKeys, tlsKeysOf } from "./http";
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

/** What monitors refer to in other tables. */
export interface Related {
  proxies: readonly Section[];
  dockerKeys(monitor: Section): MonitorKeys;
}

interface Check extends Related {
  monitor: Section;
  timeoutMs: number;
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
  if ((monitor.text("expected_tls_alert") ?? "none") !== "none") {
    monitor.notes.add(
      "weaker",
      "It expected the server to refuse with a TLS alert. Now the server must only show a valid certificate, and may go on to accept or refuse.",
    );
    return { type: "ssl", ...addressIn(monitor), ...tlsKeysOf(monitor) };
  }
  // Kuma makes the handshake only when it also watches the certificate.
  return usesTls(monitor) && monitor.flag("expiry_notification") ? ssl(monitor) : keys;
}

function smtp({ monitor, timeoutMs }: Check): MonitorKeys {
  if (monitor.text("smtp_security") === "starttls") return ssl(monitor);
  const tls = usesTls(monitor);
  return { ...tcpKeys(addressIn(monitor), timeoutMs), protocol: "smtp", ...(tls && { tls, ...tlsKeysOf(monitor) }) };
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

/** A websocket monitor takes its credentials as a header. */
function authorizationOf(monitor: Section): Record<string, string> {
  const { type, username, password = "", token } = authenticationOf(monitor) ?? {};
  if (type === undefined) return {};
  if (type === "BEARER") return { Authorization: `Bearer ${token}` };
  if (type !== "BASIC") throw new CannotImport("A websocket monitor cannot get an OAuth token");
  return { Authorization: `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}` };
}

function webSocket({ monitor }: Check): MonitorKeys {
  const protocol = monitor.text("ws_subprotocol");
  const own = headersOf(monitor);
  const headers = {
    ...own,
    ...(!hasHeader(own, "authorization") && authorizationOf(monitor)),
    ...(protocol && { "Sec-WebSocket-Protocol": protocol }),
  };
  const url = monitor.text("url");
  return { type: "websocket", url, headers, ...(/^wss/i.test(url ?? "") && tlsKeysOf(monitor)) };
}

function browser({ monitor }: Check): MonitorKeys {
  monitor.notes.add("weaker", "The page is fetched, and no browser runs it. A scripted canary can do that.");
  return { url: monitor.text("url") };
}

function databaseAddress(monitor: Section, defaultPort: number): MonitorKeys {
  const target = monitor.text("database_connection_string") ?? "";
  if (!/^\w+:\/\/[^,]*$/.test(target.replace(/(?<=\/\/).*@/s, "")))
    throw new CannotImport("Its connection string is not a URL with one host. Write a tcp monitor for each host");
  return addressOf(target, defaultPort);
}

const database =
  (protocol: string, defaultPort: number) =>
  ({ monitor, timeoutMs }: Check): MonitorKeys => {
    monitor.notes.add(
      "weaker",
      "The server is asked whether it is ready. Its credentials are not tried, and no query runs.",
    );
    const tls = /^rediss:/i.test(monitor.text("database_connection_string") ?? "");
    return {
      ...tcpKeys(databaseAddress(monitor, defaultPort), timeoutMs),
      protocol,
      ...(tls && { tls, ...tlsKeysOf(monitor) }),
    };
  };

/** For a protocol that Perch does not speak. */
function portOnly(address: MonitorKeys, { monitor, timeoutMs }: Check): MonitorKeys {
  monitor.notes.add("weaker", "Only the port is checked: nobody logs in, and no query runs.");
  return tcpKeys(address, timeoutMs);
}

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
    dns: ({ monitor }: Check) => dnsKeys(monitor),
    ping: ({ monitor }: Check) => ({ type: "ping", hostname: monitor.text("hostname") }),
    docker: ({ monitor, dockerKeys }: Check) => dockerKeys(monitor),
    postgres: database("postgres", 5432),
    mysql: database("mysql", 3306),
    redis: database("redis", 6379),
    mongodb: (check: Check) => portOnly(databaseAddress(check.monitor, 27_017), check),
    mqtt: (check: Check) =>
      portOnly(addressOf(check.monitor.text("hostname") ?? "", check.monitor.number("port") || 1883), check),
  }),
);

export function convertCheck(monitor: Section, intervalSeconds: number, related: Related): MonitorKeys {
  const type = monitor.text("type") ?? "http";
  const convert = CHECKS.get(type);
  if (!convert) throw new CannotImport(`Perch has no ${type} check`);
  if (monitor.flag("upside_down") && type !== "port") throw new CannotImport(UPSIDE_DOWN);
  // Without a timeout, Kuma allows four fifths of the interval.
  const seconds = Math.max(0, monitor.number("timeout") ?? 0) || intervalSeconds * 0.8;
  const timeoutMs = clamp("timeout_ms", Math.round(seconds * SECOND), monitor.notes);
  const keys = convert({ monitor, timeoutMs, ...related });
  return {
    ...keys,
    ip_version:
      keys.proxy || keys.type === "dns" || keys.type === "docker"
        ? undefined
        : monitor.read("ip_family", (family) => IP_VERSIONS.get(family)),
    timeout_ms: timeoutMs,
  };
}
