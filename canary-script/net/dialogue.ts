import type { Socket } from "node:net";
import type { Activity } from "../attempt/activities";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { readChunk, write } from "./socket-io";

const MAX_DIALOGUE_BYTES = 64 * 1024;

/** What a dialogue is held for, in the words of its failures. */
export interface Purpose {
  /** What the attempt is doing once Perch has spoken. */
  activity: Activity;
  /** Completes "the server closed the connection before ...". */
  goal: string;
  /** The next step when the port seems to serve something else. */
  checkPort: string;
}

/** An exchange of lines or packets with a server, ahead of TLS or of a login. */
export class Dialogue {
  private unread = Buffer.alloc(0);
  private bytesRead = 0;

  constructor(
    readonly socket: Socket,
    readonly attempt: Attempt,
    readonly protocol: string,
    private readonly purpose: Purpose,
  ) {}

  /** The lines of a reply, up to the first for which `isLast` holds. */
  async reply(isLast: (line: string) => boolean = () => true): Promise<string[]> {
    const lines: string[] = [];
    for (;;) {
      while (!this.unread.includes("\n")) await this.receive();
      const line = (await this.bytes(this.unread.indexOf("\n") + 1)).toString("latin1").trimEnd();
      lines.push(line);
      if (isLast(line)) return lines;
    }
  }

  async bytes(length: number): Promise<Buffer> {
    while (this.unread.length < length) await this.receive();
    const taken = this.unread.subarray(0, length);
    this.unread = this.unread.subarray(length);
    return taken;
  }

  send(data: string | Buffer): Promise<void> {
    this.attempt.enter(this.purpose.activity);
    return write(this.socket, data);
  }

  /** The same dialogue, once the connection has turned to TLS. */
  over(socket: Socket): Dialogue {
    return new Dialogue(socket, this.attempt, this.protocol, this.purpose);
  }

  /** `busy` matches the greeting of a server that speaks the protocol but turns clients away. */
  expectGreeting(line: string, { ready, busy }: { ready: RegExp; busy: RegExp }): void {
    if (!ready.test(line)) throw busy.test(line) ? this.turnedAway(line) : this.wrongProtocol(line);
  }

  turnedAway(
    observed: string,
    nextStep = "Check the server's log, its connection limits and its block lists.",
  ): CheckFailure {
    return new CheckFailure("server_error", `the ${this.protocol} server turned the connection away`, {
      observed,
      transient: true,
      nextStep,
    });
  }

  /** The failure quotes `taken`, and whatever else has come since. */
  wrongProtocol(taken: string | Buffer): CheckFailure {
    const observed = typeof taken === "string" ? taken : Buffer.concat([taken, this.unread]).toString("latin1");
    return new CheckFailure("malformed", `the server does not speak ${this.protocol}`, {
      observed: JSON.stringify(observed),
      nextStep: this.purpose.checkPort,
    });
  }

  tlsRefusal(observed?: string, transient = false): CheckFailure {
    return new CheckFailure("tls", `the ${this.protocol} server will not start TLS`, {
      observed,
      transient,
      nextStep: "Check that TLS is turned on in the server, and that it can read its certificate.",
    });
  }

  private async receive(): Promise<void> {
    const chunk = await readChunk(this.socket);
    if (!chunk) {
      throw new CheckFailure("network", `the server closed the connection before ${this.purpose.goal}`, {
        transient: true,
        nextStep: this.purpose.checkPort,
      });
    }
    this.unread = Buffer.concat([this.unread, chunk]);
    this.bytesRead += chunk.length;
    if (this.bytesRead > MAX_DIALOGUE_BYTES) throw this.wrongProtocol(Buffer.alloc(0));
  }
}
