import type { Socket } from "node:net";
import { LIMITS, mebibytes } from "../../model/limits";
import { expectsClosedPort } from "../../model/monitors/closed-port";
import { encodingProblem, type Encoding } from "../../model/monitors/encodings";
import type { AssertionOf } from "../../model/schema/assertions";
import type { TcpMonitor } from "../../model/schema/monitors";
import { judgeCertificate } from "../assertions/certificate";
import { checkEach, checkedElsewhere } from "../assertions/check-each";
import { assertionFailure, holds } from "../assertions/compare";
import { Payload } from "../assertions/payload";
import { assertResponseTime } from "../assertions/response-time";
import { CHECK_FIREWALL } from "../attempt/activities";
import type { Attempt } from "../attempt/attempt";
import type { Probe } from "./probe";
import { CheckFailure } from "../attempt/verdict";
import { within } from "../attempt/within";
import { wireName } from "../attempt/host-names";
import { shakeHands } from "../net/handshakes";
import type { StartTls } from "../net/handshakes/handshake";
import type { NameResolver } from "../net/resolver";
import { closeCleanly, DEADLINE_MARGIN_MS, readChunk, write } from "../net/socket-io";
import { connectToAny } from "../net/tcp-connect";
import { startTls } from "../net/tls-connect";

type Expectation = AssertionOf<"RESPONSE_DATA">;

function toBytes(data: string, encoding: Encoding): Buffer {
  if (encodingProblem(data, encoding))
    throw new CheckFailure("setup", `with its references filled in, the data is not ${encoding}`);
  return encoding === "HEX" ? Buffer.from(data.replace(/\s/g, ""), "hex") : Buffer.from(data);
}

const toText = (bytes: Buffer, encoding: Encoding): string =>
  bytes.toString(({ "UTF-8": "utf8", ASCII: "latin1", HEX: "hex" } as const)[encoding]);

/** Byte for byte, so that hexadecimal digits never match across the boundary between two bytes. */
function isMet(
  expectation: Expectation,
  monitorEncoding: Encoding,
  received: Buffer,
  attempt: Attempt,
): Promise<boolean> {
  const { operator, value, encoding = monitorEncoding } = expectation;
  if (operator === "REGEX_MATCH") return holds(expectation, [toText(received, encoding)], "all", attempt);
  return holds(
    { operator, value: toBytes(value, encoding).toString("latin1") },
    [received.toString("latin1")],
    "all",
    attempt,
  );
}

