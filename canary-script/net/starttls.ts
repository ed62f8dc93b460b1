// The plain-text dialogues that come before a TLS handshake on mail and database ports.
import type { Socket } from "node:net";
import type { SslMonitor } from "../../model/schema/monitors";
import type { Attempt } from "../attempt/attempt";
import { Dialogue, type Purpose } from "./dialogue";
import { requestPostgresTls } from "./handshakes/postgres";
import { greetSmtp, smtpReply } from "./handshakes/smtp";

export type StartTlsProtocol = NonNullable<SslMonitor["starttls"]>;

const PURPOSE: Purpose = {
  activity: "asking the server to start TLS",
  goal: "TLS began",
  checkPort: "Check port and starttls. A port that starts with TLS, such as 465, 993 or 995, needs no starttls.",
};

/** RFC 3207 */
async function smtp(dialogue: Dialogue): Promise<void> {
  const expectCode = (code: string, lines: string[]): void => {
    const last = lines.at(-1) ?? "";
    if (!last.startsWith(code)) throw dialogue.tlsRefusal(last, last.startsWith("4"));
  };
  const extensions = await greetSmtp(dialogue);
  expectCode("250", extensions);
  // Mail servers start TLS only when it is offered, so a server that accepts it unoffered still gets plain-text mail.
  if (!extensions.some((line) => /^250[ -]STARTTLS\b/i.test(line)))
    throw dialogue.tlsRefusal("STARTTLS is not offered");
  await dialogue.send("STARTTLS\r\n");
  expectCode("220", await smtpReply(dialogue));
}

/** RFC 9051 */
async function imap(dialogue: Dialogue): Promise<void> {
  const [greeting = ""] = await dialogue.reply();
  dialogue.expectGreeting(greeting, { ready: /^\* (OK|PREAUTH)\b/i, busy: /^\* BYE\b/i });
  await dialogue.send("a1 STARTTLS\r\n");
  const last = (await dialogue.reply((line) => !line.startsWith("* ") || /^\* BYE\b/i.test(line))).at(-1) ?? "";
  if (!/^a1 OK\b/i.test(last)) throw dialogue.tlsRefusal(last);
}

/** RFC 2595 */
async function pop3(dialogue: Dialogue): Promise<void> {
  const [greeting = ""] = await dialogue.reply();
  dialogue.expectGreeting(greeting, { ready: /^\+OK/, busy: /^-ERR/ });
  await dialogue.send("STLS\r\n");
  const [answer = ""] = await dialogue.reply();
  if (!answer.startsWith("+OK")) throw dialogue.tlsRefusal(answer);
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
  postgres: { label: "PostgreSQL", negotiate: requestPostgresTls },
};

/** Resolves once the server waits for the TLS handshake. */
export function requestTls(socket: Socket, protocol: StartTlsProtocol, attempt: Attempt): Promise<void> {
  const { label, negotiate } = PROTOCOLS[protocol];
  attempt.enter(`waiting for the ${label} greeting`);
  return negotiate(new Dialogue(socket, attempt, label, PURPOSE));
}

export const goodbyeOf = (protocol: StartTlsProtocol): string | undefined => PROTOCOLS[protocol].goodbye;
