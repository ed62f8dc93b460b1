// Gatus's custom provider sends any request at all. Often it is to a service that Perch has a channel for.
import type { Keys } from "../common/draft";

interface CustomRequest {
  url?: string;
  body?: string;
  authorization?: string;
}

/** Undefined when the URL does not show which service it is. */
export function customChannel({ url = "", body = "", authorization }: CustomRequest): Keys | undefined {
  const [, origin = "", path = "", query] = /^(https?:\/\/[^/?]+)([^?]*?)\/?(\?.*)?$/i.exec(url.trim()) ?? [];
  if (origin.endsWith("//hooks.slack.com")) return { type: "slack", webhook_url: url };
  if (/\/\/discord(app)?\.com$/.test(origin) && /^\/api\/webhooks\/[^/]+\/[^/]+$/.test(path))
    return { type: "discord", webhook_url: url };
  // A credential that Perch could not send would lose every alert.
  const token = /^Bearer +(.+)/i.exec(authorization ?? "")?.[1];
  if (query !== undefined || (authorization && !token)) return undefined;

  const topic = path ? /^\/([^/]+)$/.exec(path)?.[1] : /"topic"\s*:\s*"([^"]+)"/.exec(body)?.[1];
  if (/ntfy/i.test(origin) && topic) return { type: "ntfy", api_url: origin, topic, token };
  const key = /^\/notify\/([^/]+)$/.exec(path)?.[1];
  if (!/apprise/i.test(origin) || !key || token) return undefined;
  return { type: "apprise", api_url: origin, key, tag: /"tags?"\s*:\s*"([^"]+)"/.exec(body)?.[1] };
}
