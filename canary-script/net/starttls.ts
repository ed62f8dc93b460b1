// The plain-text dialogues that come before a TLS handshake on mail and database ports.
import type { Socket } from "node:net";
import type { SslMonitor } from "../../model/schema/monitors";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { readChunk, write } from "./socket-io";

export type StartTlsProtocol = NonNullable<SslMonitor["starttls"]>;

const MAX_DIALOGUE_BYTES = 64 * 1024;
const POSTGRES_SSL_REQUEST = Buffer.from("0000000804d2162f", "hex");
const CHECK_PORT = "Check port and starttls. A port that starts with TLS, such as 465, 993 or 995, needs no starttls.";

class Dialogue {
  private unread = "";
  private bytesRead = 0;

  constructor(
    readonly socket: Socket,
    private readonly attempt: Attempt,
    private readonly protocol: string,
  ) {}

  /** The lines of a reply, up to the first for which `isLast` holds. */
  async reply(isLast: (line: string) => boolean = () => true): Promise<string[]> {
    const lines: string[] = [];
    for (;;) {
      while (!this.unread.includes("\n")) await this.receive();
      const line = this.take(this.unread.indexOf("\n") + 1).trimEnd();
      lines.push(line);
      if (isLast(line)) return lines;
    }
  }

  async byte(): Promise<string> {
    if (!this.unread) await this.receive();
    return this.take(1);
  }

  send(data: string | Buffer): Promise<void> {
    this.attempt.enter("asking the server to start TLS");
    return write(this.socket, data);
  }

  /** `busy` matches the greeting of a server that speaks the protocol but turns clients away. */
  expectGreeting(line: string, { ready, busy }: { ready: RegExp; busy: RegExp }): void {
    if (ready.test(line)) return;
    if (!busy.test(line)) throw this.wrongProtocol(line);
    throw new CheckFailure("server_error", `the ${this.protocol} server turned the connection away`, {
      observed: line,
      transient: true,
      nextStep: "Check the server's log, its connection limits and its block lists.",
    });
  }

  wrongProtocol(observed: string): CheckFailure {
    return new CheckFailure("malformed", `the server does not speak ${this.protocol}`, {
      observed: JSON.stringify(observed),
      nextStep: CHECK_PORT,
    });
  }

  refusal(observed?: string, transient = false): CheckFailure {
    return new CheckFailure("tls", `the ${this.protocol} server will not start TLS`, {
      observed,
      transient,
      nextStep: "Check that TLS is turned on in the server, and that it can read its certificate.",
    });
  }

  private take(length: number): string {
    const taken = this.unread.slice(0, length);
    this.unread = this.unread.slice(length);
    return taken;
  }

  private async receive(): Promise<void> {
    const chunk = await readChunk(this.socket);
    if (!chunk) {
      throw new CheckFailure("network", "the server closed the connection before TLS began", {
        transient: true,
        nextStep: CHECK_PORT,
      });
    }
    this.unread += chunk.toString("latin1");
    this.bytesRead += chunk.length;
    if (this.bytesRead > MAX_DIALOGUE_BYTES) throw this.wrongProtocol(this.unread);
  }
}

/** RFC 3207 */
async function smtp(dialogue: Dialogue): Promise<void> {
  // Every line of a reply but the last has a dash after its code.
  const reply = (): Promise<string[]> => dialogue.reply((line) => !/^\d{3}-/.test(line));
  const expectCode = (code: string, lines: string[]): void => {
    const last = lines.at(-1) ?? "";
    if (!last.startsWith(code)) throw dialogue.refusal(last, last.startsWith("4"));
  };
  dialogue.expectGreeting((await reply()).at(-1) ?? "", { ready: /^220\b/, busy: /^[45]\d\d\b/ });
  // A client without a public name gives its address (RFC 5321, 4.1.4). Strict servers reject a made-up name.
  const { localAddress, localFamily } = dialogue.socket;
  await dialogue.send(`EHLO [${localFamily === "IPv6" ? "IPv6:" : ""}${localAddress}]\r\n`);
  const extensions = await reply();
  expectCode("250", extensions);
  // Mail servers start TLS only when it is offered, so a server that accepts it unoffered still gets plain-text mail.
  if (!extensions.some((line) => /^250[ -]STARTTLS\b/i.test(line))) throw dialogue.refusal("STARTTLS is not offered");
  await dialogue.send("STARTTLS\r\n");
  expectCode("220", await reply());
}

/** RFC 9051 */
async function imap(dialogue: Dialogue): Promise<void> {
  const [greeting = ""] = await dialogue.reply();
  dialogue.expectGreeting(greeting, { ready: /^\* (OK|PREAUTH)\b/i, busy: /^\* BYE\b/i });
  await dialogue.send("a1 STARTTLS\r\n");
  const last = (await dialogue.reply((line) => !line.startsWith("* ") || /^\* BYE\b/i.test(line))).at(-1) ?? "";
  if (!/^a1 OK\b/i.test(last)) throw dialogue.refusal(last);
}

/** RFC 2595 */
async function pop3(dialogue: Dialogue): Promise<void> {
  const [greeting = ""] = await dialogue.reply();
  dialogue.expectGreeting(greeting, { ready: /^\+OK/, busy: /^-ERR/ });
  await dialogue.send("STLS\r\n");
  const [answer = ""] = await dialogue.reply();
  if (!answer.startsWith("+OK")) throw dialogue.refusal(answer);
}

async function postgres(dialogue: Dialogue): Promise<void> {
  await dialogue.send(POSTGRES_SSL_REQUEST);
  const answer = await dialogue.byte();
  if (answer === "N") throw dialogue.refusal();
  // "E" starts an error message, which the server sends when it cannot start a process for the connection.
  dialogue.expectGreeting(answer, { ready: /S/, busy: /E/ });
}

interface Protocol {
  label: string;
  negotiate(dialogue: Dialogue): Promise<void>;
  /** Sent over TLS before closing, so that the server does not log a lost connection. */
  goodbye?: string;
}

const PROTOCOLS: Record<StartTlsProtocol, Protocol> = {
  smtp: { label: "SMTP", negotiate: smtp, goodbye: "QUIT\r\n" },
  imap: { label: "IMAP", negotiate: imap, goodbye: "a2 LOGOUT\r\n" },
  pop3: { label: "POP3", negotiate: pop3, goodbye: "QUIT\r\n" },
  postgres: { label: "PostgreSQL", negotiate: postgres },
};

/** Resolves once the server waits for the TLS handshake. */
export function requestTls(socket: Socket, protocol: StartTlsProtocol, attempt: Attempt): Promise<void> {
  const { label, negotiate } = PROTOCOLS[protocol];
  attempt.enter(`waiting for the ${label} greeting`);
  return negotiate(new Dialogue(socket, attempt, label));
}

export const goodbyeOf = (protocol: StartTlsProtocol): string | undefined => PROTOCOLS[protocol].goodbye;
