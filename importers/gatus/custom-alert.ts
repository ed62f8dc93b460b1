// Gatus's custom provider sends any request at all. Often it is to a service that Perch has a channel for.
import { channelHeaders } from "../common/channels";
import type { Keys } from "../common/draft";

interface CustomRequest {
  url?: string;
  body?: string;
  headers?: Record<string, string>;
}

/** Headers that word the message, as ntfy's do, would override what Perch sends. */
const wordsMessage = (name: string, value: string): boolean =>
  /^(x-)?(title|message|tags?|priority|markdown|click|actions?|icon)$/i.test(name) || /\[[A-Z_]+\]/.test(value);

function serviceAt(url: string, body: string): Keys | undefined {
  const [, origin = "", path = "", query] = /^(https?:\/\/[^/?]+)([^?]*?)\/?(\?.*)?$/i.exec(url.trim()) ?? [];
  if (origin.endsWith("//hooks.slack.com")) return { type: "slack", webhook_url: url };
  if (/\/\/discord(app)?\.com$/.test(origin) && /^\/api\/webhooks\/[^/]+\/[^/]+$/.test(path))
    return { type: "discord", webhook_url: url };
  // A query may hold a credential, and Perch could not send it.
  if (query !== undefined) return undefined;

  const topic = path ? /^\/([^/]+)$/.exec(path)?.[1] : /"topic"\s*:\s*"([^"]+)"/.exec(body)?.[1];
  if (/ntfy/i.test(origin) && topic) return { type: "ntfy", api_url: origin, topic };
  const key = /^\/notify\/([^/]+)$/.exec(path)?.[1];
  if (!/apprise/i.test(origin) || !key) return undefined;
  return { type: "apprise", api_url: origin, key, tag: /"tags?"\s*:\s*"([^"]+)"/.exec(body)?.[1] };
}

/** Undefined when the URL does not show which service it is. */
export function customChannel({ url = "", body = "", headers = {} }: CustomRequest): Keys | undefined {
  const service = serviceAt(url, body);
  const kept = Object.entries(headers).filter(([name, value]) => !wordsMessage(name, value));
  return service && { ...service, headers: channelHeaders(Object.fromEntries(kept)) };
}
