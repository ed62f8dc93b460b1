// Node's parser refuses some heads that both browsers and curl accept, such as one that states its length twice. It has
// no setting for them, so the head is corrected on its way to the parser.
import { LIMITS } from "../../model/limits";
import { unique } from "../../model/util/collections";
import { Http1Refused } from "./response-failure";

const END_OF_HEAD = /\r?\n\r?\n/;
const INTERIM_STATUS = /^HTTP\/\S+ 1(?!01)/;
const STATUS_LINE_START = /^(HTTP\/\S+) +/;
const FOLD = /\r?\n[ \t]+/g;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+(?=[ \t]*:)/;
const CONTROL_BYTE = /[^\t\x20-\x7e\x80-\xff]/;
const FRAMING_HEADER = /^(content-length|transfer-encoding):/i;
const HTTP2_FRAME = { settings: 4, goAway: 7 };

/** Merges repeats of one length, and drops the length of a chunked body (RFC 9112, section 6.3). */
function withPlainFraming(lines: string[]): string[] {
  const framing = lines.filter((line) => FRAMING_HEADER.test(line));
  if (framing.length <= 1 && !/[,\t]/.test(framing[0] ?? "")) return lines;
  const valuesOf = (prefix: string): string[] =>
    unique(
      framing
        .map((line) => line.toLowerCase())
        .flatMap((line) => (line.startsWith(prefix) ? line.slice(prefix.length).split(",") : []))
        .map((value) => value.trim()),
    );
  const lengths = valuesOf("content-length:");
  const codings = valuesOf("transfer-encoding:").filter((coding) => coding !== "identity");
  const isChunked = codings.join() === "chunked";
  // Lengths that differ stay as they are, for the parser to refuse.
  if (!isChunked && (codings.length > 0 || lengths.length !== 1)) return lines;
  const others = lines.filter((line) => !FRAMING_HEADER.test(line));
  return [...others, isChunked ? "Transfer-Encoding: chunked" : `Content-Length: ${lengths[0]}`];
}

/** Drops a header whose name is invalid, as a browser does. Anything worse stays for the parser to refuse, unless `lenient`. */
function repairedHeader(line: string, lenient: boolean): string | [] {
  const name = HEADER_NAME.exec(line)?.[0];
  if (name) return name + line.slice(line.indexOf(":"));
  return lenient || (line.includes(":") && !CONTROL_BYTE.test(line)) ? [] : line;
}

/** Takes a head without its final blank line, and gives it with one. */
function repairedHead(head: string, lenient: boolean): string {
  const [statusLine = "", ...lines] = head.replace(FOLD, " ").split(/\r?\n/);
  const headers = withPlainFraming(lines.flatMap((line) => repairedHeader(line, lenient)));
  return [statusLine.replace(STATUS_LINE_START, "$1 "), ...headers, "\r\n"].join("\r\n");
}

/** An HTTP/2 server opens with a short SETTINGS or GOAWAY frame on stream 0. */
function isHttp2Frame(bytes: Buffer): boolean {
  return (
    bytes.length >= 9 &&
    bytes[0] === 0 &&
    Object.values(HTTP2_FRAME).includes(bytes.readUInt8(3)) &&
    bytes.readUInt32BE(5) === 0
  );
}

/** Holds back a response's bytes until its head is complete. The body passes untouched. */
export class HeadRepairer {
  /** Undefined once the final head has passed. */
  private held: string | undefined = "";

  constructor(private readonly lenient: boolean) {}

  /** The bytes that may go to the parser now. */
  add(chunk: Buffer): Buffer | Http1Refused {
    if (this.held === undefined) return chunk;
    if (this.held === "" && isHttp2Frame(chunk)) return new Http1Refused();
    return this.release(this.held + chunk.toString("latin1"));
  }

  /** The rest, at the server's close. As in curl, that may stand for the blank line, but not for the end of a header. */
  end(): Buffer {
    const held = this.held ?? "";
    return /\n\r?$/.test(held) ? this.release(`${held}\n`) : Buffer.from(held, "latin1");
  }

  private release(text: string): Buffer {
    let [heads, rest, isFinal] = ["", text, false];
    while (!isFinal && "HTTP/".startsWith(rest.slice(0, 5).toUpperCase())) {
      const end = END_OF_HEAD.exec(rest);
      if (!end && rest.length > LIMITS.headerBytes) break;
      if (!end) {
        this.held = rest;
        return Buffer.from(heads, "latin1");
      }
      const head = repairedHead(rest.slice(0, end.index).replace(/^http\//, "HTTP/"), this.lenient);
      heads += head;
      rest = rest.slice(end.index + end[0].length);
      isFinal = !INTERIM_STATUS.test(head);
    }
    this.held = undefined;
    return Buffer.from(heads + rest, "latin1");
  }
}
