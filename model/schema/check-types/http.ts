import * as z from "zod";
import { RANGES } from "../../limits";
import { checksBody } from "../../monitors/http-body";
import { referencesIn } from "../../monitors/references";
import { parseUrl } from "../../util/url";
import { httpAssertion, httpExtractor, statusOrRange } from "../assertions";
import { authentication } from "../authentication";
import { checked, headerName, headerValue, httpUrl, integer, oneOrMany, rule, text } from "../fields";
import { common, tlsSettings } from "./common";
import { route, routeRules } from "./connection";

function proxyProblem(proxy: string): string | undefined {
  if (proxy.startsWith("${")) return undefined;
  if (!/^http:\/\//i.test(proxy)) return 'give the http:// URL of a proxy, such as "http://proxy.example.com:3128"';
  if (referencesIn(proxy).length > 0) return undefined;
  const url = parseUrl(proxy);
  if (url?.pathname === "/" && !url.search && !url.hash) return undefined;
  return "give a host and a port, with no path. Percent-encode any / ? or # in the password";
}

const keys = z.strictObject({
  type: z.enum(["website", "api"]).default("website"),
  ...common,
  url: httpUrl,
  http_method: z.enum(["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"]).default("GET"),
  headers: z.record(headerName, headerValue).optional(),
  body: z.string().optional(),
  user_agent: headerValue.optional(),
  wait_time_seconds: integer(0, 60).optional().describe("A pause before the first attempt."),
  expect_status: oneOrMany(statusOrRange, 1)
    .optional()
    .describe('Statuses that pass, in place of any 2xx. A range is "200-299".'),
  body_contains: oneOrMany(text(10_000), 1).optional().describe("Text that the body must hold."),
  whole_body: z
    .boolean()
    .optional()
    .describe("true reads the body, which is down if it stalls, is cut or cannot be decoded."),
  follow_redirects: z.boolean().optional().describe("true, unless only a redirect status is expected."),
  max_redirects: integer(...RANGES.max_redirects).optional(),
  allow_malformed_headers: z.boolean().optional(),
  http_version: z
    .literal(["1.1", "2", 1.1, 2], { error: 'use "2" or "1.1"' })
    .transform((version) => String(version) as "1.1" | "2")
    .optional()
    .describe("Insist on one version. Unless set, 2 when the server has no 1.1."),
  proxy: checked(proxyProblem, z.string().trim()).optional().describe("An HTTP proxy: http://user:password@host:port."),
  authentication: authentication.optional(),
  ...tlsSettings.shape,
  ...route,
  extractors: z.array(httpExtractor).optional().describe("Values to take from the response for other monitors."),
  assertions: z.array(httpAssertion).default([]),
});

const rules = rule<z.infer<typeof keys>>((monitor, refuse) => {
  for (const key of ["connect_to", "ip_version"] as const)
    if (monitor.proxy !== undefined && monitor[key] !== undefined)
      refuse(key, "the proxy chooses the address. Remove this key or proxy");
  if (monitor.http_method === "HEAD" && checksBody(monitor)) {
    refuse("http_method", "the answer to HEAD has no body to check. Use GET");
  }
});

export const http = keys.check(rules, routeRules);
