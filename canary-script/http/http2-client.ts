// Sends one request over HTTP/2, on a connection of its own.
import type { ClientHttp2Stream, OutgoingHttpHeaders } from "node:http2";
import { PassThrough, type Readable } from "node:stream";
import { TLSSocket } from "node:tls";
import { LIMITS } from "../../model/limits";
import { codeOf } from "../../model/util/errors";
import { CheckFailure } from "../attempt/verdict";
import { openConnection, requestOptions, type Send } from "./client";
import { headersByName, isHttp1Only } from "./headers";
import { responseFailure } from "./response-failure";

const MAX_HEADER_PAIRS = 65_535;

export const isAlpnRefusal = (error: unknown): boolean =>
  error instanceof CheckFailure && /NO_APPLICATION_PROTOCOL/.test(codeOf(error.details));

/** The TLS handshake showed that the server has no HTTP/2, so nothing was sent. */
export class Http2Refused extends CheckFailure {
  constructor() {
    super("tls", "the server does not offer HTTP/2", { nextStep: "Turn it on at the server, or remove http_version." });
  }
}

/**
 * The stream's body, which fails unless the server said that it was complete. Node also ends a stream that was reset or
 * lost its connection, and documents no way to tell that apart. So this watches `push`: only a true end is pushed
 * while the stream is open. If a Node stopped doing so, bodies would fail, and none that was cut short would pass.
 */
function bodyOf(stream: ClientHttp2Stream): Readable {
  const body = new PassThrough().on("error", () => undefined);
  const push = stream.push.bind(stream);
  let complete = false;
  stream.push = (chunk: Buffer | null): boolean => {
    complete ||= chunk === null && !stream.closed && !stream.destroyed;
    return push(chunk);
  };
  stream.pipe(body, { end: false });
  stream.on("end", () => (complete ? body.end() : body.destroy()));
  stream.on("close", () => body.writableEnded || body.destroy());
  return body;
}

export const sendHttp2: Send = async (request, attempt, resolver) => {
  const { connect } = await attempt.untimed(() => import("node:http2"));
  const options = requestOptions(request);
  const socket = await openConnection(request, "h2", attempt, resolver).catch((error: unknown) => {
    throw isAlpnRefusal(error) ? new Http2Refused() : error;
  });
  if (socket instanceof TLSSocket && socket.alpnProtocol !== "h2") throw new Http2Refused();
  attempt.enter("waiting for a response");

  const { url, method, body } = request;
  const headers: OutgoingHttpHeaders = {
    ":method": method,
    ":path": url.pathname + url.search,
    ":authority": options.headers.Host,
  };
  for (const [name, value] of Object.entries(options.headers))
    if (!isHttp1Only(name.toLowerCase())) headers[name.toLowerCase()] = value;

  const session = connect(url.origin, {
    createConnection: () => socket,
    maxHeaderListPairs: MAX_HEADER_PAIRS,
    settings: { enablePush: false, maxHeaderListSize: LIMITS.headerBytes },
  });
  attempt.onEnd(() => session.destroy());
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => reject(responseFailure(error));
    session.on("error", fail);
    const stream = session.request(headers, { endStream: body === undefined });
    stream
      .on("error", fail)
      .on("close", () => fail(Object.assign(new Error("the stream was closed"), { code: "ERR_HTTP2_CLOSED" })));
    const responseBody = bodyOf(stream);
    stream.once("response", (parsed, _flags, rawHeaders?: string[]) =>
      resolve({
        status: parsed[":status"] ?? 0,
        httpVersion: "2",
        headers: headersByName(rawHeaders ?? []),
        body: responseBody,
        discard: () => session.destroy(),
      }),
    );
    if (body !== undefined) stream.end(body);
  });
};
