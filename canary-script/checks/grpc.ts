// The standard gRPC health check: one call of grpc.health.v1.Health/Check over HTTP/2.
import type { IncomingHttpHeaders, OutgoingHttpHeaders } from "node:http2";
import type { Socket } from "node:net";
import { unescape } from "node:querystring";
import type { MonitorOf } from "../../model/schema/monitors";
import { codeOf } from "../../model/util/errors";
import { assertCertificate, assertLatency } from "../assertions/connection";
import { Payload } from "../assertions/payload";
import type { Attempt } from "../attempt/attempt";
import type { Probe } from "./probe";
import { CheckFailure } from "../attempt/verdict";
import { maskInlineCredentials } from "../http/authentication";
import { botChallenge } from "../http/bot-challenge";
import { isHttp1Only, RequestHeaders, USER_AGENT } from "../http/headers";
import { rateLimitOf } from "../http/status";
import { failureKindOf, isTransientStatus } from "../http/status-codes";
import { decodeHealthResponse, encodeHealthRequest, STATUS_NAMES } from "../net/grpc-messages";
import { wireName, withPort } from "../attempt/host-names";
import { networkFailure } from "../net/network-failure";
import { connectTcp } from "../net/tcp-connect";
import { connectTls } from "../net/tls-connect";

type GrpcMonitor = MonitorOf<"grpc">;

const MAX_REPLY_BYTES = 64 * 1024;
const TRANSIENT_STATUSES = ["UNKNOWN", "DEADLINE_EXCEEDED", "RESOURCE_EXHAUSTED", "ABORTED", "INTERNAL", "UNAVAILABLE"];
const CHECK_CREDENTIALS = "Check the credentials in headers.";
const CHECK_SERVICE = "Check service, or remove it to ask about the whole server.";
const NEXT_STEPS: Record<string, string> = {
  NOT_FOUND: CHECK_SERVICE,
  UNIMPLEMENTED: "Register the standard health service, grpc.health.v1.Health, in the server.",
  UNAUTHENTICATED: CHECK_CREDENTIALS,
  PERMISSION_DENIED: CHECK_CREDENTIALS,
};

interface Reply {
  /** With the trailers merged in. A call that fails at once has its status in the headers, and no trailers. */
  headers: IncomingHttpHeaders;
  body: Buffer;
}

const notGrpc = (summary: string, transient = false): CheckFailure =>
  new CheckFailure("malformed", summary, {
    transient,
    nextStep: "Check port and tls, and that any load balancer passes gRPC through.",
  });

function callFailure(error: unknown): Error {
  const code = codeOf(error);
  if (code === "ERR_HTTP2_ERROR") return notGrpc("the server does not speak HTTP/2, which gRPC needs");
  if (code.startsWith("ERR_HTTP2_")) return notGrpc("the server ended the gRPC call without an answer", true);
  return networkFailure(error);
}

function requestHeaders(monitor: GrpcMonitor, host: string, given: RequestHeaders): OutgoingHttpHeaders {
  const metadata = Object.entries(given.without(isHttp1Only).toObject());
  return {
    ...Object.fromEntries(metadata.map(([name, value]) => [name.toLowerCase(), value])),
    ":method": "POST",
    ":scheme": monitor.tls ? "https" : "http",
    ":authority": given.get("host") ?? withPort(host, monitor.port),
    ":path": "/grpc.health.v1.Health/Check",
    "content-type": "application/grpc",
    te: "trailers",
  };
}

async function call(socket: Socket, headers: OutgoingHttpHeaders, message: Buffer, attempt: Attempt): Promise<Reply> {
  const { connect } = await attempt.untimed(() => import("node:http2"));
  attempt.enter("waiting for a response");
  return new Promise((resolve, reject) => {
    const fail = (error: unknown): void => reject(callFailure(error));
    // The socket is given, so this URL is never looked up.
    const session = connect("http://localhost", { createConnection: () => socket }).on("error", fail);
    attempt.onEnd(() => session.destroy());
    const reply: Reply = { headers: {}, body: Buffer.alloc(0) };
    const addHeaders = (received: IncomingHttpHeaders): void => void Object.assign(reply.headers, received);
    const stream = session.request(headers).on("response", addHeaders).on("trailers", addHeaders).on("error", fail);
    stream.once("response", (head) => Object.assign(attempt.trace.hop, { status: head[":status"], httpVersion: "2" }));
    stream.on("data", (piece: Buffer) => {
      reply.body = Buffer.concat([reply.body, piece]);
      if (reply.body.length > MAX_REPLY_BYTES) reject(notGrpc("the response is too large to be a gRPC health status"));
    });
    stream.on("close", () => resolve(reply));
    stream.end(message);
  });
}

/** For an answer that came from something in front of the gRPC server. */
function httpFailure(status: number, received: IncomingHttpHeaders): CheckFailure {
  const headers = Object.fromEntries(Object.entries(received).map(([name, value = []]) => [name, [value].flat()]));
  return (
    botChallenge({ status, headers }) ??
    new CheckFailure(failureKindOf(status), `HTTP ${status} in place of a gRPC reply`, {
      transient: isTransientStatus(status),
      rateLimit: rateLimitOf({ status, headers }),
      nextStep: "Check the proxy or load balancer in front of the server.",
    })
  );
}

/** HTTP says 200 whether or not the call worked, so the outcome is in grpc-status. */
function assertCallSucceeded({ headers }: Reply): void {
  const httpStatus = Number(headers[":status"] ?? 0);
  const number = headers["grpc-status"];
  if (httpStatus === 0) throw notGrpc("the server ended the gRPC call without an answer", true);
  if (httpStatus !== 200 && (number ?? "0") === "0") throw httpFailure(httpStatus, headers);
  if (number === undefined) throw notGrpc("the response has no gRPC status", true);
  if (number === "0") return;
  const status = STATUS_NAMES[Number(number)] ?? "UNKNOWN";
  const transient = TRANSIENT_STATUSES.includes(status);
  throw new CheckFailure(transient ? "server_error" : "status", `the health check failed with gRPC status ${status}`, {
    observed: unescape(String(headers["grpc-message"] ?? "")),
    transient,
    nextStep: NEXT_STEPS[status] ?? "Check the server's log, and any proxy in front of it.",
  });
}

export const probeGrpc: Probe<GrpcMonitor> = async (monitor, attempt, { resolver, mask }) => {
  const host = wireName(monitor.hostname);
  maskInlineCredentials(monitor, mask);
  const given = RequestHeaders.of({ "User-Agent": USER_AGENT, ...monitor.headers });
  const handshake = { tls: monitor, protocols: ["h2"], hostHeader: given.get("host") };
  const socket = await (monitor.tls
    ? connectTls(host, monitor.port, handshake, attempt, resolver)
    : connectTcp(host, monitor.port, attempt, resolver));
  await assertCertificate(monitor, socket, attempt);

  const reply = await call(socket, requestHeaders(monitor, host, given), encodeHealthRequest(monitor.service), attempt);
  const latencyMs = attempt.answered();
  assertCallSucceeded(reply);
  const status = decodeHealthResponse(reply.body);
  if (!status) throw notGrpc("the response is not a gRPC health status");
  if (status !== "SERVING") {
    throw new CheckFailure("server_error", `the server reports its health as ${status}`, {
      transient: true,
      nextStep: status === "SERVICE_UNKNOWN" ? CHECK_SERVICE : "Check its log, and the services that it depends on.",
    });
  }
  await assertLatency(monitor, latencyMs, attempt);
  return new Payload(status);
};
