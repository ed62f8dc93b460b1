import * as z from "zod";
import { RESPONSE_CODES } from "../../monitors/dns-codes";
import { dnsAssertion } from "../assertions";
import { hostname, port, rule } from "../fields";
import { common } from "./common";
import { route, routeRules } from "./connection";

const keys = z.strictObject({
  type: z.literal("dns"),
  ...common,
  domain: hostname.describe("The name to ask for; with `PTR`, also an IP address."),
  record_type: z.enum(["A", "AAAA", "CAA", "CNAME", "MX", "NS", "PTR", "SOA", "SRV", "TLSA", "TXT"]).default("A"),
  nameserver: hostname.optional().describe("The machine's own, unless set."),
  port: port.optional().describe("The nameserver's. 53, unless set."),
  protocol: z.enum(["UDP", "TCP"]).default("UDP"),
  expect_rcode: z.enum(RESPONSE_CODES).optional().describe("The code that passes, if not `NOERROR`."),
  ...route,
  assertions: z.array(dnsAssertion).default([]),
});

const rules = rule<z.infer<typeof keys>>((monitor, refuse) => {
  if (monitor.connect_to && !monitor.nameserver) refuse("connect_to", "it replaces nameserver, so set that instead");
  if ((monitor.expect_rcode ?? "NOERROR") === "NOERROR") return;
  const readsRecords = monitor.assertions.some(({ type }) => type === "RECORD_VALUE" || type === "TTL");
  if (readsRecords || monitor.extractors?.length)
    refuse("expect_rcode", "that answer has no records. Remove RECORD_VALUE and TTL assertions, and any extractors");
});

export const dns = keys.check(rules, routeRules);
