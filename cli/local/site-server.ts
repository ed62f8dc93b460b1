// Serves the site's folder as CloudFront would serve its bucket.
import { readFile, realpath } from "node:fs/promises";
import { createServer, type IncomingMessage, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { join, sep } from "node:path";
import { PRIVATE_CACHE_CONTROL } from "../../model/formats/password";
import { cacheControlOf, contentTypeOf, NOT_FOUND_PAGE, RESPONSE_HEADERS } from "../../model/formats/site";
import { apiResponseTo, type LocalApiServices } from "./api-server";
import { refusalOf } from "./sign-in";

/** Resolves to the server's URL. Port 0 takes any free one. */
export function listenOnLoopback(server: Server, port: number): Promise<string> {
  return new Promise((resolve, reject) => {
    server
      .once("error", reject)
      .listen(port, "127.0.0.1", () => resolve(`http://127.0.0.1:${(server.address() as AddressInfo).port}`));
  });
}

async function readInside(folder: string, key: string): Promise<Buffer | undefined> {
  try {
    // Real paths are compared, so that neither `..` nor a symlink can lead out of the folder.
    const [root, path] = await Promise.all([realpath(folder), realpath(join(folder, decodeURIComponent(key)))]);
    return path.startsWith(root + sep) ? await readFile(path) : undefined;
  } catch {
    return undefined;
  }
}

/** Guards against DNS rebinding: another site can point its own name at loopback, but then sends that name as Host. */
const isForLoopback = ({ headers }: IncomingMessage): boolean =>
  /^(127\.0\.0\.1|localhost)(:\d+)?$/i.test(headers.host ?? "localhost");

/** Each is called for every request, since the config may have been reloaded. */
export interface SiteOptions {
  passwordHash?: () => string | undefined;
  apiServices?: () => LocalApiServices;
}

export function siteServer(folder: string, options: SiteOptions = {}): Server {
  return createServer(async (request, response) => {
    // Deployed, the API has a host of its own, which asks for no password.
    const answer =
      options.apiServices && isForLoopback(request) && (await apiResponseTo(request, options.apiServices()));
    if (answer) return void response.writeHead(answer.statusCode, answer.headers).end(answer.body);
    if (!isForLoopback(request) || !["GET", "HEAD"].includes(request.method ?? ""))
      return void response.writeHead(403, RESPONSE_HEADERS).end();
    const passwordHash = options.passwordHash?.();
    const refusal = passwordHash && refusalOf(request, passwordHash);
    if (refusal) return void response.writeHead(refusal.status, refusal.headers).end(refusal.body);
    const wanted = (request.url ?? "").replace(/^\/|\?.*/g, "") || "index.html";
    const found = await readInside(folder, wanted);
    const key = found ? wanted : NOT_FOUND_PAGE;
    response.writeHead(found ? 200 : 404, {
      ...RESPONSE_HEADERS,
      "Content-Type": contentTypeOf(key),
      "Cache-Control": passwordHash ? PRIVATE_CACHE_CONTROL : cacheControlOf(key),
    });
    response.end(found ?? (await readInside(folder, key)));
  });
}
