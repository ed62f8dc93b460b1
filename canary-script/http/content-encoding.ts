import zlib from "node:zlib";
import { codeOf } from "../../model/errors";

export const ACCEPT_ENCODING = "gzip, deflate, br";

export class TooLarge extends Error {}

/** Throws TooLarge as soon as the output would pass `limit`. */
type Decoder = (bytes: Buffer, limit: number) => Promise<Buffer>;
type ZlibFunction = (bytes: Buffer, options: zlib.ZlibOptions, done: zlib.CompressCallback) => void;

function limited(decode: ZlibFunction): Decoder {
  return (bytes, limit) =>
    new Promise((resolve, reject) => {
      decode(bytes, { maxOutputLength: limit, chunkSize: 64 * 1024 }, (error, output) => {
        if (error) reject(codeOf(error) === "ERR_BUFFER_TOO_LARGE" ? new TooLarge() : error);
        else resolve(output);
      });
    });
}

/** Many servers send deflate without the zlib wrapper that the name calls for. */
const inflate: Decoder = (bytes, limit) => {
  const wrapped = bytes.length >= 2 && (bytes.readUInt8() & 0x0f) === 8 && bytes.readUInt16BE() % 31 === 0;
  return limited(wrapped ? zlib.inflate : zlib.inflateRaw)(bytes, limit);
};

/** The decoder allocates whatever window the frame asks for, and HTTP allows 8 MiB (RFC 9659). */
function asksForHugeWindow(frame: Buffer): boolean {
  const [descriptor = 0, window = 0] = frame.subarray(4);
  if (!(descriptor & 0x20)) return window >> 3 > 13;
  return descriptor >> 6 === 3 || (descriptor >> 6 === 2 && frame.readUInt32LE(5) > 2 ** 24);
}

// Node has zstd only from 22.15.
const unzstd: Decoder = async (bytes, limit) => {
  if (bytes.length === 0) throw new Error("empty");
  if (bytes.readUInt32LE() === 0xfd2fb528 && asksForHugeWindow(bytes)) throw new TooLarge();
  const { Decompress } = await import("fzstd");
  const pieces: Uint8Array[] = [];
  let size = 0;
  new Decompress((piece) => {
    if ((size += piece.length) > limit) throw new TooLarge();
    pieces.push(piece);
  }).push(bytes, true);
  return Buffer.concat(pieces);
};

const DECODERS = new Map<string, Decoder>([
  ["gzip", limited(zlib.gunzip)],
  ["x-gzip", limited(zlib.gunzip)],
  ["deflate", inflate],
  ["br", limited(zlib.brotliDecompress)],
  ["zstd", unzstd],
]);

export function decoderFor(encoding: string): Decoder | undefined {
  return DECODERS.get(encoding);
}
