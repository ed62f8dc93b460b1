import { randomInt } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { isIPv6 } from "node:net";
import type { DecodedPacket, Packet, Question } from "dns-packet";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { withPort } from "../attempt/host-names";
import { networkFailure } from "./network-failure";
import { connectToAny } from "./tcp-connect";

const RESEND_MS = 1000;
const HEADER_BYTES = 12;
const RESPONSE = 1 << 15;
const TRUNCATED = 1 << 9;

export interface Nameserver {
  address: string;
  port: number;
  /** It is the runner's own resolver, and not one that the monitor names. */
  isOwn?: boolean;
}

function startWaiting([server]: readonly Nameserver[], attempt: Attempt): void {
  attempt.enter(server?.isOwn ? "waiting for the nameserver of this machine" : "waiting for the nameserver", "dns");
}

/** Whether it is a response with the query's id and question. Some servers leave the question out of an error. */
function isReplyTo(reply: Buffer, query: Buffer): boolean {
  if (reply.length < HEADER_BYTES || reply.readUInt16BE() !== query.readUInt16BE()) return false;
  const questionOf = (packet: Buffer): string => packet.toString("latin1", HEADER_BYTES, query.length).toLowerCase();
  const isResponse = (reply.readUInt16BE(2) & RESPONSE) !== 0;
  return isResponse && (reply.readUInt16BE(4) === 0 || questionOf(reply) === questionOf(query));
}

/** Resolves with the first datagram that answers the query. Lost ones are sent again, to each server in turn. */
function overUdp(
  query: Buffer,
  servers: readonly Nameserver[],
  attempt: Attempt,
): Promise<{ reply: Buffer; server: Nameserver }> {
  startWaiting(servers, attempt);
  return new Promise((resolve, reject) => {
    const connected = new Map<Nameserver, Socket | undefined>();
    let rotation = [...servers];

    const open = (server: Nameserver): void => {
      connected.set(server, undefined);
      // A connected UDP socket receives only from this server, and gets an error if its port is closed.
      const socket = createSocket(isIPv6(server.address) ? "udp6" : "udp4");
      attempt.onEnd(() => socket.close());
      socket.on("error", (error) => {
        rotation = rotation.filter((other) => other !== server);
        if (rotation.length === 0) reject(networkFailure(error));
        else askNext();
      });
      socket.on("message", (reply) => {
        if (!isReplyTo(reply, query)) return;
        rotation = [];
        attempt.addressPolicy.current = [server.address];
        attempt.trace.hop.address = withPort(server.address, server.port);
        resolve({ reply, server });
      });
      socket.once("connect", () => {
        connected.set(server, socket);
        socket.send(query);
      });
      socket.connect(server.port, server.address);
    };
    const askNext = (): void => {
      const server = rotation.shift();
      if (!server || attempt.ended) return;
      rotation.push(server);
      attempt.trace.hop.address = withPort(server.address, server.port);
      if (connected.has(server)) connected.get(server)?.send(query);
      else open(server);
    };

    askNext();
    const timer = setInterval(askNext, RESEND_MS);
    attempt.onEnd(() => clearInterval(timer));
  });
}

async function overTcp(query: Buffer, servers: readonly Nameserver[], attempt: Attempt): Promise<Buffer> {
  const socket = await connectToAny(
    servers.map(({ address }) => address),
    servers[0]?.port ?? 53,
    attempt,
  );
  startWaiting(servers, attempt);
  const length = Buffer.alloc(2);
  length.writeUInt16BE(query.length);
  socket.write(Buffer.concat([length, query]));
  let received = Buffer.alloc(0);
  try {
    for await (const chunk of socket) {
      received = Buffer.concat([received, chunk as Buffer]);
      if (received.length >= 2 && received.length >= 2 + received.readUInt16BE())
        return received.subarray(2, 2 + received.readUInt16BE());
    }
  } catch (error) {
    throw networkFailure(error);
  }
  throw new CheckFailure("dns", "the nameserver closed the connection without an answer", {
    transient: true,
    nextStep: "Check that it allows queries over TCP from here.",
  });
}

export async function queryDns(
  question: Question,
  servers: readonly Nameserver[],
  protocol: "UDP" | "TCP",
  attempt: Attempt,
): Promise<DecodedPacket> {
  const { decode, encode, RECURSION_DESIRED } = await attempt.untimed(() => import("dns-packet"));
  const packet: Packet = { type: "query", id: randomInt(0x10000), flags: RECURSION_DESIRED, questions: [question] };
  const query = encode(packet);
  const first = protocol === "UDP" ? await overUdp(query, servers, attempt) : undefined;
  // The flag is read before decoding, since a truncated reply may end in the middle of a record.
  const whole =
    first && !(first.reply.readUInt16BE(2) & TRUNCATED)
      ? first.reply
      : await overTcp(query, first ? [first.server] : servers, attempt);
  try {
    if (isReplyTo(whole, query)) return decode(whole);
  } catch {
    // Reported below.
  }
  throw new CheckFailure("malformed", "the nameserver's answer is malformed", {
    transient: true,
    nextStep: "Check that the port serves DNS, and the zone's records.",
  });
}
