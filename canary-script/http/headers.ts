import { CheckFailure } from "../engine/verdict";

export const USER_AGENT = "Mozilla/5.0 (compatible; Perch uptime monitor)";

// `requestOptions` writes these itself.
const COMPUTED = ["content-length", "transfer-encoding", "connection"];
const CANONICAL = new Map([["host", "Host"]]);

/** Node reads and writes each byte of a header as one character. Servers that go beyond ASCII mostly mean UTF-8. */
export function decodeHeader(value: string): string {
  const decoded = Buffer.from(value, "latin1").toString();
  return decoded.includes("\uFFFD") ? value : decoded;
}

/** Request headers, found in any case and sent in the case that they were given in. */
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
      // Trimmed, because a secret is often stored with the line break that ended it.
      const value = given?.trim();
      if (value === undefined) continue;
      if (/[^\t\x20-\x7e\x80-\uffff]/.test(value))
        throw new CheckFailure("setup", `the value for the header ${name} holds a line break or a control character`);
      entries.set(name.toLowerCase(), [CANONICAL.get(name.toLowerCase()) ?? name, value]);
    }
    return new RequestHeaders(entries);
  }

  without(unwanted: (lowerCaseName: string) => boolean): RequestHeaders {
    return new RequestHeaders(new Map([...this.entries].filter(([name]) => !unwanted(name))));
  }

  toObject(): Record<string, string> {
    const sent: Record<string, string> = {};
    for (const [key, [name, value]] of this.entries) {
      if (!COMPUTED.includes(key))
        sent[name] = /[^\t\x20-\x7e]/.test(value) ? Buffer.from(value).toString("latin1") : value;
    }
    return sent;
  }
}
