// The parser behind Node's own HTTP client, llhttp. Node exports it without documentation or types, and
// means to withdraw it. Before a move to a newer Node, check that it is still there.

declare module "node:_http_common" {
  export class HTTPParser {
    static readonly RESPONSE: number;
    static readonly kLenientNone: number;
    static readonly kLenientAll: number;
    // These four are really numbers. As symbols, each can have a callback of its own type.
    static readonly kOnHeaders: unique symbol;
    static readonly kOnHeadersComplete: unique symbol;
    static readonly kOnBody: unique symbol;
    static readonly kOnMessageComplete: unique symbol;

    /** Gets names and values in turn: those of a long or split head, and trailers. */
    [HTTPParser.kOnHeaders]: (rawHeaders: string[]) => void;
    /** `rawHeaders` is undefined when kOnHeaders has had them. Return 1 when no body follows, and otherwise 0. */
    [HTTPParser.kOnHeadersComplete]: (
      major: number,
      minor: number,
      rawHeaders: string[] | undefined,
      method: undefined,
      url: undefined,
      status: number,
    ) => 0 | 1;
    [HTTPParser.kOnBody]: (chunk: Buffer) => void;
    [HTTPParser.kOnMessageComplete]: () => void;

    initialize(type: number, asyncResource: object, maxHeaderBytes: number, lenience: number): void;
    /** Returns the number of bytes that it has read, or the error. */
    execute(chunk: Buffer): number | Error;
    /** Says that no more bytes will come, which completes a body that has neither a length nor chunks. */
    finish(): void;
    /** Frees it, as the garbage collector does not. Never call it from one of its callbacks. */
    close(): void;
  }
}
