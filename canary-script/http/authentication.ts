import type { HttpMonitor } from "../../model/schema/monitors";
import type { ProbeContext } from "../engine/probe";
import type { HttpRequest } from "./client";
import { basicAuthorization } from "./basic";
import { oauthCredentials } from "./oauth";
import { sigV4Credentials } from "./sigv4";

export interface Credentials {
  /** Asked for each request to the monitor's own origin, since a signature covers the URL. */
  headersFor(request: HttpRequest): Promise<Record<string, string>>;
  /** Drops credentials that were kept from an earlier run. True if there were any, so that a retry may do better. */
  forget?(): boolean;
}

const fixed = (headers: Record<string, string>): Credentials => ({ headersFor: () => Promise.resolve(headers) });

function percentDecode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

export async function credentialsFor(
  monitor: HttpMonitor,
  url: URL,
  context: ProbeContext<HttpMonitor>,
): Promise<Credentials | undefined> {
  const { authentication } = monitor;
  switch (authentication?.type) {
    case undefined:
    case "NONE":
      if (!url.username && !url.password) return undefined;
      return fixed({
        Authorization: basicAuthorization(percentDecode(url.username), percentDecode(url.password), context.mask),
      });
    case "BASIC":
      return fixed({
        Authorization: basicAuthorization(authentication.username, authentication.password, context.mask),
      });
    case "BEARER":
      return fixed({ Authorization: `Bearer ${authentication.token}` });
    case "API_KEY":
      return fixed({ [authentication.header_name]: authentication.api_key });
    case "OAUTH_CLIENT_CREDENTIALS":
      return oauthCredentials(authentication, monitor, context);
    case "SIGV4":
      return sigV4Credentials(authentication, context);
  }
}
