import { checksBody } from "../../model/monitors/http-body";
import { referencesIn } from "../../model/monitors/references";
import type { HttpMonitor } from "../../model/schema/monitors";
import { parseUrl } from "../../model/util/url";
import { judgeCertificate, requireCertificate } from "../assertions/certificate";
import type { Attempt } from "../attempt/attempt";
import type { Mask } from "../attempt/mask";
import type { Probe } from "./probe";
import { CheckFailure } from "../attempt/verdict";
import { assertContent, assertFinalUrl } from "../http/assertions";
import { credentialsFor } from "../http/authentication";
import { readBody } from "../http/body";
import { contentTypeOf, isJson } from "../http/charset";
import type { HttpRequest } from "../http/client";
import { ACCEPT_ENCODING } from "../http/content-encoding";
import { RequestHeaders, USER_AGENT } from "../http/headers";
import { HttpPayload } from "../http/http-payload";
import { parseProxy } from "../http/proxy";
import { fetchWithRedirects, REDIRECT_STATUSES } from "../http/redirects";
import { acceptsStatus, statusFailure, warnOfStatus } from "../http/status";

const DEFAULT_HEADERS = RequestHeaders.of({
  "User-Agent": USER_AGENT,
  Accept: "*/*",
  "Accept-Encoding": ACCEPT_ENCODING,
});
const SUCCESS_STATUSES = Array.from({ length: 100 }, (_, index) => 200 + index);

/** A monitor that accepts a redirect status and no 2xx is checking the redirect itself, so it does not follow it. */
function followsRedirects(monitor: HttpMonitor): boolean {
  const accepts = (status: number): boolean => acceptsStatus(monitor, status);
  return monitor.follow_redirects ?? (SUCCESS_STATUSES.some(accepts) || !REDIRECT_STATUSES.some(accepts));
}

function firstRequest(monitor: HttpMonitor, attempt: Attempt, mask: Mask): HttpRequest {
  const url = parseUrl(monitor.url);
  if (url?.protocol !== "http:" && url?.protocol !== "https:")
    throw new CheckFailure("setup", "with its references filled in, the URL is not an HTTP URL");
  const guessedType = /^\s*[{[]/.test(monitor.body ?? "")
    ? "application/json"
    : monitor.body && "text/plain; charset=utf-8";
  const headers = DEFAULT_HEADERS.with({
    "User-Agent": monitor.user_agent,
    "Content-Type": guessedType || undefined,
    ...monitor.headers,
  });
  return {
    url,
    method: monitor.http_method,
    headers,
    body: monitor.body,
    tls: monitor,
    lenient: monitor.allow_malformed_headers,
    httpVersion: monitor.http_version,
    proxy: parseProxy(monitor.proxy, mask),
    accepts: (status) => acceptsStatus(monitor, status),
    onHandshake: (socket) => judgeCertificate(monitor, socket, attempt),
  };
}

export const probeHttp: Probe<HttpMonitor> = async (monitor, attempt, context) => {
  const request = firstRequest(monitor, attempt, context.mask);
  const privateHeaders = Object.entries(context.template.headers ?? {}).flatMap(([name, value]) =>
    referencesIn(value).length > 0 ? name.toLowerCase() : [],
  );
  const chain = {
    follow: followsRedirects(monitor),
    maxRedirects: monitor.max_redirects,
    getCredentials: () => credentialsFor(monitor, request.url, context),
    authFailureStatuses: [401, 403].filter((status) => !acceptsStatus(monitor, status)),
    privateHeaders,
    keepsCookies: monitor.extractors?.some(({ type }) => type === "COOKIE") ?? false,
    firstSend: context.firstSend,
    waitOutRateLimit: context.waitOutRateLimit,
  };
  const final = await fetchWithRedirects(request, chain, attempt, context.resolver);

  const { response } = final;
  const failure = statusFailure(monitor, response, attempt.trace);
  const hasBody = monitor.http_method !== "HEAD" && ![101, 204, 205, 304].includes(response.status);
  const claimsJson = monitor.type === "api" && hasBody && isJson(contentTypeOf(response));
  const readsBody = !failure && hasBody && (claimsJson || checksBody(monitor));
  if (!readsBody) {
    attempt.answered();
    response.discard();
  }
  if (failure) throw failure;
  await warnOfStatus(monitor, response.status, attempt);
  await requireCertificate(monitor, "no request used HTTPS", attempt);

  const payload = new HttpPayload(readsBody ? await readBody(response, attempt, context.largeBodies) : "", final);
  await assertFinalUrl(monitor, request.url, final.url, attempt);
  if (claimsJson) payload.json();
  await assertContent(monitor, payload, attempt);
  return payload;
};
