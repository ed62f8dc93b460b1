import type { Mask } from "../engine/mask";

export function basicAuthorization(username: string, password: string, mask: Mask): string {
  const pair = `${username}:${password}`;
  mask.add(pair);
  return `Basic ${Buffer.from(pair).toString("base64")}`;
}
