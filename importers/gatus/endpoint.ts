// Turns what one Gatus endpoint checks into a monitor's keys.
import { CannotImport, type ConvertedMonitor, type MonitorKeys } from "../common/draft";
import {
  addressOf,
  clamp,
  DOMAIN_WARNINGS,
  hasHeader,
  insecureTlsKeys,
  proxyKeys,
  tcpKeys,
} from "../common/monitor-keys";
import type { Notes } from "../common/notes";
import type { Section } from "../common/section";
import { hasVariable, type SourceVariables } from "../common/source-variables";
import { statusKeys } from "../common/statuses";
import { translateConditions, type CheckKind, type Conditions } from "./conditions";
import { durationMs } from "./syntax";

const DEFAULT_TIMEOUT_MS = 10_000;
const IP_VERSIONS = new Map<unknown, number>([
  ["ip4", 4],
  ["ip6", 6],
]);

interface Endpoint {
  section: Section;
  client: Section;
  url: string;
  notes: Notes;
  variables: SourceVariables;
  timeoutMs: number;
  conditions(kind: CheckKind): Conditions;
}

function bodyOf({ section, url, notes }: Endpoint): string | undefined {
  const known = { NAME: section.text("name"), GROUP: section.text("group"), URL: url };
  const body = section.text("body")?.replace(/\[ENDPOINT_(NAME|GROUP|URL)\]/g, (_, key: "URL") => known[key] ?? "");
  if (/\[RANDOM_STRING_\d+\]|\[LOCAL_ADDRESS\]/.test(body ?? ""))
    notes.add("differs", "[RANDOM_STRING_N] and [LOCAL_ADDRESS] in the body are now sent as they are written.");
  return body;
}

export function headersOf(section: Section): Record<string, string> {
  const headers = section.section("headers");
  return Object.fromEntries(
    headers.keys().flatMap((name) => {
      const value = headers.has(name) ? headers.text(name) : "";
      return value === undefined ? [] : [[name, value]];
    }),
  );
}

function clientCertificateOf({ client, variables }: Endpoint): MonitorKeys | undefined {
  const contentsOf = (key: string): string | undefined => {
    const file = client.section("tls").text(key);
    return file && variables.newSecret(variables.asWritten(file), `the contents of ${variables.asWritten(file)}`);
  };
  const [certificate, private_key] = [contentsOf("certificate-file"), contentsOf("private-key-file")];
  return certificate && private_key ? { certificate, private_key } : undefined;
}

function tlsKeysOf(endpoint: Endpoint): MonitorKeys {
  const insecure = endpoint.client.flag("insecure") ?? false;
  return { ...insecureTlsKeys(insecure, insecure, endpoint.notes), client_certificate: clientCertificateOf(endpoint) };
}

function oauthOf({ client }: Endpoint): MonitorKeys | undefined {
  if (!client.has("oauth2")) return undefined;
  const oauth = client.section("oauth2");
  return {
    type: "OAUTH_CLIENT_CREDENTIALS",
    token_url: oauth.text("token-url"),
    client_id: oauth.text("client-id"),
    client_secret: oauth.text("client-secret"),
    scope: oauth.texts("scopes").join(" ") || undefined,
  };
}

function http(endpoint: Endpoint): MonitorKeys {
  const { section, client, url, notes } = endpoint;
  const { assertions, statusTests, statusUnknown } = endpoint.conditions("http");
  if (statusTests.length === 0 && statusUnknown) {
    statusTests.push((status) => status < 300);
    notes.add("differs", "Any 2xx now passes. Set expect_status for another.");
  } else if (statusTests.length === 0) {
    notes.add(
      "differs",
      "With no [STATUS] condition a 500 passes, as in Gatus. Remove expect_status to ask for a 2xx.",
    );
  }
  if (["BODY", "RESPONSE_TIME"].every((wanted) => assertions.some(({ type }) => type === wanted)))
    notes.add("differs", "[RESPONSE_TIME] now includes reading the body.");
  const status = statusKeys(statusTests, !client.flag("ignore-redirect"));

  const headers = headersOf(endpoint.section);
  let body = bodyOf(endpoint);
  const graphql = section.flag("graphql");
  if (graphql) body = JSON.stringify({ query: body ?? "" });
  if (body && !graphql && !hasHeader(headers, "content-type"))
    notes.add("differs", "The body now gets a Content-Type, JSON or text by its look, where Gatus sent none.");
  return {
    url,
    http_method: section.text("method"),
    headers,
    body,
    authentication: oauthOf(endpoint),
    ...proxyKeys(client.text("proxy-url")),
    ...tlsKeysOf(endpoint),
    ...status,
    assertions,
  };
}

function webSocket(endpoint: Endpoint): MonitorKeys {
  const { assertions, keys } = endpoint.conditions("websocket");
  return {
    type: "websocket",
    url: endpoint.url,
    headers: headersOf(endpoint.section),
    send_data: bodyOf(endpoint),
    ...keys,
    ...(/^wss/i.test(endpoint.url) && tlsKeysOf(endpoint)),
    assertions,
  };
}

function grpc(endpoint: Endpoint): MonitorKeys {
  const tls = /^grpcs/i.test(endpoint.url);
  return {
    type: "grpc",
    ...addressOf(endpoint.url),
    ...(tls ? tlsKeysOf(endpoint) : { tls }),
    assertions: endpoint.conditions("grpc").assertions,
  };
}

