// The entry point of the ping Lambda, behind an API Gateway HTTP API.
import { S3Client } from "@aws-sdk/client-s3";
import { sdkTimeouts, setting } from "../model/aws/function-environment";
import { secretReader, type SecretReader } from "../model/aws/secrets";
import { s3Store } from "../model/storage/s3-store";
import { MINUTE } from "../model/util/time";
import type { PingResponse } from "./pings/ping-protocols";
import { receivePing } from "./pings/receive-ping";

/** Payload format 2.0. */
interface HttpApiEvent {
  rawPath: string;
  rawQueryString?: string;
  body?: string;
  isBase64Encoded?: boolean;
}

const s3 = new S3Client(sdkTimeouts(2000));
let secrets: { read: SecretReader; expiresAt: number } | undefined;

/** Secrets are kept for a minute, so that requests with a wrong token do not each read all of them. */
const readSecret: SecretReader = (reference) => {
  if (!secrets || performance.now() > secrets.expiresAt)
    secrets = { read: secretReader(process.env.AWS_REGION), expiresAt: performance.now() + MINUTE };
  return secrets.read(reference).catch((error: unknown) => {
    // A reader remembers its failures, and the client's retry must get a new attempt.
    secrets = undefined;
    throw error;
  });
};

export function handler({ rawPath, rawQueryString, body = "", isBase64Encoded }: HttpApiEvent): Promise<PingResponse> {
  const request = {
    path: rawPath,
    query: new URLSearchParams(rawQueryString),
    body: Buffer.from(body, isBase64Encoded ? "base64" : "utf8"),
  };
  return receivePing(request, { history: s3Store(s3, setting("PERCH_HISTORY_BUCKET")), readSecret, log: console });
}
