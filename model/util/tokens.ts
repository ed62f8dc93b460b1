import { createHash, randomBytes, timingSafeEqual } from "node:crypto";

export const newToken = (): string => randomBytes(16).toString("hex");

/** Compares in constant time. */
export function isSameToken(a: string, b: string): boolean {
  const digest = (token: string): Buffer => createHash("sha256").update(token).digest();
  return timingSafeEqual(digest(a), digest(b));
}