/** Gatus minds the response code and an empty answer only when a condition says so. Perch always minds both. */
function expectedCodeOf({ assertions, keys }: Conditions, notes: Notes): unknown {
  const expectsNoRecord = assertions.some(({ type }) => type === "RECORD_COUNT");
  if (expectsNoRecord && !keys.expect_rcode) {
    notes.add("action", "The name must now not exist at all. If it has records of other types, remove expect_rcode.");
    return "NXDOMAIN";
  }
  if ((keys.expect_rcode ?? "NOERROR") !== "NOERROR") return keys.expect_rcode;
  if (!expectsNoRecord) notes.add("differs", "A DNS answer must now hold a record of the type asked for.");
  return undefined;
}

function dns(endpoint: Endpoint): MonitorKeys {
  const query = endpoint.section.section("dns");
  const recordType = query.text("query-type")?.trim().toUpperCase();
  const { hostname, port } = addressOf(endpoint.url, 53);
  const conditions = endpoint.conditions(recordType === "SRV" ? "srv" : recordType === "MX" ? "mx" : "dns");
  return {
    type: "dns",
    domain: query.text("query-name"),
    record_type: recordType,
    nameserver: hostname,
    port: port === 53 ? undefined : port,
    expect_rcode: expectedCodeOf(conditions, endpoint.notes),
    assertions: conditions.assertions,
  };
}

function tls(endpoint: Endpoint): MonitorKeys {
  return {
    type: "ssl",
    ...addressOf(endpoint.url),
    ...tlsKeysOf(endpoint),
    assertions: endpoint.conditions("tls").assertions,
  };
}

/** Gatus's STARTTLS speaks SMTP, whatever the port. */
const starttls = (endpoint: Endpoint): MonitorKeys => ({ ...tls(endpoint), starttls: "smtp" });

function tcp(endpoint: Endpoint): MonitorKeys {
  const { assertions } = endpoint.conditions("tcp");
  const reads = assertions.some(({ type }) => type === "RESPONSE_DATA");
  return {
    ...tcpKeys(addressOf(endpoint.url), endpoint.timeoutMs, { reads }),
    send_data: bodyOf(endpoint),
    assertions,
  };
}

function ssh(endpoint: Endpoint): MonitorKeys {
  endpoint.notes.add("weaker", "Only the SSH greeting is checked: nobody logs in, and no command runs.");
  endpoint.section.ignore("ssh", "body");
  return {
    ...tcpKeys(addressOf(endpoint.url, 22), endpoint.timeoutMs, { reads: true }),
    expected_response: "SSH-",
    assertions: endpoint.conditions("port").assertions,
  };
}

function icmp(endpoint: Endpoint): MonitorKeys {
  const hostname = endpoint.url.replace(/^icmp:\/\/|\/$/gi, "");
  return { type: "ping", hostname, assertions: endpoint.conditions("port").assertions };
}

const SCHEMES = new Map(
  Object.entries({
    http,
    https: http,
    ws: webSocket,
    wss: webSocket,
    grpc,
    grpcs: grpc,
    tcp,
    tls,
    ssh,
    starttls,
    icmp,
  }),
);

function converterFor(section: Section, url: string): (endpoint: Endpoint) => MonitorKeys {
  if (section.has("dns")) return dns;
  const scheme = /^(\w+):\/\//.exec(url)?.[1]?.toLowerCase();
  if (!scheme && hasVariable(url.charAt(0))) {
    section.notes.add("differs", "A URL that starts with a variable is taken to be HTTP.");
    return http;
  }
  if (!scheme) throw new CannotImport("The url has no scheme");
  const convert = SCHEMES.get(scheme);
  if (!convert) throw new CannotImport(`Perch has no ${scheme} check`);
  return convert;
}

export function convertEndpoint(
  section: Section,
  variables: SourceVariables,
): Pick<ConvertedMonitor, "keys" | "watchesDomain"> {
  const { notes } = section;
  const url = section.text("url")?.trim();
  if (!url) throw new CannotImport("It has no url");
  const client = section.section("client");
  const timeoutMs = clamp("timeout_ms", client.read("timeout", durationMs) || DEFAULT_TIMEOUT_MS, notes);
  const all = section.texts("conditions");
  const others = all.filter((text) => !text.includes("[DOMAIN_EXPIRATION]"));
  // With nothing else to check, Gatus sends no request.
  if (all.length > 0 && others.length === 0) {
    notes.add("differs", `[DOMAIN_EXPIRATION] has lost its limit. ${DOMAIN_WARNINGS}`);
    return { keys: { type: "domain", domain: addressOf(url, 443).hostname } };
  }
  const conditions = (kind: CheckKind): Conditions => translateConditions(others, kind, notes);
  const keys = converterFor(section, url)({ section, client, url, notes, variables, timeoutMs, conditions });
  return {
    keys: {
      ...keys,
      ip_version: keys.proxy ? undefined : client.read("network", (name) => IP_VERSIONS.get(name)),
      timeout_ms: timeoutMs === DEFAULT_TIMEOUT_MS ? undefined : timeoutMs,
    },
    watchesDomain: others.length < all.length,
  };
}
