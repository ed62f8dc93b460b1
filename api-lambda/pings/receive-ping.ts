// Stores a job's ping. The request's path holds the token, so nothing of a request is ever logged.
import { unescape } from "node:querystring";
import { StringDecoder } from "node:string_decoder";
import type { Job } from "../../model/push/jobs";
import { MAX_MESSAGE_BYTES, pingsOf, type Ping } from "../../model/push/pings";
import { withPing } from "../../model/push/record-ping";
import { updateDocument, type DocumentStore } from "../../model/storage/document";
import { messageOf } from "../../model/util/errors";
import type { ApiHandler } from "../http";
import { isLinkPreview } from "./link-previews";
import { healthchecks, PROTOCOLS } from "./ping-protocols";
import { jobsWithToken } from "./tokens";

/** A job's log may quote the URL that it calls, so the token is masked. The cut never splits a character. */
function storedMessage(message: string | undefined, token: string): string | undefined {
  const masked = Buffer.from(message?.replaceAll(token, "***").replaceAll(encodeURIComponent(token), "***") ?? "");
  return new StringDecoder().write(masked.subarray(0, MAX_MESSAGE_BYTES)) || undefined;
}

async function store(history: DocumentStore, job: Job, ping: Ping): Promise<void> {
  // A corrupt object is replaced: refusing every later ping would lose far more.
  await updateDocument(history, pingsOf(job), (pings) => withPing(pings, ping, job), { replaceCorrupt: true });
}

export const receivePing: ApiHandler = async (request, services) => {
  const at = services.now();
  const protocol = PROTOCOLS.find(({ path }) => path.test(request.path));
  const [, encodedToken, suffix] = protocol?.path.exec(request.path) ?? [];
  if (!protocol || !encodedToken) return healthchecks.respond(404, "not found");
  if (isLinkPreview(request)) return protocol.respond(403, "a link preview is not a ping");

  const token = unescape(encodedToken);
  try {
    const jobs = await jobsWithToken(token, services);
    if (jobs.length === 0) return protocol.respond(404, "not found");
    const parsed = await protocol.parse(suffix, request);
    if ("statusCode" in parsed) return parsed;
    const ping = { ...parsed, at, message: storedMessage(parsed.message, token) };
    await Promise.all(jobs.map((job) => store(services.history, job, ping)));
    return protocol.respond(200);
  } catch (error) {
    services.log.error(`A ping could not be stored: ${messageOf(error)}`);
    return protocol.respond(503, "the ping could not be stored; try again");
  }
};
