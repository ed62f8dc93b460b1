// One request and its response, over whichever version of HTTP the monitor and the server allow.
import type { TLSSocket } from "node:tls";
import { isIdempotent } from "../../model/monitors/monitor-kinds";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import type { AddressLookup } from "../net/resolver";
import type { HttpRequest, HttpResponse, Send } from "./client";
import { sendHttp1 } from "./http1-client";
import { Http2Refused, isAlpnRefusal, sendHttp2 } from "./http2-client";
import { Http1Refused } from "./response-failure";

/** `sendFirst` takes the place of the HTTP/1.1 client. */
export async function exchange(
  request: HttpRequest,
  attempt: Attempt,
  resolver: AddressLookup,
  sendFirst: Send = sendHttp1,
): Promise<HttpResponse> {
  const sendAsHop = async (send: Send, sent = request): Promise<HttpResponse> => {
    const hop = attempt.trace.startHop(sent.method, sent.url);
    const response = await send(sent, attempt, resolver);
    hop.status = response.status;
    hop.httpVersion = response.httpVersion;
    return response;
  };
  if (request.httpVersion === "2") return sendAsHop(sendHttp2);
  if (request.httpVersion === "1.1") {
    return sendAsHop(sendFirst).catch((error: unknown) => {
      throw isAlpnRefusal(error) ? new Http1Refused() : error;
    });
  }

  // A server with only HTTP/2 may finish the handshake without agreeing to HTTP/1.1, and refuse the request afterwards.
  let agreedToNothing = false;
  const onHandshake = (socket: TLSSocket): void => {
    agreedToNothing = !socket.alpnProtocol;
    request.onHandshake?.(socket);
  };
  const tryHttp2 = (): Promise<HttpResponse | undefined> =>
    sendAsHop(sendHttp2).catch((error: unknown) => {
      if (error instanceof Http2Refused) return undefined;
      throw error;
    });

  let response: HttpResponse;
  try {
    response = await sendAsHop(sendFirst, { ...request, onHandshake });
  } catch (error) {
    if (error instanceof Http1Refused) return sendAsHop(sendHttp2);
    const hungUp =
      agreedToNothing &&
      error instanceof CheckFailure &&
      error.kind === "network" &&
      isIdempotent({ http_method: request.method });
    const second = hungUp || isAlpnRefusal(error) ? await tryHttp2() : undefined;
    if (!second) throw error;
    return second;
  }
  const { status } = response;
  const mayWantHttp2 = request.url.protocol === "https:" && (status === 505 || (status === 403 && agreedToNothing));
  return (mayWantHttp2 && !request.accepts?.(status) && (await tryHttp2())) || response;
}
