// Asks a registry about a domain (RFC 9082 and 9083), and finds that registry in IANA's list (RFC 9224).
import { isRecord } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import { parseUrl } from "../../model/util/url";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { readBody } from "../http/body";
import { ACCEPT_ENCODING } from "../http/content-encoding";
import type { HttpContext } from "../http/context";
import { RequestHeaders, USER_AGENT } from "../http/headers";
import { fetchWithRedirects, type RedirectChain } from "../http/redirects";
import { describeStatus } from "../http/status-codes";

export const IANA_REGISTRIES = "https://data.iana.org/rdap/dns.json";

export interface Registration {
  /** Absent when the registry publishes none. */
  expiresAt?: number;
  /** In lower case and without spaces, since registries write both "client hold" and "clientHold". */
  statuses: string[];
}

/** Why a lookup gave no registration. */
export interface Miss {
  cause: "silent" | "unregistered" | "unlisted";
  detail?: string;
}

const HEADERS = RequestHeaders.of({
  "User-Agent": USER_AGENT,
  Accept: "application/rdap+json, application/json",
  "Accept-Encoding": ACCEPT_ENCODING,
});
const CHAIN: RedirectChain = {
  follow: true,
  getCredentials: () => Promise.resolve(undefined),
  authFailureStatuses: [],
  privateHeaders: [],
  keepsCookies: false,
  waitOutRateLimit: () => Promise.resolve(false),
};

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

/** Undefined for a 404. */
async function getJson(
  address: string,
  attempt: Attempt,
  context: HttpContext,
): Promise<Record<string, unknown> | undefined> {
  const url = parseUrl(address);
  if (!url || !/^https?:$/.test(url.protocol)) throw new CheckFailure("setup", "its address is not an HTTP URL");
  const request = { url, method: "GET", headers: HEADERS, tls: {} };
  const { response } = await fetchWithRedirects(request, CHAIN, attempt, context.resolver);
  if (response.status === 404) return undefined;
  if (response.status !== 200) throw new CheckFailure("status", describeStatus(response.status));
  const json = tryParseJson(Buffer.from(await readBody(response, attempt, context.largeBodies)));
  if (!isRecord(json)) throw new CheckFailure("malformed", "the answer is not JSON");
  return json;
}

/** Each service is a list of top-level domains and a list of base URLs. */
function baseUrlIn(registries: Record<string, unknown> | undefined, name: string): string | undefined {
  if (!Array.isArray(registries?.services))
    throw new CheckFailure("malformed", "IANA's list of registries is unreadable");
  const [, urls] =
    registries.services.map(listOf).find(([endings]) => listOf(endings).some((end) => name.endsWith(`.${end}`))) ?? [];
  const bases = listOf(urls).map(String);
  return bases.find((url) => url.startsWith("https:")) ?? bases[0];
}

function registrationIn(reply: Record<string, unknown>): Registration {
  if (!["objectClassName", "ldhName", "events", "status"].some((key) => key in reply) || "errorCode" in reply)
    throw new CheckFailure("malformed", "the answer is not about a domain");
  const expiry = listOf(reply.events)
    .filter(isRecord)
    .find(({ eventAction }) => eventAction === "expiration");
  return {
    expiresAt: Date.parse(String(expiry?.eventDate)) || undefined,
    statuses: listOf(reply.status).map((status) => String(status).toLowerCase().replace(/[\s_]/g, "")),
  };
}

/** `baseUrl` takes the place of the one that is listed at `listUrl`. */
export async function lookUp(
  name: string,
  { baseUrl, listUrl }: { baseUrl: string | undefined; listUrl: string },
  context: HttpContext,
): Promise<Registration | Miss> {
  try {
    return await context.withOwnDeadline(async (attempt): Promise<Registration | Miss> => {
      const base = baseUrl ?? baseUrlIn(await getJson(listUrl, attempt, context), name);
      if (base === undefined) return { cause: "unlisted" };
      const reply = await getJson(`${base.replace(/(\/domain)?\/*$/, "")}/domain/${name}`, attempt, context);
      return reply ? registrationIn(reply) : { cause: "unregistered" };
    });
  } catch (error) {
    if (error instanceof CheckFailure) return { cause: "silent", detail: error.message };
    throw error;
  }
}
