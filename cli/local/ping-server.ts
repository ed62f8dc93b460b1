// Takes pings as API Gateway would pass them to the ping Lambda.
import type { IncomingMessage, ServerResponse } from "node:http";
import { receivePing, type PingServices } from "../../api-lambda/pings/receive-ping";

/** Lambda's limit on a request. */
const MAX_BODY_BYTES = 6 * 1024 * 1024;

export const isPingPath = (url = ""): boolean => /^\/(ping|api\/push)\//.test(url);

async function readBody(request: IncomingMessage): Promise<Buffer | undefined> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of request as AsyncIterable<Buffer>) {
    size += piece.length;
    if (size <= MAX_BODY_BYTES) pieces.push(piece);
  }
  return size <= MAX_BODY_BYTES ? Buffer.concat(pieces) : undefined;
}

export async function servePing(
  request: IncomingMessage,
  response: ServerResponse,
  services: PingServices,
): Promise<void> {
  const body = await readBody(request).catch(() => undefined);
  if (!body) return void response.writeHead(413).end();
  const { pathname, searchParams } = new URL(request.url ?? "", "http://localhost");
  const answer = await receivePing({ path: pathname, query: searchParams, body }, services);
  response.writeHead(answer.statusCode, answer.headers).end(answer.body);
}
