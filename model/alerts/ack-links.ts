// Signed links with which to acknowledge an alert. The status Lambda makes the key, and Terraform never sees it.
import { createHmac, randomBytes, randomUUID, timingSafeEqual } from "node:crypto";
import { DOCUMENTS_PREFIX } from "../aws/names";
import { isListOf, type StoredDocument } from "../storage/document";
import type { AlertSelector } from "./open-alerts";

export const ACK_PATH = "/ack/";

export interface LinkKey {
  id: string;
  secret: string;
}

export const LINK_KEYS: StoredDocument<{ linkKeys: LinkKey[] }> = {
  key: `${DOCUMENTS_PREFIX}link-keys.json`,
  version: 1,
  isValid: ({ linkKeys }) => isListOf(linkKeys, { id: "string", secret: "string" }),
  empty: { linkKeys: [] },
};

/** The keys after a deploy. One without `ack_links` drops them, which revokes every link. */
export function deployedLinkKeys(keys: LinkKey[], ackLinks: boolean): LinkKey[] {
  if (!ackLinks) return [];
  return keys.length > 0 ? keys : [{ id: randomUUID(), secret: randomBytes(32).toString("hex") }];
}

/** The signature comes last, and is hex: chat apps take a final - or _ for punctuation. */
const TOKEN = /^([\w-]{1,1000})([\da-f]{32})$/;

const signatureOf = (payload: string, { secret }: LinkKey): Buffer =>
  createHmac("sha256", secret).update(payload).digest().subarray(0, 16);

export function ackUrl(apiUrl: string, key: LinkKey, selector: AlertSelector): string {
  const payload = Buffer.from(JSON.stringify(selector)).toString("base64url");
  return apiUrl + ACK_PATH + payload + signatureOf(payload, key).toString("hex");
}

export const isWellFormed = (token: string): boolean => TOKEN.test(token);

/** Undefined unless one of the keys has signed it. */
export function selectorIn(token: string, keys: readonly LinkKey[]): AlertSelector | undefined {
  const [, payload, signature] = TOKEN.exec(token) ?? [];
  if (!payload || !signature) return undefined;
  const isSigned = keys.some((key) => timingSafeEqual(signatureOf(payload, key), Buffer.from(signature, "hex")));
  return isSigned ? (JSON.parse(Buffer.from(payload, "base64url").toString()) as AlertSelector) : undefined;
}
