import * as z from "zod";
import { connectionAssertion } from "../assertions";
import { headerName, headerValue, hostname, port, rule } from "../fields";
import { common, tlsSettings } from "./common";
import { route, routeRules, tlsKeyOf } from "./connection";

const keys = z.strictObject({
  type: z.literal("grpc"),
  ...common,
  hostname: hostname.describe("The server."),
  port: port.default(443).describe("Its port."),
  service: z.string().trim().default("").describe("The whole server, unless set."),
  tls: z.boolean().default(true).describe("`false` speaks plain HTTP/2."),
  headers: z.record(headerName, headerValue).optional().describe("Metadata. `Host` sets the authority."),
  ...tlsSettings.shape,
  ...route,
  assertions: z.array(connectionAssertion).default([]),
});

const rules = rule<z.infer<typeof keys>>((monitor, refuse) => {
  const tlsKey = tlsKeyOf(monitor);
  if (!monitor.tls && tlsKey) refuse("tls", `${tlsKey} needs TLS. Remove one of the two`);
});

export const grpc = keys.check(rules, routeRules);
