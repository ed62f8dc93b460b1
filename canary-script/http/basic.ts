import { unescape } from "node:querystring";
import type { Mask } from "../attempt/mask";

export function basicAuthorization(username: string, password: string, mask: Mask): string {
  const pair = `${username}:${password}`;
  mask.add(pair);
  // Some APIs take their key as the user name, with an empty password.
  mask.addToken(password || username);
  return `Basic ${Buffer.from(pair).toString("base64")}`;
}

/** For the user name and the password of a URL. Undefined when it has neither. */
export function basicAuthorizationIn({ username, password }: URL, mask: Mask): string | undefined {
  return username || password ? basicAuthorization(unescape(username), unescape(password), mask) : undefined;
}
