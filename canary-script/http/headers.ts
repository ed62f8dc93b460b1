import { CheckFailure } from "../attempt/verdict";

export const USER_AGENT = "Mozilla/5.0 (compatible; Perch uptime monitor)";

// `requestOptions` writes these itself.
const COMPUTED_HEADERS = ["content-length", "transfer-encoding", "connection"];
const CANONICAL_NAMES = new Map([["host", "Host"]]);

/** HTTP/2 forbids these (RFC 9113, section 8.2.2). Host becomes :authority. */
export const isHttp1Only = (lowerCaseName: string): boolean =>
  /^(host|connection|keep-alive|proxy-connection|upgrade|http2-settings|te)$/.test(lowerCaseName);

/** Node reads and writes each byte of a header as one character. A header that is not ASCII is usually UTF-8. */
export function decodeHeader(value: string): string {
  const decoded = Buffer.from(value, "latin1").toString();
  return decoded.includes("\uFFFD") ? value : decoded;
}

/** Groups Node's flat list of names and values by lower-case name. */
export function headersByName(rawHeaders: string[]): NodeJS.Dict<string[]> {
  const headers = Object.create(null) as NodeJS.Dict<string[]>;
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name = "", value = ""] = rawHeaders.slice(index, index + 2);
    (headers[name.toLowerCase()] ??= []).push(value);
  }
  return headers;
}

/** Request headers. Lookup ignores case, and names are sent as they were written. */
export class RequestHeaders {
  private constructor(private readonly entries: ReadonlyMap<string, [name: string, value: string]>) {}

  static of(headers: Record<string, string>): RequestHeaders {
    return new RequestHeaders(new Map()).with(headers);
  }

  get(name: string): string | undefined {
    return this.entries.get(name)?.[1];
  }

  with(headers: Record<string, string | undefined>): RequestHeaders {
    const entries = new Map(this.entries);
    for (const [name, given] of Object.entries(headers)) {
      // Secrets are often stored with a trailing line break.
      const value = given?.trim();
      if (value === undefined) continue;
      if (/[^\t\x20-\x7e\x80-\uffff]/.test(value))
        throw new CheckFailure("setup", `the value for the header ${name} holds a line break or a control character`);
      entries.set(name.toLowerCase(), [CANONICAL_NAMES.get(name.toLowerCase()) ?? name, value]);
    }
    return new RequestHeaders(entries);
  }

  without(unwanted: (lowerCaseName: string) => boolean): RequestHeaders {
    return new RequestHeaders(new Map([...this.entries].filter(([name]) => !unwanted(name))));
  }

  toObject(): Record<string, string> {
    const sent: Record<string, string> = {};
    for (const [key, [name, value]] of this.entries) {
      if (!COMPUTED_HEADERS.includes(key))
        sent[name] = /[^\t\x20-\x7e]/.test(value) ? Buffer.from(value).toString("latin1") : value;
    }
    return sent;
  }
}
