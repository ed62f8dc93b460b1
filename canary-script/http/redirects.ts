// Follows redirects by the rules of the Fetch standard, with cookies that last for one attempt.
import { LIMITS } from "../../model/limits";
import { holdsCredential } from "../../model/monitors/credentials";
import { parseUrl } from "../../model/util/url";
import type { Attempt } from "../attempt/attempt";
import type { HttpContext } from "./context";
import { CheckFailure } from "../attempt/verdict";
import type { AddressLookup } from "../net/resolver";
import { botChallenge } from "./bot-challenge";
import type { HttpRequest, HttpResponse, Send } from "./client";
import { Cookies } from "./cookies";
import type { Credentials } from "./credentials";
import { exchange } from "./exchange";
import { rateLimitOf } from "./status";

export const REDIRECT_STATUSES = [301, 302, 303, 307, 308];
const BODY_HEADER = /^content-(type|encoding|language|location)$/;

export interface RedirectChain extends Pick<HttpContext, "waitOutRateLimit"> {
  follow: boolean;
  maxRedirects?: number;
  getCredentials(): Promise<Credentials | undefined>;
  /** The statuses that mean that the server rejected the credentials. */
  authFailureStatuses: number[];
  /** Lower-case names of the headers that hold a secret or an extracted value. */
  privateHeaders: string[];
  /** Whether the last response's cookies are needed too. */
  keepsCookies: boolean;
  firstSend?: Send;
}

export interface FinalResponse {
  response: HttpResponse;
  url: URL;
  /** The value of a cookie that was set on the way. */
  cookie(name: string): string | undefined;
}

/** The same origin, or the same host moving from HTTP to HTTPS on the default ports. */
function mayKeepCredentials(from: URL, to: URL): boolean {
  return from.origin === to.origin || (to.protocol === "https:" && from.host === to.host && to.port === "");
}

function parseLocation(location: string, base: URL): URL {
  // The header's charset is unknown, so each byte outside ASCII is percent-encoded as it is.
  const text = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  const url = parseUrl(text, base);
  if (url?.protocol === "http:" || url?.protocol === "https:") return url;
  throw new CheckFailure("redirect", "redirected to something that is not an HTTP URL", {
    observed: text,
    nextStep: "Fix the Location header, or set follow_redirects = false and expect the redirect's status.",
  });
}

function redirected(request: HttpRequest, status: number, url: URL): HttpRequest {
  const becomesGet = status === 303 ? request.method !== "HEAD" : status < 303 && request.method === "POST";
  if (!becomesGet) return { ...request, url };
  return {
    ...request,
    url,
    method: "GET",
    body: undefined,
    headers: request.headers.without((name) => BODY_HEADER.test(name)),
  };
}

function withoutCredentials(request: HttpRequest, privateHeaders: string[]): HttpRequest {
  const headers = request.headers.without(
    (name) => name === "host" || holdsCredential(name) || privateHeaders.includes(name),
  );
  return { ...request, headers, tls: { ...request.tls, client_certificate: undefined } };
}

function withCookies(request: HttpRequest, cookies: Cookies): HttpRequest["headers"] {
  const configured = request.headers.get("cookie");
  const Cookie = cookies.headerFor(request.url, configured);
  return Cookie === configured
    ? request.headers
    : request.headers.without((name) => name === "cookie").with({ Cookie });
}

function tooManyRedirects(maxRedirects: number, isLoop: boolean): CheckFailure {
  return isLoop
    ? new CheckFailure("redirect", `redirect loop: still going after ${maxRedirects} redirects`, {
        nextStep:
          "Look for two rules that undo each other, such as to HTTPS and back. perch check --verbose shows each hop.",
      })
    : new CheckFailure("redirect", `too many redirects: more than ${maxRedirects}`, {
        nextStep: "Check where they lead with perch check --verbose.",
      });
}

/**
 * Whether to repeat a redirected request that got 429. Starting again from the first URL would spend each turn that a
 * rate limit gives on a request that has already passed, and crowded monitors would never reach their last page.
 */
async function waitedForTurn(
  response: HttpResponse,
  redirects: number,
  chain: RedirectChain,
  attempt: Attempt,
): Promise<boolean> {
  const rateLimit = rateLimitOf(response);
  if (!rateLimit || redirects === 0 || botChallenge(response)) return false;
  response.discard();
  return attempt.untimed(() => attempt.race(chain.waitOutRateLimit({ ...rateLimit, redirects })));
}

export async function fetchWithRedirects(
  first: HttpRequest,
  chain: RedirectChain,
  attempt: Attempt,
  resolver: AddressLookup,
): Promise<FinalResponse> {
  const { maxRedirects = LIMITS.redirects } = chain;
  let { authFailureStatuses, firstSend: send } = chain;
  let credentials = await chain.getCredentials();
  let request = first;
  const cookies = new Cookies();
  const urls: URL[] = [];
  const visits: string[] = [];
  for (;;) {
    let headers = withCookies(request, cookies);
    if (credentials) headers = headers.with(await credentials.headersFor(request));
    const sentAtMs = attempt.elapsedMs;
    const response = await exchange({ ...request, headers }, attempt, resolver, send);
    send = undefined;
    // A cached token may have been revoked. Repeating even a POST is safe, since the server rejected it.
    if (authFailureStatuses.includes(response.status) && credentials?.invalidate?.()) {
      response.discard();
      authFailureStatuses = [];
      credentials = await chain.getCredentials();
      continue;
    }
    const isRefused = response.status === 429 && !request.accepts?.(429);
    if (isRefused && (await waitedForTurn(response, visits.length, chain, attempt))) {
      attempt.rewindTo(sentAtMs);
      continue;
    }
    const location = response.headers.location?.[0];
    const isFinal = !chain.follow || !REDIRECT_STATUSES.includes(response.status) || location === undefined;
    if (!isFinal || chain.keepsCookies) await cookies.store(response.headers["set-cookie"], request.url, attempt);
    urls.unshift(request.url);
    if (isFinal) return { response, url: request.url, cookie: (name) => cookies.valueOf(name, [first.url, ...urls]) };
    response.discard();

    // A page may redirect to itself several times and then answer, so a repeated URL is a loop only once the limit is hit.
    const visit = `${request.method} ${request.url.href}`;
    if (visits.length >= maxRedirects) throw tooManyRedirects(maxRedirects, visits.includes(visit));
    visits.push(visit);
    const url = parseLocation(location, request.url);
    if (!mayKeepCredentials(request.url, url)) {
      request = withoutCredentials(request, chain.privateHeaders);
      credentials = undefined;
    }
    request = redirected(request, response.status, url);
  }
}
