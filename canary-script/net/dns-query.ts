import { randomInt } from "node:crypto";
import { createSocket } from "node:dgram";
import { isIPv6 } from "node:net";
import type { DecodedPacket, Packet, Question } from "dns-packet";
import type { Attempt } from "../engine/attempt";
import { CheckFailure } from "../engine/verdict";
import { networkFailure } from "./network-failure";
import { connectToAny } from "./tcp-connect";

const RESEND_MS = 1000;
const TRUNCATED = 1 << 9;
const WAITING = "waiting for the nameserver";

export interface Nameserver {
  address: string;
  port: number;
}

/** Resolves with the first datagram that bears the query's id. Lost ones are sent again, to each server in turn. */
function overUdp(
  query: Buffer,
  servers: readonly Nameserver[],
  attempt: Attempt,
): Promise<{ reply: Buffer; server: Nameserver }> {
  attempt.enter(WAITING, "dns");
  return new Promise((resolve, reject) => {
    const failed = new Set<Nameserver>();
    const askers = servers.map((server) => {
      let resend: (() => void) | undefined;
      return (): void => {
        if (resend) return resend();
        // A connected socket hears only this server, and learns of a closed port.
        const socket = createSocket(isIPv6(server.address) ? "udp6" : "udp4");
        attempt.onEnd(() => socket.close());
        socket.on("error", (error) => {
          if (failed.add(server).size === servers.length) reject(networkFailure(error));
        });
        socket.on("message", (reply) => {
          if (reply.length < 12 || reply.readUInt16BE() !== query.readUInt16BE()) return;
          clearInterval(timer);
          resolve({ reply, server });
        });
        socket.once("connect", (resend = () => socket.send(query))).connect(server.port, server.address);
      };
    });
    let turn = 0;
    const askNext = (): void => askers[turn++ % askers.length]?.();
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
  attempt.enter(WAITING, "dns");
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
  throw new CheckFailure("dns", "the nameserver closed the connection without an answer", { transient: true });
}

export async function queryDns(
  question: Question,
  servers: readonly Nameserver[],
  protocol: "UDP" | "TCP",
  attempt: Attempt,
): Promise<DecodedPacket> {
  attempt.pause();
  const { decode, encode, RECURSION_DESIRED } = await import("dns-packet");
  attempt.resume();
  const packet: Packet = { type: "query", id: randomInt(0x10000), flags: RECURSION_DESIRED, questions: [question] };
  const query = encode(packet);
  const first = protocol === "UDP" ? await overUdp(query, servers, attempt) : undefined;
  // The flag is read before decoding, since a truncated reply may end in the middle of a record.
  const whole =
    first && !(first.reply.readUInt16BE(2) & TRUNCATED)
      ? first.reply
      : await overTcp(query, first ? [first.server] : servers, attempt);
  try {
    return decode(whole);
  } catch {
    throw new CheckFailure("malformed", "the nameserver's answer is malformed", { transient: true });
  }
}
