// Sends one request over HTTP/1.1, on a connection of its own.
// Never use http.request here: Synthetics wraps that function to record every URL, and a URL can hold a secret.
import { validateHeaderName, validateHeaderValue } from "node:http";
import { openConnection, requestOptions, type HttpRequest, type Send } from "./client";
import { readResponse } from "./http1-response";
import { proxyRefusal } from "./proxy";

function serialize(request: HttpRequest, origin = ""): Buffer {
  const { method, path, headers } = requestOptions(request);
  let head = `${method} ${origin}${path} HTTP/1.1\r\n`;
  for (const [name, value] of Object.entries(headers)) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    head += `${name}: ${value}\r\n`;
  }
  const bytes = Buffer.from(`${head}\r\n`, "latin1");
  return request.body ? Buffer.concat([bytes, Buffer.from(request.body)]) : bytes;
}

export const sendHttp1: Send = async (request, attempt, resolver) => {
  const { url } = request;
  // Proxies often allow tunnels to port 443 alone, so a plain request is handed over with its whole URL.
  const relay = url.protocol === "http:" ? request.proxy : undefined;
  const bytes = relay
    ? serialize({ ...request, headers: request.headers.with(relay.headers) }, url.origin)
    : serialize(request);
  const socket = await openConnection(request, "http/1.1", attempt, resolver);
  attempt.enter("waiting for a response");
  socket.write(bytes);
  const response = await readResponse(socket, request);
  if (relay && response.status === 407) throw proxyRefusal(407);
  return response;
};
