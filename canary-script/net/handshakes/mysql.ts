// The connection phase of MySQL and MariaDB. Both block an address after 100 connections that end before a login is
// finished, so every path here finishes one, even when the check has already failed.
import type { Dialogue } from "../dialogue";
import { MADE_UP_USER, type Handshake } from "./handshake";

const FIRST_BYTE = { ok: 0x00, greeting: 0x0a, authSwitch: 0xfe, error: 0xff };
const CAPABILITY = { longPassword: 1, protocol41: 1 << 9, ssl: 1 << 11, secureConnection: 1 << 15, plugins: 1 << 19 };
const UTF8_GENERAL_CI = 33;
const MAX_PACKET_BYTES = 4096;
const COM_QUIT = Buffer.from([1, 0, 0, 0, 1]);

const HOST_BLOCKED = 1129;
/** No account may connect from this address. It comes in place of the greeting. */
const HOST_NOT_ALLOWED = 1130;
/** Access denied, a plugin that the client lacks or the server has not loaded, a locked account, and TLS required. */
const REFUSED_LOGIN = [1044, 1045, 1698, HOST_NOT_ALLOWED, 1251, 1524, 3118, 4151, 3159];

/** An empty password, for the plugins that take no bytes at all for a broken handshake. */
const EMPTY_PASSWORDS = new Map([
  ["client_ed25519", Buffer.alloc(64)],
  ["sha256_password", Buffer.alloc(1)],
  ["mysql_clear_password", Buffer.alloc(1)],
  ["dialog", Buffer.alloc(1)],
]);

interface Packet {
  sequence: number;
  body: Buffer;
}

async function readPacket(dialogue: Dialogue): Promise<Packet> {
  const head = await dialogue.bytes(4);
  const length = head.readUIntLE(0, 3);
  if (length === 0 || length > MAX_PACKET_BYTES) throw dialogue.wrongProtocol(head);
  return { sequence: head.readUInt8(3), body: await dialogue.bytes(length) };
}

function sendPacket(dialogue: Dialogue, { sequence, body }: Packet): Promise<void> {
  const head = Buffer.from([0, 0, 0, sequence]);
  head.writeUIntLE(body.length, 0, 3);
  return dialogue.send(Buffer.concat([head, body]));
}

/** The start of a login. Sent by itself, it is the request for TLS. */
function loginHead(withTls: boolean): Buffer {
  const { longPassword, protocol41, ssl, secureConnection, plugins } = CAPABILITY;
  const head = Buffer.alloc(32);
  head.writeUInt32LE(longPassword | protocol41 | secureConnection | plugins | (withTls ? ssl : 0));
  head.writeUInt32LE(MAX_PACKET_BYTES, 4);
  head.writeUInt8(UTF8_GENERAL_CI, 8);
  return head;
}

function failureOf(dialogue: Dialogue, body: Buffer): Error {
  if (body[0] !== FIRST_BYTE.error || body.length < 3) return dialogue.wrongProtocol(body);
  const code = body.readUInt16LE(1);
  const unblock = "Run FLUSH HOSTS on it, and stop whatever connects from this address without logging in.";
  const message = body.toString("utf8", 3).replace(/^#\w{5}/, "");
  return dialogue.turnedAway(`${code} ${message}`, code === HOST_BLOCKED ? unblock : undefined);
}

const refusesLogin = (body: Buffer): boolean =>
  body[0] === FIRST_BYTE.error && body.length >= 3 && REFUSED_LOGIN.includes(body.readUInt16LE(1));

async function logIn(dialogue: Dialogue, withTls: boolean): Promise<string | Buffer> {
  const account = Buffer.from(`${MADE_UP_USER}\0\0mysql_native_password\0`);
  await sendPacket(dialogue, { sequence: withTls ? 2 : 1, body: Buffer.concat([loginHead(withTls), account]) });
  for (;;) {
    const { sequence, body } = await readPacket(dialogue);
    if (body[0] === FIRST_BYTE.ok) return COM_QUIT;
    if (refusesLogin(body)) return "";
    if (body[0] !== FIRST_BYTE.authSwitch) throw failureOf(dialogue, body);
    const plugin = body.toString("latin1", 1, body.indexOf(0));
    await sendPacket(dialogue, { sequence: sequence + 1, body: EMPTY_PASSWORDS.get(plugin) ?? Buffer.alloc(0) });
  }
}

/** The capabilities follow the server's version, a connection id of 4 bytes and 9 bytes of the challenge. */
function offersTls(greeting: Buffer): boolean {
  const offset = greeting.indexOf(0) + 14;
  return greeting.length >= offset + 2 && (greeting.readUInt16LE(offset) & CAPABILITY.ssl) !== 0;
}

export const mysql: Handshake = async (dialogue, startTls) => {
  const { body: greeting } = await readPacket(dialogue);
  if (!startTls && refusesLogin(greeting)) return "";
  if (greeting[0] !== FIRST_BYTE.greeting) throw failureOf(dialogue, greeting);
  if (!startTls) return logIn(dialogue, false);
  if (!offersTls(greeting)) {
    await logIn(dialogue, false);
    throw dialogue.tlsRefusal();
  }
  await sendPacket(dialogue, { sequence: 1, body: loginHead(true) });
  // The login holds no secret, so a server with a bad certificate may have it too.
  return logIn(dialogue.over(await startTls((refused) => logIn(dialogue.over(refused), true))), true);
};
