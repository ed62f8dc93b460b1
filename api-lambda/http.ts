// What every purpose of the HTTP API is given and gives back, on AWS and under `perch dev`.
import type { SecretReader } from "../model/aws/secrets";
import type { Store } from "../model/storage/store";

export interface ApiRequest {
  method: string;
  /** Still percent-encoded. It may hold a token, so never log it. */
  path: string;
  query: URLSearchParams;
  /** By names in lower case. */
  headers: Record<string, string | undefined>;
  body: Buffer;
}

export interface ApiResponse {
  statusCode: number;
  headers: Record<string, string>;
  body: string;
}

export interface ApiServices {
  history: Store;
  readSecret: SecretReader;
  now(): number;
  log: Pick<Console, "error">;
}

/** Never rejects: it answers a fault of its own with a 503, which clients retry. */
export type ApiHandler<Plan = unknown> = (
  request: ApiRequest,
  services: ApiServices,
  plan: Plan,
) => Promise<ApiResponse>;

export function response(statusCode: number, contentType: string, body: string, headers = {}): ApiResponse {
  return { statusCode, headers: { ...headers, "content-type": contentType, "cache-control": "no-store" }, body };
}
