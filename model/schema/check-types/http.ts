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
  url: httpUrl.describe("A user and a password in it are sent as Basic."),
  http_method: z.enum(["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"]).default("GET"),
  headers: z
    .record(headerName, headerValue)
    .optional()
    .describe("They replace Perch's own, but for `Content-Length` and `Transfer-Encoding`."),
  body: z.string().optional().describe("JSON if it starts with `{` or `[`, else plain text, unless `headers` says."),
  user_agent: headerValue.optional().describe("`Mozilla/5.0 (compatible; Perch uptime monitor)`, unless set."),
  wait_time_seconds: integer(0, 60).optional().describe("A pause before the first attempt, outside its deadline."),
  expect_status: oneOrMany(statusOrRange, 1)
    .optional()
    .describe('Statuses that pass, in place of any 2xx. A range is "200-299".'),
  body_contains: oneOrMany(text(10_000), 1).optional().describe("Texts that the body must all hold."),
  whole_body: z
    .boolean()
    .optional()
    .describe("Always read the body, which is down if it stalls, is cut or cannot be decoded."),
  follow_redirects: z.boolean().optional().describe("`true`, unless only a redirect status is expected."),
  max_redirects: integer(...RANGES.max_redirects)
    .optional()
    .describe("20, unless set."),
  allow_malformed_headers: z.boolean().optional().describe("Tolerate more of a malformed response."),
  http_version: z
    .literal(["1.1", "2", 1.1, 2], { error: 'use "2" or "1.1"' })
    .transform((version) => String(version) as "1.1" | "2")
    .optional()
    .describe("Insist on `1.1` or `2`, on every redirect."),
  proxy: checked(proxyProblem, z.string().trim()).optional().describe("`http://user:password@host:port`."),
  authentication: authentication.optional().describe("Credentials."),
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
