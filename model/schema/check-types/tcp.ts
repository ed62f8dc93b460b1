import * as z from "zod";
import { encodingProblem, type Encoding } from "../../monitors/encodings";
import { expectsClosedPort } from "../../monitors/closed-port";
import { referencesIn } from "../../monitors/references";
import { encoding, tcpAssertion } from "../assertions";
import { hostname, milliseconds, port, rule, text } from "../fields";
import { common, tlsSettings } from "./common";
import { route, routeRules, tlsKeyOf } from "./connection";

const keys = z.strictObject({
  type: z.literal("tcp"),
  ...common,
  hostname: hostname.describe("The server."),
  port: port.describe("The server."),
  protocol: z.enum(["postgres", "mysql", "redis", "smtp"]).optional().describe("Ask whether the server is ready."),
  tls: z.boolean().optional().describe("Speak TLS."),
  connection_timeout_ms: milliseconds.default(3000).describe("Within `timeout_ms`."),
  read_timeout_ms: milliseconds.default(2000).describe("The silence that ends the response."),
  send_data: z.string().optional().describe("Sent exactly, with no line break added."),
  expected_response: text(10_000).optional().describe("The response must contain it."),
  encoding: encoding.default("UTF-8"),
  ...tlsSettings.shape,
  ...route,
  assertions: z.array(tcpAssertion).default([]),
});

const dataProblem = (data: string, dataEncoding: Encoding): string | undefined =>
  referencesIn(data).length > 0 ? undefined : encodingProblem(data, dataEncoding);

type Keys = z.infer<typeof keys>;

const STARTTLS_PORTS = [25, 587];

const handshakeRules = rule<Keys>((monitor, refuse) => {
  const tlsKey = tlsKeyOf(monitor);
  if (!monitor.tls && tlsKey) refuse("tls", `${tlsKey} needs TLS. Set tls = true, or remove it`);
  for (const key of ["tls", "protocol"] as const)
    if (monitor[key] && expectsClosedPort(monitor))
      refuse(key, "a port that must be closed has no handshake. Remove it");
  if (!monitor.protocol) return;
  const readsResponse = monitor.extractors?.length || monitor.assertions.some(({ type }) => type === "RESPONSE_DATA");
  if (monitor.send_data || monitor.expected_response || readsResponse)
    refuse(
      "protocol",
      "it does all the talking. Remove it, or send_data, expected_response, RESPONSE_DATA and extractors",
    );
  if (monitor.protocol === "smtp" && monitor.tls && STARTTLS_PORTS.includes(monitor.port))
    refuse(
      "tls",
      `port ${monitor.port} starts in plain text. For its certificate, use type = "ssl" with starttls = "smtp"`,
    );
});

const rules = rule<Keys>((monitor, refuse) => {
  if (expectsClosedPort(monitor) && (monitor.assertions.length > 1 || monitor.expected_response)) {
    refuse("assertions", "a port that must be closed has no response to check. Keep CONNECTION_SUCCESSFUL alone");
  }
  for (const key of ["send_data", "expected_response"] as const) {
    const problem = dataProblem(monitor[key] ?? "", monitor.encoding);
    if (problem) refuse(key, problem);
  }
  for (const assertion of monitor.assertions) {
    if (assertion.type !== "RESPONSE_DATA" || assertion.operator === "REGEX_MATCH") continue;
    const problem = dataProblem(assertion.value, assertion.encoding ?? monitor.encoding);
    if (problem) refuse("assertions", `for "${assertion.value}", ${problem}`);
  }
});

export const tcp = keys.check(rules, handshakeRules, routeRules);
