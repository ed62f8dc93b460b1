// An HTTP proxy. Plain HTTP/1.1 requests are handed to it whole, and everything else goes through a CONNECT tunnel.
import { ClientRequest, type IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { parseUrl } from "../../model/util/url";
import type { Attempt } from "../attempt/attempt";
import type { Mask } from "../attempt/mask";
import { CheckFailure } from "../attempt/verdict";
import { wireName } from "../attempt/host-names";
import type { AddressLookup } from "../net/resolver";
import { connectTcp } from "../net/tcp-connect";
import { basicAuthorizationIn } from "./basic";
import { Http1Connection } from "./http1-connection";
import { responseFailure } from "./response-failure";
import { describeStatus, isTransientStatus } from "./status-codes";

export interface HttpProxy {
  hostname: string;
  port: number;
  /** Sent to the proxy alone. */
  headers: Record<string, string>;
}

export function parseProxy(text: string | undefined, mask: Mask): HttpProxy | undefined {
  if (text === undefined) return undefined;
  const url = parseUrl(text);
  if (url?.protocol !== "http:")
    throw new CheckFailure("setup", "with its references filled in, proxy is not an http:// URL");
  const authorization = basicAuthorizationIn(url, mask);
  return {
    hostname: wireName(url.hostname),
    port: Number(url.port) || 80,
    headers: authorization ? { "Proxy-Authorization": authorization } : {},
  };
}

/** Says that the failure is the proxy's, since the same words would otherwise blame the endpoint. */
function blameProxy(error: unknown): never {
  if (!(error instanceof CheckFailure)) throw error;
  const { observed, transient, resolverSilent } = error.details;
  throw new CheckFailure(error.kind, `the proxy cannot be used: ${error.message}`, {
    observed,
    transient,
    resolverSilent,
    nextStep: "Check the host and the port in proxy, and that the proxy is running.",
  });
}

export function connectToProxy(
  { hostname, port }: HttpProxy,
  attempt: Attempt,
  resolver: AddressLookup,
): Promise<Socket> {
  return connectTcp(hostname, port, attempt, resolver).catch(blameProxy);
}

export function proxyRefusal(status: number): CheckFailure {
  const answer = describeStatus(status);
  if (status === 407 || status === 401)
    return new CheckFailure("authentication", `the proxy answered ${answer}`, {
      nextStep: "Check the user name and the password in proxy.",
    });
  return new CheckFailure("network", `the proxy answered ${answer}`, {
    transient: isTransientStatus(status),
    nextStep:
      status >= 500
        ? "Check that the proxy can reach the endpoint."
        : "Check that the proxy allows this host and port.",
  });
}

/** Turns a connection to the proxy into one to `authority`, a host and a port. */
export async function openTunnel(socket: Socket, proxy: HttpProxy, authority: string, attempt: Attempt): Promise<void> {
  attempt.enter("waiting for the proxy to connect", "timeout");
  const connection = new Http1Connection(socket);
  const status = await new Promise<number>((resolve, reject) => {
    const headers = { Host: authority, ...proxy.headers };
    new ClientRequest({ method: "CONNECT", path: authority, headers, createConnection: () => connection })
      .on("connect", (response: IncomingMessage, _socket, early: Buffer) => {
        connection.detach(early);
        resolve(response.statusCode ?? 0);
      })
      .on("error", (error) => reject(responseFailure(error)))
      .end();
  }).catch(blameProxy);
  if (status < 200 || status > 299) throw proxyRefusal(status);
}
