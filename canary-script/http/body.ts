import { LIMITS, mebibytes } from "../../model/limits";
import type { Attempt } from "../attempt/attempt";
import type { Semaphore } from "../attempt/semaphore";
import { CheckFailure } from "../attempt/verdict";
import { contentTypeOf, decodeText } from "./charset";
import type { HttpResponse } from "./client";
import { decoderFor } from "./content-encoding";
import { Spool } from "./spool";
import { TooLarge } from "./too-large";

/** Only a few bodies larger than this are in memory at once. */
const LARGE_BODY_BYTES = 512 * 1024;

const tooLarge = (): CheckFailure =>
  new CheckFailure("content", `the body is larger than the limit of ${mebibytes(LIMITS.bodyBytes)}`, {
    nextStep: "Check a smaller page, or only its status and headers.",
  });

const closedMidBody = (): CheckFailure =>
  new CheckFailure("network", "the connection closed mid-body", {
    transient: true,
    nextStep: "Look for a crash in the server's log, or a time limit in a proxy in front of it.",
  });

const brokenChunks = (): CheckFailure =>
  new CheckFailure("malformed", "the chunked encoding broke mid-body", {
    transient: true,
    nextStep: "Fix the server, or try allow_malformed_headers = true.",
  });

/** Receives a small body into memory and a large one into `spool`. Resolves to what is in memory, which comes last. */
function receive(
  response: HttpResponse,
  spool: Spool,
  acquireSlot: () => Promise<void>,
): Promise<{ chunks: Buffer[]; size: number }> {
  const { body } = response;
  // Stream events use much less CPU than async iteration.
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    let spooling = true;
    const closed = (): void => {
      if (!body.readableEnded) reject(response.unparsable ? brokenChunks() : closedMidBody());
    };
    if (body.destroyed) return closed();
    body.on("close", closed).on("end", () => resolve({ chunks: chunks.splice(0), size }));
    body.on("data", (chunk: Buffer) => {
      size += chunk.length;
      chunks.push(chunk);
      if (size > LIMITS.bodyBytes) {
        body.pause();
        chunks.length = 0;
        reject(tooLarge());
      } else if (size > LARGE_BODY_BYTES && spooling) {
        while (chunks[0] && spool.append(chunks[0])) chunks.shift();
        if (chunks.length === 0) return;
        spooling = false;
        body.pause();
        acquireSlot().then(() => body.resume(), reject);
      }
    });
  });
}

async function decompress(bytes: Buffer, encoding: string, acquireSlot: () => Promise<void>): Promise<Buffer> {
  const decode = decoderFor(encoding);
  // A browser reads a body as it is when the header names no encoding that it knows, such as "none" or "utf-8".
  if (!decode) return bytes;
  try {
    return await decode(bytes, LARGE_BODY_BYTES).catch(async (error: unknown) => {
      if (!(error instanceof TooLarge)) throw error;
      await acquireSlot();
      return decode(bytes, LIMITS.bodyBytes);
    });
  } catch (error) {
    if (error instanceof TooLarge) throw tooLarge();
    throw new CheckFailure(
      "malformed",
      `the body could not be decoded as ${encoding}${bytes.length === 0 ? ": it is empty" : ""}`,
      { nextStep: "Make the server's Content-Encoding header match what it sends." },
    );
  }
}

/** Reads the whole body as text. Latency is measured to its last byte. */
export async function readBody(response: HttpResponse, attempt: Attempt, largeBodies: Semaphore): Promise<string> {
  let slot: Promise<void> | undefined;
  const waitForSlot = async (): Promise<void> => {
    attempt.onEnd(await attempt.untimed(() => largeBodies.acquire()));
    attempt.enter("reading the body");
  };
  const acquireSlot = (): Promise<void> => (slot ??= waitForSlot());

  attempt.enter("reading the body");
  const spool = new Spool();
  attempt.onEnd(() => spool.close());
  const { chunks, size } = await receive(response, spool, acquireSlot);
  attempt.answered();
  if (size > LARGE_BODY_BYTES) await acquireSlot();
  let bytes = spool.drain(chunks.splice(0));
  const encodings = response.headers["content-encoding"]?.join(",").toLowerCase().split(",") ?? [];
  for (const encoding of encodings.reverse()) bytes = await decompress(bytes, encoding.trim(), acquireSlot);
  return decodeText(bytes, contentTypeOf(response));
}
