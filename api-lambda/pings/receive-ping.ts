// Stores a job's ping. The request's path holds the token, so nothing of a request is ever logged.
import { createHash, timingSafeEqual } from "node:crypto";
import { StringDecoder } from "node:string_decoder";
import type { SecretReader } from "../../model/aws/secrets";
import { JOBS, type Job } from "../../model/push/jobs";
import { MAX_MESSAGE_BYTES, pingsOf, withPing, type Ping } from "../../model/push/pings";
import { readDocument, updateDocument, type DocumentStore } from "../../model/storage/document";
import { messageOf } from "../../model/util/errors";
import { healthchecks, PROTOCOLS, type PingRequest, type PingResponse } from "./ping-protocols";

export interface PingServices {
  history: DocumentStore;
  readSecret: SecretReader;
  log: Pick<Console, "error">;
}

/** Compares in constant time. */
function isSameToken(a: string, b: string): boolean {
  const digest = (token: string): Buffer => createHash("sha256").update(token).digest();
  return timingSafeEqual(digest(a), digest(b));
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Throws when none matches and some secret could not be read, since the token may be that one. */
async function jobsWithToken(token: string, { history, readSecret }: PingServices): Promise<Job[]> {
  const jobs = (await readDocument(history, JOBS)).jobs.filter(({ state }) => state !== "removed");
  const generated = jobs.filter((job) => !job.tokenReference && job.tokens.some((own) => isSameToken(own, token)));
  if (generated.length > 0) return generated;

  const errors: unknown[] = [];
  const secrets = await Promise.all(
    jobs.map(
      ({ tokenReference }) => tokenReference && readSecret(tokenReference).catch((error) => void errors.push(error)),
    ),
  );
  const matching = jobs.filter((_job, index) => isSameToken(secrets[index]?.trim() ?? "", token));
  if (matching.length === 0 && errors.length > 0) throw errors[0];
  return matching;
}

/** A job's log may quote the URL that it calls, so the token is masked. The cut never splits a character. */
function storedMessage(message: string | undefined, token: string): string | undefined {
  const masked = Buffer.from(message?.replaceAll(token, "***").replaceAll(encodeURIComponent(token), "***") ?? "");
  return new StringDecoder().write(masked.subarray(0, MAX_MESSAGE_BYTES)) || undefined;
}

async function store(history: DocumentStore, job: Job, ping: Ping): Promise<void> {
  // A corrupt object is replaced: refusing every later ping would lose far more.
  await updateDocument(history, pingsOf(job), (pings) => withPing(pings, ping), { replaceCorrupt: true });
}

export async function receivePing(request: PingRequest, services: PingServices): Promise<PingResponse> {
  const protocol = PROTOCOLS.find(({ path }) => path.test(request.path));
  const [, encodedToken, suffix] = protocol?.path.exec(request.path) ?? [];
  if (!protocol || !encodedToken) return healthchecks.respond(404, "not found");
  const parsed = protocol.parse(suffix, request);
  if ("statusCode" in parsed) return parsed;

  const token = percentDecoded(encodedToken);
  try {
    const jobs = await jobsWithToken(token, services);
    if (jobs.length === 0) return protocol.respond(404, "not found");
    const ping = { ...parsed, at: Date.now(), message: storedMessage(parsed.message, token) };
    await Promise.all(jobs.map((job) => store(services.history, job, ping)));
    return protocol.respond(200);
  } catch (error) {
    services.log.error(`A ping could not be stored: ${messageOf(error)}`);
    // Clients retry a 503.
    return protocol.respond(503, "the ping could not be stored; try again");
  }
}
