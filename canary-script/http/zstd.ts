// Node has zstd only from 22.15.
import { ownWork } from "../attempt/stopwatch";
import { TooLarge } from "./too-large";

const MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
// HTTP allows a window of 8 MiB (RFC 9659). A frame of one segment asks for its whole size, which may be the largest body.
const MAX_WINDOW_BYTES = 16 * 1024 * 1024;

/** Where the frame at `start` ends, and how much memory it asks the decoder for (RFC 8878, section 3.1). */
function measureFrame(bytes: Buffer, start: number): { end: number; window: number } {
  const magic = bytes.readUInt32LE(start);
  if (magic >>> 4 === SKIPPABLE_MAGIC) return { end: start + 8 + bytes.readUInt32LE(start + 4), window: 0 };
  if (magic !== MAGIC) throw new Error("not zstd");

  const descriptor = bytes.readUInt8(start + 4);
  const singleSegment = (descriptor >> 5) & 1;
  const sizeAt = start + 6 - singleSegment + ((1 << (descriptor & 3)) >> 1);
  const sizeLength = descriptor >> 6 === 0 ? singleSegment : 1 << (descriptor >> 6);
  const window = singleSegment
    ? bytes.readUIntLE(sizeAt, Math.min(sizeLength, 6))
    : 2 ** (10 + (bytes.readUInt8(start + 5) >> 3));

  for (let end = sizeAt + sizeLength; ;) {
    const block = bytes.readUIntLE(end, 3);
    const repeatsOneByte = (block & 6) === 2;
    end += 3 + (repeatsOneByte ? 1 : block >> 3);
    if (block & 1) return { end: end + (descriptor & 4), window };
  }
}

export async function unzstd(bytes: Buffer, limit: number): Promise<Buffer> {
  const { Decompress } = await import("fzstd");
  const chunks: Uint8Array[] = [];
  let [start, size] = [0, 0];
  const keep = (chunk: Uint8Array): void => {
    if ((size += chunk.length) > limit) throw new TooLarge();
    chunks.push(chunk);
  };
  // Frame by frame, since the decoder allocates whatever window each one asks for.
  do {
    const { end, window } = measureFrame(bytes, start);
    if (window > MAX_WINDOW_BYTES) throw new TooLarge();
    if (window > 0) ownWork(() => new Decompress(keep).push(bytes.subarray(start, end), true));
    start = end;
  } while (start < bytes.length);
  return Buffer.concat(chunks);
}
