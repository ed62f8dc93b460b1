// Reads one HTTP/1 response from a socket. It uses Node's parser directly, because http.request adds about a tenth
// to a check's CPU. A request that Synthetics sends does go through http.request, so tests check that both agree.
import { HTTPParser } from "node:_http_common";
import type { Socket } from "node:net";
import { Readable } from "node:stream";
import { LIMITS } from "../../model/limits";
import { noteSocketEvent } from "../attempt/socket-events";
import type { HttpRequest, HttpResponse } from "./client";
import { headersByName } from "./headers";
import { hangUp, responseFailure } from "./response-failure";

const [READ_BODY, SKIP_BODY] = [0, 1] as const;

const isInterim = (status: number): boolean => status >= 100 && status < 200 && status !== 101;

/** Calls `onHead` with the final response, and then fills its body. The socket is closed once that is complete. */
class ResponseReader {
  private readonly parser = new HTTPParser();
  private readonly rawHeaders: string[] = [];
  private response: HttpResponse | undefined;
  private complete = false;

  constructor(
    private readonly socket: Socket,
    private readonly request: Pick<HttpRequest, "method" | "lenient">,
    private readonly onHead: (response: HttpResponse) => void,
    private readonly onFailure: (failure: Error) => void,
  ) {}

  start(): void {
    const { parser, socket } = this;
    const lenience = this.request.lenient ? HTTPParser.kLenientAll : HTTPParser.kLenientNone;
    parser.initialize(HTTPParser.RESPONSE, {}, LIMITS.headerBytes, lenience);
    parser[HTTPParser.kOnHeaders] = (rawHeaders) => this.rawHeaders.push(...rawHeaders);
    parser[HTTPParser.kOnHeadersComplete] = (major, minor, rawHeaders, _method, _url, status) => {
      this.readHead(status, `${major}.${minor}`, rawHeaders ?? this.rawHeaders.splice(0));
      return this.request.method === "HEAD" || isInterim(status) || status === 304 ? SKIP_BODY : READ_BODY;
    };
    parser[HTTPParser.kOnBody] = (chunk) => this.readBodyChunk(chunk);
    parser[HTTPParser.kOnMessageComplete] = () => this.endBody();

    socket.on("data", (chunk: Buffer) => this.parse(chunk));
    socket.on("end", () => this.endInput(hangUp()));
    socket.on("error", (error) => this.endInput(error));
    socket.on("close", () => {
      if (!this.complete) this.fail(hangUp());
      parser.close();
    });
  }

  private parse(chunk: Buffer): void {
    const result = this.parser.execute(chunk);
    if (typeof result !== "object" || this.complete) return;
    if (this.response) this.response.unparsable = true;
    this.fail(Object.assign(result, { rawPacket: chunk }));
  }

  private readHead(status: number, httpVersion: string, rawHeaders: string[]): void {
    if (this.response || isInterim(status)) return;
    noteSocketEvent();
    const { socket } = this;
    const body = new Readable({ read: () => socket.resume() });
    this.response = { status, httpVersion, headers: headersByName(rawHeaders), body, discard: () => socket.destroy() };
    this.onHead(this.response);
  }

  private readBodyChunk(chunk: Buffer): void {
    if (!this.complete && !this.response?.body.push(chunk)) this.socket.pause();
  }

  private endBody(): void {
    if (!this.response || this.complete) return;
    this.complete = true;
    this.response.body.push(null);
    this.socket.destroy();
  }

  /** As in http.request, a close or a reset completes a body that has neither a length nor chunks. */
  private endInput(cause: Error): void {
    this.parser.finish();
    if (!this.complete) this.fail(cause);
  }

  private fail(cause: Error): void {
    if (this.response) this.response.body.destroy();
    else this.onFailure(responseFailure(cause));
    this.socket.destroy();
  }
}

/** Resolves at the end of the final response's head. Whatever the server sends after that response is ignored. */
export function readResponse(socket: Socket, request: Pick<HttpRequest, "method" | "lenient">): Promise<HttpResponse> {
  return new Promise((resolve, reject) => new ResponseReader(socket, request, resolve, reject).start());
}
