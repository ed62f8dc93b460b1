import type { Socket } from "node:net";
import { Duplex } from "node:stream";
import { HeadRepairer } from "./response-head";

type Done = (error?: Error | null) => void;

/** A socket as Node's HTTP client is given it: the response's head is repaired on the way. */
export class Http1Connection extends Duplex {
  private readonly repairer: HeadRepairer;
  private state: "new" | "reading" | "detached" = "new";

  constructor(
    private readonly socket: Socket,
    lenient = false,
  ) {
    super();
    this.repairer = new HeadRepairer(lenient);
    // The request reports errors, but it may have let go of the connection by then.
    this.on("error", () => undefined);
  }

  /** Gives the socket back after an upgrade or a CONNECT. `unread` is what came after the head. */
  detach(unread: Buffer): void {
    this.state = "detached";
    this.socket.off("data", this.onData).off("end", this.onEnd).pause();
    if (unread.length > 0) this.socket.unshift(unread);
  }

  // A request passes these on to its socket. The attempt keeps the deadline, and has set the socket up.
  setTimeout = (): this => this;
  setNoDelay = (): this => this;
  setKeepAlive = (): this => this;

  override _read(): void {
    const { socket } = this;
    if (this.state === "detached") return;
    if (this.state === "new") {
      const onClose = (): unknown => socket.readableEnded || this.destroy(socket.errored ?? undefined);
      socket.on("data", this.onData).on("end", this.onEnd).on("close", onClose);
      socket.on("error", (error) => this.destroy(error));
      if (socket.readableEnded) this.onEnd();
      else if (socket.destroyed) onClose();
    }
    this.state = "reading";
    socket.resume();
  }

  override _write(chunk: Buffer, _encoding: string, done: Done): void {
    // A failed write is also the socket's error, which ends this stream.
    this.socket.write(chunk, () => done());
  }

  override _final(done: Done): void {
    this.socket.end();
    done();
  }

  override _destroy(error: Error | null, done: Done): void {
    if (this.state !== "detached") this.socket.destroy();
    done(error);
  }

  private readonly onData = (chunk: Buffer): void => {
    const repaired = this.repairer.add(chunk);
    if (repaired instanceof Error) this.destroy(repaired);
    else if (repaired.length > 0 && !this.push(repaired)) this.socket.pause();
  };

  private readonly onEnd = (): void => {
    this.push(this.repairer.end());
    this.push(null);
  };
}
