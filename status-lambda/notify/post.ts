// One POST. It does not use fetch, which refuses some ports, and a URL with a user and a password.
import { once } from "node:events";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { isRecord } from "../../model/util/collections";
import { tryParseJson } from "../../model/util/json";
import type { Post, Reply } from "./driver";

const REPLY_BYTES = 16_384;

/** The status has settled the matter, so a body that stalls or is cut is no failure. */
async function startOfBody(response: IncomingMessage): Promise<Buffer> {
  let body = Buffer.alloc(0);
  try {
    for await (const piece of response) {
      body = Buffer.concat([body, piece as Buffer]);
      if (body.length >= REPLY_BYTES) break;
    }
    return body;
  } catch {
    return body;
  }
}

/** A redirect is not followed, since that would turn the POST into a GET that looks like a success. */
export async function post({ url, body, headers }: Post, timeoutMs: number): Promise<Reply> {
  const target = new URL(url);
  const request = (target.protocol === "https:" ? https : http).request(target, {
    method: "POST",
    headers: { "Content-Type": "application/json", "User-Agent": "Perch", ...headers },
    agent: false,
  });
  const timeout = Object.assign(new Error("No answer in time."), { code: "ETIMEDOUT" });
  const timer = setTimeout(() => request.destroy(timeout), timeoutMs);
  try {
    // An error after the response has begun ends the reading of its body.
    request.on("error", () => undefined).end(body);
    const [response] = (await once(request, "response")) as [IncomingMessage];
    const bytes = await startOfBody(response);
    const json = tryParseJson(bytes);
    return {
      status: response.statusCode ?? 0,
      retryAfter: response.headers["retry-after"],
      text: bytes.toString(),
      json: isRecord(json) ? json : {},
    };
  } finally {
    clearTimeout(timer);
  }
}
