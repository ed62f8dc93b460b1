import { isAscii, isUtf8 } from "node:buffer";
import { MIMEType, TextDecoder } from "node:util";

const BYTE_ORDER_MARKS = { "utf-8": "efbbbf", "utf-16le": "fffe", "utf-16be": "feff" };
const HEAD_BYTES = 64 * 1024;

export function parseContentType(header: string | undefined): MIMEType | undefined {
  try {
    return header === undefined ? undefined : new MIMEType(header);
  } catch {
    return undefined;
  }
}

function decoderFor(label: string | null | undefined): TextDecoder | undefined {
  try {
    return label ? new TextDecoder(label) : undefined;
  } catch {
    return undefined;
  }
}

/** The charset that an HTML or XML document gives for itself. */
async function declaredIn(bytes: Buffer, type: MIMEType | undefined): Promise<string | undefined> {
  const head = bytes.toString("latin1", 0, HEAD_BYTES);
  const xml = /^<\?xml\s[^>]{0,100}?encoding\s*=\s*["']([\w.:-]+)/.exec(head)?.[1];
  if (type && type.essence !== "text/html") return type.subtype.endsWith("xml") ? xml : undefined;

  const { default: sniff } = await import("html-encoding-sniffer");
  // The sniffer reads 1,024 bytes. A browser also honours a tag further down, by parsing the page again.
  const late = Math.max(
    0,
    head.replace(/<!--.*?(-->|$)/gs, (comment) => " ".repeat(comment.length)).search(/<meta\s[^<>]*charset/i),
  );
  return sniff(bytes, { defaultEncoding: "" }) || sniff(bytes.subarray(late), { defaultEncoding: "" }) || xml;
}

/** In a browser's order: the byte-order mark, the header, the document's own word, and then a guess. */
export async function decodeText(bytes: Buffer, contentType: string | undefined): Promise<string> {
  // ASCII reads the same in every charset but those that use NUL or escape sequences.
  if (isAscii(bytes) && !bytes.includes(0) && !bytes.includes(0x1b) && !/utf-16/i.test(contentType ?? ""))
    return bytes.toString("latin1");
  const start = bytes.toString("hex", 0, 3);
  const type = parseContentType(contentType);
  const decoder =
    decoderFor(Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => start.startsWith(mark))?.[0]) ??
    decoderFor(type?.params.get("charset")) ??
    decoderFor((await declaredIn(bytes, type))?.replace(/^utf-16.*/i, "utf-8")) ??
    new TextDecoder(isUtf8(bytes) ? "utf-8" : "windows-1252");
  if (decoder.encoding !== "windows-1252") return decoder.decode(bytes);
  // Unless it is streaming, Node takes this charset for Latin-1, which has no euro sign or curly quotes.
  return decoder.decode(bytes, { stream: true });
}
