import { holdsCredential } from "../../model/monitors/credentials";
import type { HttpMonitor } from "../../model/schema/monitors";
import type { Mask } from "../attempt/mask";
import type { HttpContext } from "./context";
import { basicAuthorization, basicAuthorizationIn } from "./basic";
import type { Credentials } from "./credentials";
import { oauthCredentials } from "./oauth";
import { sigV4Credentials } from "./sigv4";

const staticCredentials = (headers: Record<string, string>): Credentials => ({
  headersFor: () => Promise.resolve(headers),
});

/** Masks credentials that are written out in the config, as those from a secret are. */
export function maskInlineCredentials(
  { headers = {}, authentication }: Pick<HttpMonitor, "headers" | "authentication">,
  mask: Mask,
): void {
  const values = Object.entries({ ...headers, ...authentication }).flatMap(([name, value]) =>
    holdsCredential(name) && name !== "token_url" && typeof value === "string" ? value : [],
  );
  // A server may echo a token without its scheme, such as "Bearer".
  for (const token of values.flatMap((value) => [value, value.replace(/^\w+ /, "")])) mask.addToken(token);
}

export async function credentialsFor(
  monitor: HttpMonitor,
  url: URL,
  context: HttpContext,
): Promise<Credentials | undefined> {
  const { authentication } = monitor;
  maskInlineCredentials(monitor, context.mask);
  switch (authentication?.type) {
    case undefined:
    case "NONE": {
      const Authorization = basicAuthorizationIn(url, context.mask);
      return Authorization ? staticCredentials({ Authorization }) : undefined;
    }
    case "BASIC":
      return staticCredentials({
        Authorization: basicAuthorization(authentication.username, authentication.password, context.mask),
      });
    case "BEARER":
      return staticCredentials({ Authorization: `Bearer ${authentication.token}` });
    case "API_KEY":
      return staticCredentials({ [authentication.header_name]: authentication.api_key });
    case "OAUTH_CLIENT_CREDENTIALS":
      return oauthCredentials(authentication, monitor, context);
    case "SIGV4":
      return sigV4Credentials(authentication, context);
  }
}
