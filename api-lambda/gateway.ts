// Runs a purpose's handler as a Lambda behind an API Gateway HTTP API.
import { S3Client } from "@aws-sdk/client-s3";
import { sdkTimeouts, setting } from "../model/aws/function-environment";
import { secretReader, type SecretReader } from "../model/aws/secrets";
import { s3Store } from "../model/storage/s3-store";
import { MINUTE } from "../model/util/time";
import type { ApiHandler, ApiResponse } from "./http";

/** Payload format 2.0. */
interface HttpApiEvent {
  rawPath: string;
  rawQueryString?: string;
  headers?: Record<string, string>;
  requestContext?: { http?: { method: string } };
  body?: string;
  isBase64Encoded?: boolean;
}

const s3 = new S3Client(sdkTimeouts(2000));
const secrets = new Map<string, { value: string; expiresAt: number }>();

/** For one request. A value is kept for a minute, so that a flood does not reach the secret store. */
function cachingSecretReader(): SecretReader {
  const read = secretReader(process.env.AWS_REGION);
  return async (reference) => {
    const kept = secrets.get(reference);
    if (kept && performance.now() < kept.expiresAt) return kept.value;
    const value = await read(reference);
    secrets.set(reference, { value, expiresAt: performance.now() + MINUTE });
    return value;
  };
}

export function lambdaHandler<Plan>(
  handle: ApiHandler<Plan>,
  plan: Plan,
): (event: HttpApiEvent) => Promise<ApiResponse> {
  return ({ rawPath, rawQueryString, headers = {}, requestContext, body = "", isBase64Encoded }) => {
    const request = {
      method: requestContext?.http?.method ?? "GET",
      path: rawPath,
      query: new URLSearchParams(rawQueryString),
      headers,
      body: Buffer.from(body, isBase64Encoded ? "base64" : "utf8"),
    };
    const history = s3Store(s3, setting("PERCH_HISTORY_BUCKET"));
    return handle(request, { history, readSecret: cachingSecretReader(), now: Date.now, log: console }, plan);
  };
}
