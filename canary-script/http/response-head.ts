// Node's parser refuses some heads that both browsers and curl accept, such as one that states its length twice. It has
// no setting for them, so the head is corrected on its way to the parser.
import type { Socket } from "node:net";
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
/** A final head with CRLF line ends, no folds and only valid names. */
const REGULAR_HEAD = /^HTTP\/1\.[01] [2-9]\d\d[^\r\n]*\r\n(?:[\w-]+:[^\r\n]*\r\n)*\r\n/;
const FRAMING_LINES = /\n(?:content-length|transfer-encoding):[^\r]*/gi;
const HTTP2_FRAME = { settings: 4, goAway: 7 };

const isPlainFraming = (framing: readonly string[]): boolean => framing.length <= 1 && !/[,\t]/.test(framing[0] ?? "");

/** Merges repeats of one length, and drops the length of a chunked body (RFC 9112, section 6.3). */
function withPlainFraming(lines: string[]): string[] {
  const framing = lines.filter((line) => FRAMING_HEADER.test(line));
  if (isPlainFraming(framing)) return lines;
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

/** Whether the text starts with a whole head that a repair would leave as it is, as nearly every response does. */
function needsNoRepair(text: string): boolean {
  const head = REGULAR_HEAD.exec(text)?.[0];
  return head !== undefined && isPlainFraming(head.match(FRAMING_LINES) ?? []);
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

/** Holds back what the socket receives until a head is complete. The body passes untouched. */
export function normalizeResponseHead(socket: Socket, lenient = false): void {
  const push = socket.push.bind(socket);
  let held = "";
  const release = (): boolean => {
    socket.push = push;
    return held === "" || push(Buffer.from(held, "latin1"));
  };
  socket.push = (chunk: Buffer | null): boolean => {
    if (chunk === null) {
      release();
      return push(null);
    }
    const text = chunk.toString("latin1");
    if (held === "" && needsNoRepair(text)) {
      release();
      return push(chunk);
    }
    if (held === "" && isHttp2Frame(chunk)) {
      socket.destroy(new Http1Refused());
      return false;
    }
    held += text;
    for (;;) {
      if (!"HTTP/".startsWith(held.slice(0, 5).toUpperCase())) return release();
      if (held.startsWith("http/")) held = `HTTP${held.slice(4)}`;
      const end = END_OF_HEAD.exec(held);
      if (!end) return held.length <= LIMITS.headerBytes || release();
      const head = repairedHead(held.slice(0, end.index), lenient);
      held = held.slice(end.index + end[0].length);
      if (!INTERIM_STATUS.test(head)) {
        held = head + held;
        return release();
      }
      push(Buffer.from(head, "latin1"));
    }
  };
}
