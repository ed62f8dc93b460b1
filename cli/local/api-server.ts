// Passes requests to the HTTP API's handlers, as API Gateway would.
import type { IncomingMessage } from "node:http";
import { serveAckLink } from "../../api-lambda/ack/serve-link";
import { serveAgent } from "../../api-lambda/agents/serve-agent";
import type { ApiHandler, ApiResponse, ApiServices } from "../../api-lambda/http";
import { receivePing } from "../../api-lambda/pings/receive-ping";
import { serveSubscriptions } from "../../api-lambda/subscriptions/serve-subscriptions";
import { API_PURPOSES, PURPOSE_NAMES, type PurposeName } from "../../lib/api/purposes";

/** `plans` stands for the plan.json of each purpose that has one. */
export type LocalApiServices = ApiServices & { plans?: Partial<Record<PurposeName, unknown>> };

const HANDLERS: Record<PurposeName, ApiHandler<never>> = {
  pings: receivePing,
  agents: serveAgent,
  subscriptions: serveSubscriptions,
  ack: serveAckLink,
};

/** Lambda's limit on a request. */
const MAX_BODY_BYTES = 6 * 1024 * 1024;
const ANY_PATH = "/{proxy+}";

/** The most specific first. */
const ROUTES = PURPOSE_NAMES.flatMap((name) =>
  Object.values(API_PURPOSES[name].routes).map((routeKey) => {
    const [method, path = ""] = routeKey.split(" ");
    const pattern = new RegExp(`^${path.replace(/\{\w+\+\}/, ".+").replace(/\{\w+\}/g, "[^/]+")}$`);
    return { name, method, path, pattern, handle: HANDLERS[name] };
  }),
).sort((a, b) => b.path.replace(/\{.*/, "").length - a.path.replace(/\{.*/, "").length);

async function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of request as AsyncIterable<Buffer>) {
    size += piece.length;
    if (size <= MAX_BODY_BYTES) pieces.push(piece);
  }
  return size <= MAX_BODY_BYTES ? Buffer.concat(pieces) : undefined;
}

/** Undefined for a request that is not the API's. */
export async function apiResponseTo(
  request: IncomingMessage,
  services: LocalApiServices,
): Promise<ApiResponse | undefined> {
  const { method = "GET", url = "" } = request;
  const [path = "", ...query] = url.split("?");
  const route = ROUTES.find((each) => ["ANY", method].includes(each.method ?? "") && each.pattern.test(path));
  // Here the page shares the API's port. It keeps the names of files, and the paths that the API does not know.
  const mayBePage = route?.path === ANY_PATH;
  if (!route || (mayBePage && path.includes("."))) return undefined;
  const body = await readBody(request).catch(() => undefined);
  if (!body) return { statusCode: 413, headers: {}, body: "" };
  const headers = Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, String(value)]));
  const answer = await route.handle(
    { method, path, query: new URLSearchParams(query.join("?")), headers, body },
    services,
    services.plans?.[route.name] as never,
  );
  return mayBePage && answer.statusCode === 404 ? undefined : answer;
}
