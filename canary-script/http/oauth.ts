// The client credentials grant (RFC 6749, section 4.4).
import type { AuthenticationOf } from "../../model/schema/authentication";
import type { HttpMonitor } from "../../model/schema/monitors";
import { isRecord } from "../../model/util/collections";
import { Payload } from "../assertions/payload";
import type { Attempt } from "../attempt/attempt";
import type { HttpContext } from "./context";
import { CheckFailure } from "../attempt/verdict";
import { basicAuthorization } from "./basic";
import { readBody } from "./body";
import { botChallenge } from "./bot-challenge";
import type { HttpRequest } from "./client";
import { CredentialCache, type Expiring } from "./credential-cache";
import type { Credentials } from "./credentials";
import { exchange } from "./exchange";
import { RequestHeaders, USER_AGENT } from "./headers";
import { parseProxy } from "./proxy";
import { isTransientStatus } from "./status-codes";

type Grant = AuthenticationOf<"OAUTH_CLIENT_CREDENTIALS">;

const EXPIRY_MARGIN_SECONDS = 30;
const tokens = new CredentialCache<string>();

const formEncode = (value: string): string => new URLSearchParams({ "": value }).toString().slice(1);

function tokenRequest(
  grant: Grant,
  method: Grant["token_api_auth"][number],
  monitor: HttpMonitor,
  { mask }: HttpContext,
): HttpRequest {
  const { client_id, client_secret, scope, audience, resource } = grant;
  const inHeader = method === "BASIC_AUTH_HEADER";
  const fields = {
    grant_type: "client_credentials",
    scope,
    audience,
    resource,
    ...(inHeader ? {} : { client_id, client_secret }),
  };
  const headers = RequestHeaders.of({
    "User-Agent": monitor.user_agent ?? USER_AGENT,
    Accept: "application/json",
    "Content-Type": "application/x-www-form-urlencoded",
  });
  return {
    url: new URL(grant.token_url),
    method: "POST",
    headers: inHeader
      ? headers.with({ Authorization: basicAuthorization(formEncode(client_id), formEncode(client_secret), mask) })
      : headers,
    body: new URLSearchParams(
      Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined),
    ).toString(),
    tls: monitor,
    proxy: parseProxy(monitor.proxy, mask),
  };
}

/** Swallows the parse error, since it would quote a response that may hold a token. */
function parseTokenReply(text: string): unknown {
  try {
    return new Payload(text).json();
  } catch {
    return undefined;
  }
}

async function requestToken(
  grant: Grant,
  monitor: HttpMonitor,
  attempt: Attempt,
  context: HttpContext,
): Promise<Expiring<string>> {
  let status = 0;
  for (const method of grant.token_api_auth) {
    const response = await exchange(tokenRequest(grant, method, monitor, context), attempt, context.resolver);
    const challenge = botChallenge(response);
    if (challenge) throw challenge;
    status = response.status;
    // The server may have rejected only this method of client authentication, so try the next.
    if ([400, 401, 403].includes(status)) continue;
    if (status < 200 || status > 299) break;
    const reply = parseTokenReply(await readBody(response, attempt, context.largeBodies));
    if (!isRecord(reply) || typeof reply.access_token !== "string" || !reply.access_token)
      throw new CheckFailure("content", "the answer has no access_token", { nextStep: "Check token_url." });
    const lifetime = Number(reply.expires_in ?? Infinity) - EXPIRY_MARGIN_SECONDS;
    return {
      value: reply.access_token,
      expiresAt: Date.now() + Math.min(grant.token_cache_ttl_seconds, lifetime) * 1000,
    };
  }
  throw new CheckFailure("status", `HTTP ${status}`, {
    transient: isTransientStatus(status),
    nextStep: "Check token_url, client_id and client_secret.",
  });
}

export async function oauthCredentials(grant: Grant, monitor: HttpMonitor, context: HttpContext): Promise<Credentials> {
  // The cache key includes the TLS settings: they decide whether the issuer is trusted, and a token may be bound to the
  // client certificate.
  const { ca_certificate, client_certificate, allow_self_signed, verify_hostname, proxy } = monitor;
  const cacheKey = [grant, ca_certificate, client_certificate, allow_self_signed, verify_hostname, proxy];
  const { value: token, invalidate } = await context
    .withOwnDeadline((attempt) =>
      tokens.get(cacheKey, () => attempt.race(requestToken(grant, monitor, attempt, context))),
    )
    .catch((error: unknown) => {
      throw error instanceof CheckFailure
        ? new CheckFailure("authentication", `no OAuth token: ${error.message}`, error.details)
        : error;
    });
  context.mask.add(token);
  return { headersFor: () => Promise.resolve({ Authorization: `Bearer ${token}` }), invalidate };
}
