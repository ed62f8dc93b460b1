// One POST. It does not use fetch, which refuses some ports, and a URL with a user and a password.
import { once } from "node:events";
import http, { type ClientRequest, type IncomingMessage } from "node:http";
import https from "node:https";
import { isIP } from "node:net";
import type { TLSSocket } from "node:tls";
import type { HttpChannel } from "../../model/schema/channels";
import { isRecord } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import { UNTRUSTED_CHAIN_ERRORS } from "../../model/util/tls";
import { withoutBrackets } from "../../model/util/url";
import type { Post, Reply } from "./driver";

const REPLY_BYTES = 16_384;

/** The status has settled the matter, so a body that stalls or is cut is no failure. */
async function startOfBody(response: IncomingMessage): Promise<Buffer> {
  let body = Buffer.alloc(0);
  try {
    for await (const piece of response) {
      body = Buffer.concat([body, piece as Buffer]);
      if (body.length >= REPLY_BYTES) break;
    }
    return body;
  } catch {
    return body;
  }
}

const failure = (code: string): Error => Object.assign(new Error(code), { code });

/** For `allow_self_signed`. As for a monitor, the certificate must still be for this host, and within its dates. */
async function checkSelfSigned(request: ClientRequest, host: string): Promise<void> {
  const [socket] = (await once(request, "socket")) as [TLSSocket];
  await once(socket, "secureConnect");
  if (socket.authorized) return;
  const code = String(socket.authorizationError);
  const leaf = socket.getPeerX509Certificate();
  if (!leaf || !UNTRUSTED_CHAIN_ERRORS.includes(code)) throw failure(code);
  if (!(isIP(host) ? leaf.checkIP(host) : leaf.checkHost(host))) throw failure("ERR_TLS_CERT_ALTNAME_INVALID");
  if (Date.parse(leaf.validTo) < Date.now()) throw failure("CERT_HAS_EXPIRED");
  if (Date.parse(leaf.validFrom) > Date.now()) throw failure("CERT_NOT_YET_VALID");
}

/** A redirect is not followed, since that would turn the POST into a GET that looks like a success. */
export async function post({ url, body, headers }: Post, channel: HttpChannel, timeoutMs: number): Promise<Reply> {
  const target = new URL(url);
  const isTls = target.protocol === "https:";
  const { ca_certificate: ca, allow_self_signed = false } = channel;
  const request = (isTls ? https : http).request(target, {
    method: "POST",
    headers: { "Content-Type": "application/json", "User-Agent": "Perch", ...channel.headers, ...headers },
    agent: false,
    ca,
    // Lets `ca` hold an intermediate without its root.
    allowPartialTrustChain: Boolean(ca),
    rejectUnauthorized: !allow_self_signed,
  });
  const timer = setTimeout(() => request.destroy(failure("ETIMEDOUT")), timeoutMs);
  try {
    // An error after the response has begun ends the reading of its body.
    request.on("error", () => undefined);
    // Nothing is sent before `end`, so a server that fails this sees no credential.
    if (isTls && allow_self_signed) await checkSelfSigned(request, withoutBrackets(target.hostname));
    const [response] = (await once(request.end(body), "response")) as [IncomingMessage];
    const bytes = await startOfBody(response);
    const json = tryParseJson(bytes);
    return {
      status: response.statusCode ?? 0,
      retryAfter: response.headers["retry-after"],
      text: bytes.toString(),
      json: isRecord(json) ? json : {},
    };
  } finally {
    clearTimeout(timer);
    request.destroy();
  }
}
