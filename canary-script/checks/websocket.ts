// A WebSocket handshake (RFC 6455), and optionally one exchange of messages.
import { createHash, randomBytes } from "node:crypto";
import { ClientRequest, type IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import { LIMITS } from "../../model/limits";
import type { MonitorOf } from "../../model/schema/monitors";
import { parseUrl } from "../../model/util/url";
import { assertCertificate, assertLatency } from "../assertions/connection";
import { Payload } from "../assertions/payload";
import type { Attempt } from "../attempt/attempt";
import type { Probe } from "./probe";
import { CheckFailure } from "../attempt/verdict";
import { within } from "../attempt/within";
import { maskInlineCredentials } from "../http/authentication";
import { basicAuthorizationIn } from "../http/basic";
import { botChallenge } from "../http/bot-challenge";
import { RequestHeaders, USER_AGENT } from "../http/headers";
import { Http1Connection } from "../http/http1-connection";
import { responseFailure } from "../http/response-failure";
import { rateLimitOf } from "../http/status";
import { describeStatus, failureKindOf, isTransientStatus } from "../http/status-codes";
import { wireName } from "../attempt/host-names";
import { DEADLINE_MARGIN_MS } from "../net/socket-io";
import { connectTcp } from "../net/tcp-connect";
import { connectTls } from "../net/tls-connect";
import { loadFraming, WebSocketConnection } from "../net/websocket-frames";

type WebSocketMonitor = MonitorOf<"websocket">;

const ACCEPT_SUFFIX = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
const CHECK_PROXY = "Check the path, and that any proxy passes on the Upgrade and Connection headers.";

function statusFailure({ statusCode: status = 0, headersDistinct: headers }: IncomingMessage): CheckFailure {
  const challenge = botChallenge({ status, headers });
  if (challenge) return challenge;
  const summary = describeStatus(status);
  const isRedirect = status >= 300 && status < 400;
  const isDenied = status === 401 || status === 403;
  return new CheckFailure(failureKindOf(status), `${summary} in place of a WebSocket handshake`, {
    transient: isTransientStatus(status),
    rateLimit: rateLimitOf({ status, headers }),
    nextStep: isRedirect
      ? "Browsers follow no redirect here, so use the final URL."
      : isDenied
        ? "Set credentials, or an Origin, in headers."
        : CHECK_PROXY,
  });
}

function subprotocolProblem(chosen: string | undefined, offered: string | undefined): string | undefined {
  if (!chosen) return offered ? "the server accepted none of the subprotocols in Sec-WebSocket-Protocol" : undefined;
  const wasOffered = offered?.split(",").some((name) => name.trim() === chosen);
  return wasOffered ? undefined : "the server chose a subprotocol that was not offered";
}

/** What a browser would refuse in a 101 response. */
function handshakeProblem({ headers }: IncomingMessage, key: string, sent: RequestHeaders): string | undefined {
  const accept = createHash("sha1").update(`${key}${ACCEPT_SUFFIX}`).digest("base64");
  if (headers.upgrade?.toLowerCase() !== "websocket") return "the server switched to another protocol";
  if (headers["sec-websocket-accept"] !== accept) return "Sec-WebSocket-Accept is missing or wrong";
  if (headers["sec-websocket-extensions"]) return "the server chose an extension that was not offered";
  return subprotocolProblem(headers["sec-websocket-protocol"], sent.get("sec-websocket-protocol"));
}

function upgrade(socket: Socket, url: URL, given: RequestHeaders, attempt: Attempt): Promise<void> {
  const key = randomBytes(16).toString("base64");
  const sent = given.without((name) => name === "sec-websocket-extensions");
  const headers = {
    Host: url.host,
    ...sent.with({ Upgrade: "websocket", "Sec-WebSocket-Version": "13", "Sec-WebSocket-Key": key }).toObject(),
    Connection: "Upgrade",
  };
  const options = { path: url.pathname + url.search, headers, maxHeaderSize: LIMITS.headerBytes };
  const traceStatus = ({ statusCode: status, httpVersion }: IncomingMessage): void =>
    void Object.assign(attempt.trace.hop, { status, httpVersion });
  const connection = new Http1Connection(socket);
  attempt.enter("waiting for a response");
  return new Promise((resolve, reject) => {
    new ClientRequest({ ...options, createConnection: () => connection })
      .on("error", (error) => reject(responseFailure(error)))
      .on("response", (response) => {
        attempt.answered();
        traceStatus(response);
        reject(statusFailure(response.on("error", () => undefined)));
      })
      .on("upgrade", (response, _socket, firstFrames) => {
        traceStatus(response);
        connection.detach(firstFrames);
        const problem = handshakeProblem(response, key, sent);
        if (!problem) return resolve();
        reject(new CheckFailure("malformed", `the WebSocket handshake failed: ${problem}`, { nextStep: CHECK_PROXY }));
      })
      .end();
  });
}

/** The first message that contains `expected`. Others, such as a greeting, are passed over. */
async function messageContaining(expected: string, connection: WebSocketConnection, attempt: Attempt): Promise<string> {
  attempt.enter("waiting for a message");
  let last: string | undefined;
  const search = async (): Promise<string | undefined> => {
    for (let message; (message = await connection.nextMessage()) !== undefined; last = message)
      if (message.includes(expected)) return message;
    return undefined;
  };
  const found = await within(
    attempt.remainingMs - DEADLINE_MARGIN_MS,
    search().then((message) => ({ message })),
  );
  if (found?.message !== undefined) return found.message;

  const seen = [last !== undefined && `the last message was ${JSON.stringify(last)}`, connection.closedWith];
  const details = {
    observed: seen.filter(Boolean).join(", then a close with "),
    transient: true,
    nextStep: "Check the server's log, send_data and expected_response.",
  };
  if (found) throw new CheckFailure("content", "the server closed the WebSocket before the expected message", details);
  if (last === undefined)
    throw new CheckFailure("timeout", "the server opened the WebSocket and sent no message", details);
  throw new CheckFailure("content", "no message contained the expected text in time", details);
}

export const probeWebSocket: Probe<WebSocketMonitor> = async (monitor, attempt, { resolver, mask }) => {
  const url = parseUrl(monitor.url);
  if (url?.protocol !== "ws:" && url?.protocol !== "wss:")
    throw new CheckFailure("setup", "with its references filled in, the URL is not a WebSocket URL");
  maskInlineCredentials(monitor, mask);
  const headers = RequestHeaders.of({ "User-Agent": USER_AGENT, ...monitor.headers }).with({
    Authorization: basicAuthorizationIn(url, mask),
  });
  const framing = await loadFraming(attempt);
  const host = wireName(url.hostname);
  const secure = url.protocol === "wss:";
  attempt.trace.startHop("GET", url);
  const port = Number(url.port) || (secure ? 443 : 80);
  const handshake = { tls: monitor, protocols: ["http/1.1"], hostHeader: headers.get("host") };
  const socket = await (secure
    ? connectTls(host, port, handshake, attempt, resolver)
    : connectTcp(host, port, attempt, resolver));
  await assertCertificate(monitor, socket, attempt);
  await upgrade(socket, url, headers, attempt);

  const connection = new WebSocketConnection(socket, framing);
  const { send_data: data, expected_response: expected, extractors = [] } = monitor;
  if (data !== undefined) await connection.send(data);
  const readsMessage = expected !== undefined || extractors.length > 0;
  const message = readsMessage ? await messageContaining(expected ?? "", connection, attempt) : "";
  const latencyMs = attempt.answered();
  await connection.close(attempt);
  await assertLatency(monitor, latencyMs, attempt);
  return new Payload(message);
};
