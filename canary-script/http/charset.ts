import { isUtf8 } from "node:buffer";
import { MIMEType } from "node:util";
import { decodeBuffer } from "encoding-sniffer";
import { ownWork } from "../attempt/stopwatch";
import type { HttpResponse } from "./client";

const BYTE_ORDER_MARK_BYTES = 3;
const MARKUP_HEAD_BYTES = 64 * 1024;

function parseType(text: string): MIMEType | undefined {
  try {
    return new MIMEType(text);
  } catch {
    return undefined;
  }
}

/** Follows the Fetch standard: the last Content-Type wins, and may take its charset from an earlier one of the same type. */
export function contentTypeOf({ headers }: HttpResponse): MIMEType | undefined {
  const listed = headers["content-type"]?.join(",").match(/("[^"]*"?|[^",]+)+/g) ?? [];
  const types = listed.flatMap((text) => parseType(text) ?? []).filter(({ essence }) => essence !== "*/*");
  const last = types.at(-1);
  return types.findLast(({ essence, params }) => essence === last?.essence && params.has("charset")) ?? last;
}

export const isJson = (type: MIMEType | undefined): boolean => /(^|\+)json$/.test(type?.subtype ?? "");

/** The library picks the charset as a browser does: from the byte-order mark, the header or the document. */
export function decodeText(bytes: Buffer, type: MIMEType | undefined): string {
  const isMarkup = !type || /(html|xml)$/.test(type.subtype);
  return ownWork(() =>
    decodeBuffer(bytes, {
      transportLayerEncodingLabel: type?.params.get("charset") ?? undefined,
      maxBytes: isMarkup ? MARKUP_HEAD_BYTES : BYTE_ORDER_MARK_BYTES,
      defaultEncoding: isJson(type) || isUtf8(bytes) ? "utf-8" : "windows-1252",
    }),
  );
}
