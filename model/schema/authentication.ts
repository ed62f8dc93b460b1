import * as z from "zod";
import { headerName, headerValue, httpUrl, integer, oneOrMany, region, roleArn, text } from "./fields";

const credential = headerValue.min(1, { error: "it cannot be empty" });

export const authentication = z.discriminatedUnion("type", [
  z.strictObject({ type: z.literal("NONE") }),
  z.strictObject({ type: z.literal("BASIC"), username: z.string(), password: z.string().default("") }),
  z.strictObject({ type: z.literal("BEARER"), token: credential }),
  z.strictObject({ type: z.literal("API_KEY"), api_key: credential, header_name: headerName.default("X-API-Key") }),
  z.strictObject({
    type: z.literal("OAUTH_CLIENT_CREDENTIALS"),
    token_url: httpUrl,
    client_id: text(2048),
    client_secret: text(4096),
    scope: z.string().optional(),
    audience: z.string().optional(),
    resource: z.string().optional(),
    token_api_auth: oneOrMany(z.enum(["BASIC_AUTH_HEADER", "REQUEST_BODY"]), 1)
      .default(["BASIC_AUTH_HEADER", "REQUEST_BODY"])
      .describe("`BASIC_AUTH_HEADER` and then `REQUEST_BODY`, unless set."),
    token_cache_ttl_seconds: integer(60, 31_536_000).default(3600),
  }),
  z.strictObject({ type: z.literal("SIGV4"), service: text(100), region, role_arn: roleArn }),
]);

export type Authentication = z.infer<typeof authentication>;
export type AuthenticationOf<T extends Authentication["type"]> = Extract<Authentication, { type: T }>;