/** Whether more data could still undo a match. */
function needsWholeResponse({ operator, value }: Expectation): boolean {
  return operator === "REGEX_MATCH"
    ? /\$|\(\?!|\\b/i.test(value)
    : operator !== "CONTAINS" && operator !== "STARTS_WITH";
}

async function connect(monitor: TcpMonitor, attempt: Attempt, resolver: NameResolver): Promise<Socket> {
  const addresses = await resolver.addressesOf(wireName(monitor.hostname), attempt);
  // Just ahead of the deadline, so that a monitor that expects a closed port can take the silence for one.
  const connectTimeoutMs = Math.min(monitor.connection_timeout_ms, attempt.remainingMs - DEADLINE_MARGIN_MS);
  const socket = await within(connectTimeoutMs, connectToAny(addresses, monitor.port, attempt));
  const limitMs = Math.min(monitor.connection_timeout_ms, monitor.timeout_ms);
  if (!socket)
    throw new CheckFailure("timeout", `timed out after ${limitMs} ms connecting`, {
      transient: true,
      nextStep: CHECK_FIREWALL,
    });
  return socket;
}

/** Connects, and goes through the handshakes of `tls` and `protocol`. */
async function openSession(
  monitor: TcpMonitor,
  attempt: Attempt,
  resolver: NameResolver,
): Promise<{ socket: Socket; goodbye?: string | Buffer }> {
  let socket = await connect(monitor, attempt, resolver);
  const secure: StartTls = async (onRefusal) => {
    const secured = await startTls(socket, wireName(monitor.hostname), { tls: monitor, onRefusal }, attempt);
    judgeCertificate(monitor, secured, attempt);
    return (socket = secured);
  };
  if (!monitor.protocol) return { socket: monitor.tls ? await secure() : socket };
  const goodbye = await shakeHands(monitor.protocol, socket, monitor.tls ? secure : undefined, attempt);
  return { socket, goodbye };
}

/** The longest pause that a server has made more than once. One long pause alone may be the wait after a greeting. */
const usualPauseMs = (pauses: readonly number[]): number => pauses.toSorted((a, b) => b - a)[1] ?? 0;

/** How long the server must stay silent for its response to count as complete. */
function closingSilenceMs(monitor: TcpMonitor, attempt: Attempt, pauses: readonly number[]): number {
  const fullMs = Math.min(monitor.read_timeout_ms, monitor.timeout_ms / 2);
  const availableMs = Math.max(0, attempt.remainingMs - DEADLINE_MARGIN_MS);
  // A late response gets only the silence that is left. One that is still trickling in must run into the deadline.
  return availableMs < fullMs && availableMs >= 2 * usualPauseMs(pauses) ? availableMs : fullMs;
}

/** Reads until `enough`, the server's close or its silence. */
async function receive(
  socket: Socket,
  monitor: TcpMonitor,
  attempt: Attempt,
  enough: (received: Buffer) => Promise<boolean>,
): Promise<Buffer> {
  attempt.enter("waiting for the response to end");
  const pauses: number[] = [];
  let received = Buffer.alloc(0);
  for (;;) {
    const started = received.length > 0;
    const waitingSince = attempt.elapsedMs;
    const silenceMs = started ? closingSilenceMs(monitor, attempt, pauses) : monitor.read_timeout_ms;
    const chunk = await within(silenceMs, readChunk(socket));
    if (!chunk) return received;
    attempt.answered();
    if (started) pauses.push(attempt.elapsedMs - waitingSince);
    received = Buffer.concat([received, chunk]);
    if (await enough(received)) return received;
    if (received.length > LIMITS.tcpResponseBytes)
      throw new CheckFailure(
        "content",
        `the response is larger than the limit of ${mebibytes(LIMITS.tcpResponseBytes)}`,
      );
  }
}

async function assertClosed(monitor: TcpMonitor, attempt: Attempt, resolver: NameResolver): Promise<Payload> {
  // A name that cannot be found, a missing route or a fault of this machine says nothing about the port.
  const socket = await connect(monitor, attempt, resolver).catch((error: unknown) => {
    if (error instanceof CheckFailure && (error.kind === "refused" || error.kind === "timeout")) return undefined;
    throw error;
  });
  await checkEach(monitor.assertions, attempt, () => {
    if (socket)
      throw new CheckFailure("content", "the port accepted a connection, and it should be closed", {
        nextStep: "Stop the service, or block the port in the firewall.",
      });
  });
  return new Payload("");
}

export const probeTcp: Probe<TcpMonitor> = async (monitor, attempt, { resolver }) => {
  const { assertions, encoding, expected_response: expected } = monitor;
  if (expectsClosedPort(monitor)) return assertClosed(monitor, attempt, resolver);

  const shorthand: Expectation[] = expected ? [{ type: "RESPONSE_DATA", operator: "CONTAINS", value: expected }] : [];
  const expectations = [...shorthand, ...assertions.filter((assertion) => assertion.type === "RESPONSE_DATA")];
  const allMet = async (received: Buffer): Promise<boolean> => {
    for (const expectation of expectations) if (!(await isMet(expectation, encoding, received, attempt))) return false;
    return true;
  };

  const { socket, goodbye } = await openSession(monitor, attempt, resolver);
  if (monitor.send_data) {
    const data = toBytes(monitor.send_data, encoding);
    attempt.enter("sending");
    await write(socket, data);
  }
  const extracts = Boolean(monitor.extractors?.length);
  let received: Buffer = Buffer.alloc(0);
  if (extracts || expectations.length > 0) {
    const mayStopEarly = !extracts && !expectations.some(needsWholeResponse);
    const needsAnswer = extracts || expectations.some(({ severity }) => severity !== "warning");
    if (!needsAnswer) attempt.answered();
    received = await receive(socket, monitor, attempt, async (soFar) => mayStopEarly && allMet(soFar));
    // Silence must not pass a check that only says what the answer may not hold.
    if (received.length === 0 && needsAnswer)
      throw new CheckFailure("timeout", "the server accepted the connection and sent no response", {
        transient: true,
        nextStep: "Check send_data, which may need a line break at its end, and read_timeout_ms.",
      });
  }
  const latencyMs = attempt.latencyMs ?? attempt.answered();
  const unjudged = [...shorthand, ...assertions].filter((assertion) => assertion.type !== "CERTIFICATE_EXPIRY");
  await checkEach(unjudged, attempt, async (assertion) => {
    if (assertion.type === "RESPONSE_TIME") assertResponseTime(assertion, latencyMs);
    else if (assertion.type !== "RESPONSE_DATA") checkedElsewhere<"CONNECTION_SUCCESSFUL">(assertion.type);
    else if (!(await isMet(assertion, encoding, received, attempt)))
      throw assertionFailure(assertion, [toText(received, assertion.encoding ?? encoding)]);
  }).finally(() => closeCleanly(socket, attempt, goodbye));
  return new Payload(toText(received, encoding));
};
