import * as z from "zod";
import { sslAssertion } from "../assertions";
import { hostname, port, rule } from "../fields";
import { common, tlsSettings } from "./common";
import { route, routeRules } from "./connection";

const STARTTLS_PORTS = { smtp: "25 or 587", imap: "143", pop3: "110", postgres: "5432" };

const keys = z.strictObject({
  type: z.literal("ssl"),
  ...common,
  hostname: hostname.describe("The server."),
  port: port.default(443).describe("Required with `starttls`."),
  starttls: z
    .enum(["smtp", "imap", "pop3", "postgres"])
    .optional()
    .describe("The protocol to speak before TLS begins."),
  sni: z.boolean().default(true).describe("`false` sends no name."),
  ...tlsSettings.shape,
  ...route,
  assertions: z.array(sslAssertion).default([]),
});

const rules = rule<z.infer<typeof keys>>(({ starttls, port }, refuse) => {
  if (starttls && port === 443)
    refuse("port", `with starttls, set the server's port, usually ${STARTTLS_PORTS[starttls]}`);
});

export const ssl = keys.check(rules, routeRules);
