// Sends one request over HTTP/1.1, on a connection of its own.
// Never use http.request here: Synthetics wraps that function to record every URL, and a URL can hold a secret.
import { ClientRequest, type IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { codeOf } from "../../model/util/errors";
import { openConnection, requestOptions, type HttpRequest, type HttpResponse, type Send } from "./client";
import { headersByName } from "./headers";
import { Http1Connection } from "./http1-connection";
import { proxyRefusal } from "./proxy";
import { hangUp, responseFailure } from "./response-failure";

/** Resolves at the end of the final response's head. `origin` goes before the path, for a proxy. */
export function sendOver(socket: Socket, request: HttpRequest, origin = ""): Promise<HttpResponse> {
  const options = requestOptions(request);
  const connection = new Http1Connection(socket, request.lenient);
  const discard = (): void => void connection.destroy();
  return new Promise((resolve, reject) => {
    let response: HttpResponse | undefined;
    const onHead = (body: IncomingMessage): void => {
      const { statusCode: status = 0, httpVersion, rawHeaders } = body;
      body.on("error", () => undefined).on("end", discard);
      resolve((response = { status, httpVersion, headers: headersByName(rawHeaders), body, discard }));
    };
    const sent = new ClientRequest({ ...options, path: origin + options.path, createConnection: () => connection });
    // By default Node silently drops headers after the first 2,000. The limit on their total size still applies.
    sent.maxHeadersCount = 0;
    sent.on("response", onHead).on("upgrade", onHead);
    sent.on("close", () => response ?? reject(responseFailure(hangUp())));
    sent.on("error", (error) => {
      if (response) response.unparsable ||= codeOf(error).startsWith("HPE_");
      else reject(responseFailure(error));
    });
    // As a string, the body would make Node write the head in UTF-8 too.
    sent.end(request.body && Buffer.from(request.body));
  });
}

export const sendHttp1: Send = async (request, attempt, resolver) => {
  const { url, proxy } = request;
  const socket = await openConnection(request, "http/1.1", attempt, resolver);
  attempt.enter("waiting for a response");
  if (!proxy || url.protocol === "https:") return sendOver(socket, request);
  // Proxies often allow tunnels to port 443 alone, so a plain request is handed over with its whole URL.
  const response = await sendOver(socket, { ...request, headers: request.headers.with(proxy.headers) }, url.origin);
  if (response.status === 407) throw proxyRefusal(407);
  return response;
};
