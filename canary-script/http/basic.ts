import type { Mask } from "../engine/mask";

export function basicAuthorization(username: string, password: string, mask: Mask): string {
  const pair = `${username}:${password}`;
  mask.add(pair);
  // Without a password, the user name is the key.
  mask.addToken(password || username);
  return `Basic ${Buffer.from(pair).toString("base64")}`;
}
