// Plain reasons for what goes wrong once an HTTP request has been sent.
import { LIMITS } from "../../model/limits";
import { codeOf, messageOf } from "../../model/util/errors";
import { CheckFailure } from "../attempt/verdict";
import { networkFailure } from "../net/network-failure";

const FIX_THE_SERVER = "Fix the server, or the proxy in front of it.";

/** What Node adds to an error of its HTTP/1 parser. */
interface ParseError {
  reason?: string;
  rawPacket?: Buffer;
}

function notHttp({ rawPacket }: ParseError): CheckFailure {
  const start = rawPacket?.toString("latin1") ?? "";
  // A TLS record starts with its type, here an alert or a handshake, and the major version 3.
  if (start.startsWith("\x15\x03") || start.startsWith("\x16\x03"))
    return new CheckFailure("malformed", "the response is TLS and is not HTTP", {
      nextStep: "Start the URL with https://.",
    });
  return new CheckFailure("malformed", "the response is malformed or is not HTTP", {
    observed: start && `it starts with ${JSON.stringify(start.split(/[\r\n]/, 1)[0])}`,
    nextStep: "Check the URL's port. For another protocol, use a tcp monitor.",
  });
}

function parseFailure(code: string, error: ParseError): CheckFailure {
  const malformed = (summary: string, nextStep: string): CheckFailure =>
    new CheckFailure("malformed", summary, { nextStep });
  if (code === "HPE_HEADER_OVERFLOW")
    return malformed(
      `the response's headers are larger than ${LIMITS.headerBytes / 1024} KiB`,
      "Look for a cookie or a header that keeps growing.",
    );
  if (code.includes("TRANSFER_ENCODING") || /Transfer-Encoding/i.test(error.reason ?? ""))
    return malformed("the response has a malformed header: Transfer-Encoding is not plain chunked", FIX_THE_SERVER);
  if (code.includes("CONTENT_LENGTH"))
    return malformed("the response has a malformed header: Content-Length is not one number", FIX_THE_SERVER);
  if (/HEADER|_EXPECTED/.test(code))
    return malformed("the response has a malformed header", "Fix the server, or try allow_malformed_headers = true.");
  return notHttp(error);
}

/** The error for a connection that closes with no response, with the code that Node gives it. */
export const hangUp = (): Error => Object.assign(new Error("closed without a response"), { code: "ECONNRESET" });

export function responseFailure(error: unknown): Error {
  const code = codeOf(error);
  if (code.startsWith("HPE_")) return parseFailure(code, error as ParseError);
  if (!code.startsWith("ERR_HTTP2_")) return networkFailure(error);
  return new CheckFailure("network", "the server broke off the HTTP/2 exchange before an answer", {
    observed: messageOf(error),
    transient: true,
    nextStep: "Check that it speaks HTTP/2 on this port, and look at its log.",
  });
}

/** The server has shown that it will not answer over HTTP/1.1. It has not acted on the request. */
export class Http1Refused extends CheckFailure {
  constructor() {
    super("malformed", "the server speaks only HTTP/2", { nextStep: "Remove http_version." });
  }
}
