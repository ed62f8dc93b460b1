import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { urlServing } from "../support/raw-servers";
import { casesOf, down, EVERY_WAY, testCases, UP } from "../support/verdicts";

const TEXT = "all is well, all is well";
const gzipped = gzipSync(TEXT);

/** Node 20 cannot write zstd. This is a frame with one stored block; `window` 0x50 asks for 1 MiB, and 0xa0 for 1 GiB. */
function zstd(content, window = 0x50) {
  const header = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0, window, 0, 0, 0]);
  header.writeUIntLE((content.length << 3) | 1, 6, 3);
  return Buffer.concat([header, Buffer.from(content)]);
}
const SKIPPABLE_FRAME = Buffer.from("502a4d1802000000ffff", "hex");

const serve = (encoding, bytes) => urlServing(bytes, { "Content-Encoding": encoding });

testCases(EVERY_WAY, {
  ...casesOf(
    [
      ["gzip", "gzip", gzipped],
      ["x-gzip", "x-gzip", gzipped],
      ["a name in capitals", "GZIP", gzipped],
      ["gzip in two members", "gzip", Buffer.concat([gzipSync(TEXT.slice(0, 5)), gzipSync(TEXT.slice(5))])],
      ["gzip with bytes after it", "gzip", Buffer.concat([gzipped, Buffer.from("\r\n<!-- cached -->")])],
      ["deflate", "deflate", deflateSync(TEXT)],
      ["deflate without its wrapper", "deflate", deflateRawSync(TEXT)],
      ["br", "br", brotliCompressSync(TEXT)],
      ["zstd", "zstd", zstd(TEXT)],
      [
        "zstd as its own tool writes it",
        "zstd",
        Buffer.from("28b52ffd24189d000068616c6c2069732077656c6c2c20010060cc2f17f90ca8", "hex"),
      ],
      ["zstd in frames", "zstd", Buffer.concat([zstd(TEXT.slice(0, 5)), SKIPPABLE_FRAME, zstd(TEXT.slice(5))])],
      ["identity", "identity", TEXT],
      ["a word that is no encoding", "UTF-8", TEXT],
      ["gzip twice", "gzip, gzip", gzipSync(gzipped)],
      ["three stacked", "deflate,identity, br , zstd", zstd(brotliCompressSync(deflateSync(TEXT)))],
      ["stacked over two headers", ["gzip", "br"], brotliCompressSync(gzipped)],
    ].map(([title, ...rest]) => [`reads ${title}`, ...rest]),
    async (encoding, bytes) => [
      { url: await serve(encoding, bytes), assertions: [{ type: "BODY", operator: "EQUALS", value: TEXT }] },
      UP,
    ],
  ),

  // A check for what must be absent is the one that an unreadable body could pass by mistake.
  ...casesOf(
    [
      ...["gzip", "deflate", "br", "zstd"].flatMap((encoding) => [
        [`${encoding} that is plain text`, encoding, TEXT, `could not be decoded as ${encoding}`],
        [`${encoding} that is empty`, encoding, "", `could not be decoded as ${encoding}`],
      ]),
      ["gzip cut short", "gzip", gzipped.subarray(0, -10), "could not be decoded as gzip"],
      ["gzip with a wrong checksum", "gzip", Buffer.from(gzipped).fill(0, gzipped.length - 8), "could not be decoded"],
      ["br cut short", "br", brotliCompressSync(TEXT).subarray(0, -3), "could not be decoded as br"],
      ["zstd cut short", "zstd", zstd(TEXT).subarray(0, -3), "could not be decoded as zstd"],
      ["zstd that asks for a huge window", "zstd", zstd(TEXT, 0xa0), "larger than the limit"],
      ["zstd whose second frame does", "zstd", Buffer.concat([zstd("a"), zstd("b", 0xa0)]), "larger than the limit"],
      ["compress, which no browser reads", "compress", Buffer.from("1f9d9061", "hex"), "decoded as compress"],
    ].map(([title, ...rest]) => [`a body check names the fault in ${title}`, ...rest]),
    async (encoding, bytes, reason) => [
      { url: await serve(encoding, bytes), assertions: [{ type: "BODY", operator: "NOT_CONTAINS", value: "error" }] },
      down(reason),
    ],
  ),

  ...casesOf(
    [
      ["a status check passes gzip that is empty", ""],
      ["a status check passes gzip that is plain text", TEXT],
    ],
    async (bytes) => [{ url: await serve("gzip", bytes) }, UP],
  ),
});
