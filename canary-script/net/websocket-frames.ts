// Messages on an open WebSocket. Only the framing of `ws` is used: its client sends the handshake with http.request,
// which Synthetics wraps to record the URL, and a URL can hold a secret.
import type { Socket } from "node:net";
import type { Writable } from "node:stream";
import { LIMITS } from "../../model/limits";
import { messageOf } from "../../model/util/errors";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { closeCleanly, readChunk, write } from "./socket-io";

/** Exports of `ws` that its type definitions leave out. */
export interface Framing {
  Receiver: new (options: { maxPayload: number }) => Writable;
  Sender: { frame(data: Buffer, options: { fin: true; mask: true; readOnly: true; opcode: number }): Buffer[] };
}

const OPCODES = { text: 1, close: 8, pong: 10 };
const NORMAL_CLOSURE = Buffer.from([0x03, 0xe8]);

export async function loadFraming(attempt: Attempt): Promise<Framing> {
  const framing = (await attempt.untimed(() => import("ws"))) as unknown as Framing;
  return framing;
}

export class WebSocketConnection {
  /** The code and the reason of the server's close frame, once it has sent one. */
  closedWith: string | undefined;
  private readonly messages: string[] = [];
  private readonly receiver: Writable;

  constructor(
    private readonly socket: Socket,
    private readonly framing: Framing,
  ) {
    this.receiver = new framing.Receiver({ maxPayload: LIMITS.tcpResponseBytes })
      .on("message", (data: Buffer) => this.messages.push(data.toString()))
      .on("ping", (data: Buffer) => socket.write(this.frame("pong", data)))
      .on("conclude", (code: number, reason: Buffer) => (this.closedWith = `code ${code} ${reason}`.trim()))
      // `nextMessage` reads the error from the receiver.
      .on("error", () => undefined);
  }

  send(text: string): Promise<void> {
    return write(this.socket, this.frame("text", Buffer.from(text)));
  }

  /** A binary message is read as UTF-8. Undefined once the server has closed the connection. */
  async nextMessage(): Promise<string | undefined> {
    while (this.messages.length === 0 && this.closedWith === undefined) {
      const { errored } = this.receiver;
      if (errored) {
        throw new CheckFailure("malformed", "the server sent a WebSocket message that is invalid or too large", {
          observed: messageOf(errored),
          nextStep: "Check the server, and any proxy in front of it.",
        });
      }
      const chunk = await readChunk(this.socket);
      if (!chunk) break;
      this.receiver.write(chunk);
    }
    return this.messages.shift();
  }

  close(attempt: Attempt): Promise<void> {
    return closeCleanly(this.socket, attempt, this.frame("close", NORMAL_CLOSURE));
  }

  private frame(kind: keyof typeof OPCODES, data: Buffer): Buffer {
    const options = { fin: true, mask: true, readOnly: true, opcode: OPCODES[kind] } as const;
    return Buffer.concat(this.framing.Sender.frame(data, options));
  }
}
