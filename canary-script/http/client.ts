// Opens a connection for one request, and sends the request over HTTP/1.1.
import { ClientRequest, type IncomingMessage, type RequestOptions } from "node:http";
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import type { TLSSocket } from "node:tls";
import { LIMITS } from "../../model/limits";
import type { TlsSettings } from "../../model/schema/monitors";
import { codeOf } from "../../model/util/errors";
import type { Attempt } from "../engine/attempt";
import { noteSocketEvent } from "../engine/socket-events";
import { wireName } from "../net/host-names";
import type { NameResolver } from "../net/resolver";
import { connectTcp } from "../net/tcp-connect";
import { connectTls, startTls } from "../net/tls-connect";
import type { RequestHeaders } from "./headers";
import { connectToProxy, openTunnel, proxyRefusal, type HttpProxy } from "./proxy";
import { responseFailure } from "./response-failure";
import { normalizeResponseHead } from "./response-head";

export interface HttpRequest {
  url: URL;
  method: string;
  headers: RequestHeaders;
  body?: string;
  tls: TlsSettings;
  lenient?: boolean;
  /** Unless set, HTTP/2 is used only when the server has no HTTP/1.1. */
  httpVersion?: "1.1" | "2";
  proxy?: HttpProxy;
  /** Whether a status is one that the monitor wants, and so no reason to try another version of HTTP. */
  accepts?: (status: number) => boolean;
  /** Runs after the TLS handshake. If it throws, the request is not sent. */
  onHandshake?: (socket: TLSSocket) => void;
}

export interface HttpResponse {
  status: number;
  httpVersion: string;
  /** By lower-case name. A repeated header has several values. */
  headers: NodeJS.Dict<string[]>;
  /** Fails, instead of ending, when the connection closes early. */
  body: Readable;
  /** The body failed because it could not be parsed, and not because the connection closed. */
  unparsable?: boolean;
  /** Call it when the body will not be read. */
  discard(): void;
}

export type Send = (request: HttpRequest, attempt: Attempt, resolver: NameResolver) => Promise<HttpResponse>;

function endpointOf(url: URL): { hostname: string; port: number } {
  return {
    hostname: url.hostname.startsWith("[") ? wireName(url.hostname) : url.hostname,
    port: Number(url.port) || (url.protocol === "https:" ? 443 : 80),
  };
}

export function requestOptions({
  url,
  method,
  headers,
  body,
  lenient,
}: HttpRequest): RequestOptions & { hostname: string; port: number; headers: Record<string, string> } {
  const sent: Record<string, string> = {
    Host: url.host,
    ...headers.toObject(),
    Connection: headers.get("connection") ?? "close",
  };
  if (body !== undefined || ["POST", "PUT", "PATCH"].includes(method))
    sent["Content-Length"] = String(Buffer.byteLength(body ?? ""));
  const { hostname, port } = endpointOf(url);
  return {
    hostname,
    port,
    path: url.pathname + url.search,
    method,
    headers: sent,
    maxHeaderSize: LIMITS.headerBytes,
    insecureHTTPParser: lenient ?? false,
  };
}

async function connectPlain(
  { url, proxy }: HttpRequest,
  tunnel: boolean,
  attempt: Attempt,
  resolver: NameResolver,
): Promise<Socket> {
  const { hostname, port } = endpointOf(url);
  if (!proxy) return connectTcp(hostname, port, attempt, resolver);
  const socket = await connectToProxy(proxy, attempt, resolver);
  if (tunnel) await openTunnel(socket, proxy, `${url.hostname}:${port}`, attempt);
  return socket;
}

/** A connection that is ready for a request. `protocol` is as ALPN names it. */
export async function openConnection(
  request: HttpRequest,
  protocol: "http/1.1" | "h2",
  attempt: Attempt,
  resolver: NameResolver,
): Promise<Socket> {
  let socket: Socket;
  if (request.url.protocol === "https:") {
    const { hostname, port } = endpointOf(request.url);
    const settings = { tls: request.tls, protocols: [protocol], hostHeader: request.headers.get("host") };
    const secure = request.proxy
      ? await startTls(await connectPlain(request, true, attempt, resolver), hostname, settings, attempt)
      : await connectTls(hostname, port, settings, attempt, resolver);
    request.onHandshake?.(secure);
    socket = secure;
  } else socket = await connectPlain(request, protocol === "h2", attempt, resolver);
  if (protocol === "http/1.1") normalizeResponseHead(socket, request.lenient);
  return socket;
}

export function responseOf(message: IncomingMessage, body: Readable, discard: () => void): HttpResponse {
  const { statusCode = 0, httpVersion, headersDistinct } = message;
  const response: HttpResponse = { status: statusCode, httpVersion, headers: headersDistinct, body, discard };
  // Node reports a parse error to the request alone. To the response it looks like a closed connection.
  (message as { req?: ClientRequest }).req?.on(
    "error",
    (error) => (response.unparsable ||= codeOf(error).startsWith("HPE_")),
  );
  return response;
}

export const sendHttp1: Send = async (request, attempt, resolver) => {
  const options = requestOptions(request);
  const { url } = request;
  // Proxies often allow tunnels to port 443 alone, so a plain request is handed over with its whole URL.
  const relay = url.protocol === "http:" ? request.proxy : undefined;
  if (relay) {
    options.path = url.origin + url.pathname + url.search;
    Object.assign(options.headers, relay.headers);
  }
  const socket = await openConnection(request, "http/1.1", attempt, resolver);
  options.createConnection = () => socket;
  attempt.enter("waiting for a response");
  return new Promise((resolve, reject) => {
    const respond = (message: IncomingMessage): void => {
      noteSocketEvent();
      message.on("error", () => undefined);
      // Otherwise Node would first say goodbye to a server that has already hung up.
      message.prependListener("end", () => socket.destroy());
      if (relay && message.statusCode === 407) return reject(proxyRefusal(407));
      resolve(responseOf(message, message, () => socket.destroy()));
    };
    // Not http.request: Synthetics wraps that function to record every URL, and a URL can hold a secret.
    const outgoing = new ClientRequest(options, respond);
    // By default Node silently drops headers after the first 2,000. The limit on their total size still applies.
    outgoing.maxHeadersCount = 0;
    outgoing.on("upgrade", respond).on("error", (error) => reject(responseFailure(error)));
    // Given a string body, Node would write the headers in that string's encoding too, so the body goes as bytes.
    outgoing.end(request.body === undefined ? undefined : Buffer.from(request.body));
  });
};
