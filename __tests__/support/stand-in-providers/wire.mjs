// Just enough gRPC, protobuf and MessagePack to speak Terraform's plugin protocol 5.
import { createServer } from "node:http2";

/** A value that is known only after apply. */
export const UNKNOWN = Symbol("unknown");

function varint(n) {
  const bytes = [];
  for (; n > 127; n >>>= 7) bytes.push((n & 127) | 128);
  return Buffer.from([...bytes, n]);
}

/** Encodes `{fieldNumber: value}`; an array repeats the field and an object nests a message. */
export function encode(message) {
  const parts = [];
  for (const [field, values] of Object.entries(message)) {
    for (const value of [values].flat()) {
      if (value === undefined) continue;
      if (typeof value === "number" || typeof value === "boolean") {
        parts.push(varint(field << 3), varint(Number(value)));
        continue;
      }
      const bytes = typeof value === "string" || Buffer.isBuffer(value) ? Buffer.from(value) : encode(value);
      parts.push(varint((field << 3) | 2), varint(bytes.length), bytes);
    }
  }
  return Buffer.concat(parts);
}

/** Decodes one level of a message into `{fieldNumber: number | Buffer}`. */
export function decode(bytes = Buffer.alloc(0)) {
  let at = 0;
  const next = () => {
    let n = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = bytes[at++];
      n += (byte & 127) * scale;
      if (byte < 128) return n;
    }
  };
  const fields = {};
  while (at < bytes.length) {
    const key = next();
    const n = next();
    fields[key >> 3] = (key & 7) === 0 ? n : bytes.subarray(at, (at += n));
  }
  return fields;
}

function sized(tag, length) {
  const head = Buffer.from([tag, 0, 0, 0, 0]);
  head.writeUInt32BE(length, 1);
  return head;
}

export function pack(value) {
  if (value === UNKNOWN) return Buffer.from([0xd4, 0, 0]);
  if (value === null || value === undefined) return Buffer.from([0xc0]);
  if (typeof value === "boolean") return Buffer.from([value ? 0xc3 : 0xc2]);
  if (typeof value === "number") {
    const bytes = Buffer.alloc(9, Number.isSafeInteger(value) ? 0xd3 : 0xcb);
    if (Number.isSafeInteger(value)) bytes.writeBigInt64BE(BigInt(value), 1);
    else bytes.writeDoubleBE(value, 1);
    return bytes;
  }
  if (typeof value === "string") return Buffer.concat([sized(0xdb, Buffer.byteLength(value)), Buffer.from(value)]);
  if (Array.isArray(value)) return Buffer.concat([sized(0xdd, value.length), ...value.map(pack)]);
  const entries = Object.entries(value);
  return Buffer.concat([sized(0xdf, entries.length), ...entries.flat().map(pack)]);
}

export function unpack(bytes) {
  let at = 0;
  const take = (n) => bytes.subarray(at, (at += n));
  const uint = (n) => (n === 8 ? Number(take(8).readBigUInt64BE()) : take(n).readUIntBE(0, n));
  const int = (n) => (n === 8 ? Number(take(8).readBigInt64BE()) : take(n).readIntBE(0, n));
  const list = (n) => Array.from({ length: n }, read);
  const map = (n) => Object.fromEntries(Array.from({ length: n }, () => [read(), read()]));
  function read() {
    const tag = bytes[at++];
    if (tag < 0x80) return tag;
    if (tag < 0x90) return map(tag & 15);
    if (tag < 0xa0) return list(tag & 15);
    if (tag < 0xc0) return take(tag & 31).toString();
    if (tag >= 0xe0) return tag - 256;
    if (tag === 0xc0) return null;
    if (tag <= 0xc3) return tag === 0xc3;
    if (tag <= 0xc6) return take(uint(2 ** (tag - 0xc4))).toString();
    if (tag <= 0xc9) return (take(uint(2 ** (tag - 0xc7)) + 1), UNKNOWN);
    if (tag === 0xca) return take(4).readFloatBE();
    if (tag === 0xcb) return take(8).readDoubleBE();
    if (tag <= 0xcf) return uint(2 ** (tag - 0xcc));
    if (tag <= 0xd3) return int(2 ** (tag - 0xd0));
    if (tag <= 0xd8) return (take(2 ** (tag - 0xd4) + 1), UNKNOWN);
    if (tag <= 0xdb) return take(uint(2 ** (tag - 0xd9))).toString();
    return tag <= 0xdd ? list(uint(2 ** (tag - 0xdb))) : map(uint(2 ** (tag - 0xdd)));
  }
  return read();
}

/** Serves unary gRPC methods, by name, on a Unix socket. */
export function serve(socketPath, methods) {
  const server = createServer({ maxSessionMemory: 512 });
  server.on("stream", (stream, headers) => {
    const name = headers[":path"].split("/").pop();
    const chunks = [];
    stream.on("error", () => {});
    stream.on("data", (chunk) => chunks.push(chunk));
    stream.on("end", () => {
      if (stream.destroyed) return;
      let trailers = { "grpc-status": methods[name] ? 0 : 12 };
      let body;
      try {
        body = methods[name] && encode(methods[name](decode(Buffer.concat(chunks).subarray(5))));
      } catch (error) {
        trailers = { "grpc-status": 2, "grpc-message": encodeURIComponent(error.message) };
      }
      stream.respond({ ":status": 200, "content-type": "application/grpc" }, { waitForTrailers: true });
      stream.on("wantTrailers", () => stream.sendTrailers(trailers));
      stream.end(body && Buffer.concat([sized(0, body.length), body]));
    });
  });
  return new Promise((resolve) => server.listen(socketPath, () => resolve(server)));
}
