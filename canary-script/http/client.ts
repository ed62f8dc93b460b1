// The types and the connection setup that are shared by the HTTP/1.1, HTTP/2 and Synthetics senders.
import type { RequestOptions } from "node:http";
import type { Socket } from "node:net";
import type { Readable } from "node:stream";
import type { TLSSocket } from "node:tls";
import { LIMITS } from "../../model/limits";
import type { TlsSettings } from "../../model/schema/monitors";
import type { Attempt } from "../attempt/attempt";
import { wireName } from "../attempt/host-names";
import type { AddressLookup } from "../net/resolver";
import { connectTcp } from "../net/tcp-connect";
import { connectTls, startTls } from "../net/tls-connect";
import type { RequestHeaders } from "./headers";
import { connectToProxy, openTunnel, type HttpProxy } from "./proxy";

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

export type Send = (request: HttpRequest, attempt: Attempt, resolver: AddressLookup) => Promise<HttpResponse>;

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
  sent.Host ||= url.host;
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
  resolver: AddressLookup,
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
  resolver: AddressLookup,
): Promise<Socket> {
  if (request.url.protocol !== "https:") return connectPlain(request, protocol === "h2", attempt, resolver);
  const { hostname, port } = endpointOf(request.url);
  const settings = { tls: request.tls, protocols: [protocol], hostHeader: request.headers.get("host") };
  const secure = request.proxy
    ? await startTls(await connectPlain(request, true, attempt, resolver), hostname, settings, attempt)
    : await connectTls(hostname, port, settings, attempt, resolver);
  request.onHandshake?.(secure);
  return secure;
}
