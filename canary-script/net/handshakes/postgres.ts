// Version 3.0 of PostgreSQL's frontend/backend protocol.
import type { Dialogue } from "../dialogue";
import { MADE_UP_USER, type Handshake } from "./handshake";

const SSL_REQUEST = Buffer.from("0000000804d2162f", "hex");
const VERSION_3 = 3 << 16;
const MAX_MESSAGE_BYTES = 8192;
/** The classes of SQLSTATE for a user or a database that is unknown or not let in. */
const REFUSED_LOGIN = /^(28|3D|42)/;
/** PgBouncer gives all its errors one code, so only their words tell a refused login from a server that is gone. */
const POOLER_REFUSED_LOGIN = /^08P01 .*(no such (user|database)|authentication failed|login rejected|SSL required)/i;

export async function requestPostgresTls(dialogue: Dialogue): Promise<void> {
  await dialogue.send(SSL_REQUEST);
  const answer = (await dialogue.bytes(1)).toString("latin1");
  if (answer === "N") throw dialogue.tlsRefusal();
  // "E" starts an error message, which the server sends when it cannot start a process for the connection.
  dialogue.expectGreeting(answer, { ready: /S/, busy: /E/ });
}

function startupMessage(): Buffer {
  const message = Buffer.from(`${"\0".repeat(8)}user\0${MADE_UP_USER}\0database\0postgres\0\0`);
  message.writeUInt32BE(message.length);
  message.writeUInt32BE(VERSION_3, 4);
  return message;
}

/** An error's SQLSTATE and its message. Each field is a letter and then its text. */
function describeError(body: Buffer): string {
  const fields = body.toString().split("\0");
  return ["C", "M"].map((letter) => fields.find((field) => field.startsWith(letter))?.slice(1)).join(" ");
}

// Only a StartupMessage shows that a server is starting, recovering or shutting down. It accepts an SSLRequest then too.
export const postgres: Handshake = async (plain, startTls) => {
  if (startTls) await requestPostgresTls(plain);
  const dialogue = startTls ? plain.over(await startTls()) : plain;
  await dialogue.send(startupMessage());
  const head = await dialogue.bytes(5);
  const [type, length] = [head.toString("latin1", 0, 1), head.readUInt32BE(1)];
  if (!"RE".includes(type) || length < 8 || length > MAX_MESSAGE_BYTES) throw dialogue.wrongProtocol(head);
  if (type === "R") return "";
  const error = describeError(await dialogue.bytes(length - 4));
  if (REFUSED_LOGIN.test(error) || POOLER_REFUSED_LOGIN.test(error)) return "";
  throw dialogue.turnedAway(error, "Check whether it is starting, recovering, shutting down or out of connections.");
};
