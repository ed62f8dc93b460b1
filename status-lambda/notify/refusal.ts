// A service's own reason for refusing a message. A reply can echo the request, so credentials are taken out.
import { isRecord } from "../../model/util/collections";
import { truncate } from "../../model/util/text";
import type { Post, Reply } from "./driver";

const REASON_LENGTH = 200;
/** Where the services put it. */
const REASON_FIELDS = ["description", "errorDescription", "message", "error", "errors"];
/** A header or a part of a URL that is shorter than this is a word such as "hooks", and no credential. */
export const SHORTEST_CREDENTIAL = 8;

function reasonsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  if (Array.isArray(value)) return value.flatMap(reasonsIn);
  return isRecord(value) ? REASON_FIELDS.flatMap((field) => reasonsIn(value[field])) : [];
}

function credentialsIn({ url }: Post, secrets: readonly string[]): string[] {
  const { pathname, search, username, password, searchParams } = new URL(url);
  const parts = [...pathname.split("/"), ...search.split(/[?&=]/), ...searchParams.values()];
  const signIn = password && [password, decodeURIComponent(password)];
  const basic = password && Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64");
  return [...secrets, ...signIn, basic, ...parts.filter(({ length }) => length >= SHORTEST_CREDENTIAL)]
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
}

/** One short line, which is empty when the reply gives no reason or is a web page. */
export function reasonFor({ text, json }: Reply, request: Post, secrets: readonly string[]): string {
  const given = /^\s*[<{[]/.test(text) ? reasonsIn(json).join(": ") : text;
  const masked = credentialsIn(request, secrets).reduce((rest, secret) => rest.replaceAll(secret, "***"), given);
  return truncate(masked.replace(/[\s\p{C}]+/gu, " ").trim(), REASON_LENGTH).replace(/\.$/, "");
}
