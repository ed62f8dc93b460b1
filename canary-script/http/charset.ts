import { isAscii, isUtf8 } from "node:buffer";
import { MIMEType, TextDecoder } from "node:util";
import { ownWork } from "../attempt/own-work";
import type { HttpResponse } from "./client";

const BYTE_ORDER_MARKS = { "utf-8": "efbbbf", "utf-16le": "fffe", "utf-16be": "feff" };
const HEAD_BYTES = 64 * 1024;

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

function decoderFor(label: string | null | undefined): TextDecoder | undefined {
  try {
    const decoder = label ? new TextDecoder(label) : undefined;
    // Browsers decode GBK with its superset, GB 18030. Node does not.
    return decoder?.encoding === "gbk" ? new TextDecoder("gb18030") : decoder;
  } catch {
    return undefined;
  }
}

/** The charset that an HTML or XML document declares. */
async function charsetDeclaredIn(bytes: Buffer, type: MIMEType | undefined): Promise<string | undefined> {
  const head = bytes.toString("latin1", 0, HEAD_BYTES);
  const xml = /^<\?xml\s[^>]{0,100}?encoding\s*=\s*["']([\w.:-]+)/.exec(head)?.[1];
  if (type && type.essence !== "text/html") return type.subtype.endsWith("xml") ? xml : undefined;

  const { default: sniff } = await import("html-encoding-sniffer");
  // The sniffer reads 1,024 bytes. A browser also honours a tag further down, by parsing the page again.
  const metaOffset = Math.max(
    0,
    head.replace(/<!--.*?(-->|$)/gs, (comment) => " ".repeat(comment.length)).search(/<meta\s[^<>]*charset/i),
  );
  return sniff(bytes, { defaultEncoding: "" }) || sniff(bytes.subarray(metaOffset), { defaultEncoding: "" }) || xml;
}

/** Picks the charset as a browser does: from the byte-order mark, the header, the document, or else by guessing. */
export async function decodeText(bytes: Buffer, type: MIMEType | undefined): Promise<string> {
  const declared = decoderFor(type?.params.get("charset"));
  // ASCII reads the same in every charset but those that use NUL or escape sequences.
  if (isAscii(bytes) && !bytes.includes(0) && !bytes.includes(0x1b) && !declared?.encoding.startsWith("utf-16"))
    return bytes.toString("latin1");
  const start = bytes.toString("hex", 0, 3);
  const decoder =
    decoderFor(Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => start.startsWith(mark))?.[0]) ??
    declared ??
    decoderFor((await charsetDeclaredIn(bytes, type))?.replace(/^utf-16.*/i, "utf-8")) ??
    new TextDecoder(isJson(type) || isUtf8(bytes) ? "utf-8" : "windows-1252");
  // Unless it is streaming, Node takes Windows-1252 for Latin-1, which has no euro sign or curly quotes.
  return ownWork(() => decoder.decode(bytes, { stream: decoder.encoding === "windows-1252" }));
}
