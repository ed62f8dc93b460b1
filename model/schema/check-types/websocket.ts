import * as z from "zod";
import { referencesIn } from "../../monitors/references";
import { connectionAssertion } from "../assertions";
import { checked, headerName, headerValue, rule, text, urlProblem } from "../fields";
import { common, tlsSettings } from "./common";
import { route, routeRules, tlsKeyOf } from "./connection";

function websocketUrlProblem(url: string): string | undefined {
  if (url.startsWith("${")) return undefined;
  if (!/^wss?:\/\//i.test(url)) return "it must start with ws:// or wss://";
  return referencesIn(url).length > 0 ? undefined : urlProblem(url.replace(/^ws/i, "http"));
}

const keys = z.strictObject({
  type: z.literal("websocket"),
  ...common,
  url: checked(
    websocketUrlProblem,
    z.string({ error: 'give a URL, such as "wss://example.com/live"' }).trim(),
  ).describe("`ws://` or `wss://`. A user and a password in it are sent as Basic."),
  headers: z.record(headerName, headerValue).optional().describe("Such as `Origin` or `Sec-WebSocket-Protocol`."),
  send_data: z.string().optional().describe("A text message to send after the handshake."),
  expected_response: text(10_000).optional().describe("Some message must contain it."),
  ...tlsSettings.shape,
  ...route,
  assertions: z.array(connectionAssertion).default([]),
});

const rules = rule<z.infer<typeof keys>>((monitor, refuse) => {
  const tlsKey = tlsKeyOf(monitor);
  if (/^ws:/i.test(monitor.url) && tlsKey) refuse("url", `${tlsKey} needs TLS. Use wss://, or remove that`);
});

export const websocket = keys.check(rules, routeRules);
