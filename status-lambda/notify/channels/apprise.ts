import type { ChannelOf } from "../../../model/schema/channels";
import { withPath, type Driver } from "../driver";
import { textOf } from "../layout";
import { breakMarkup, HAIR_SPACE } from "../markup";

// Apprise passes a long body on as it is, and many of the services behind it take no more than this.
const BODY_LIMIT = 2000;
const SOME_SERVICES_FAILED = 424;

/** Apprise hands text on as it is, to services that read Markdown and mentions in it. */
const escape = (text: string): string => breakMarkup(text, HAIR_SPACE);

export const apprise: Driver<ChannelOf<"apprise">> = {
  gapMs: 1000,
  nothingSentStatus: 204,
  // The reply's log has a "Sent" line for each service that got the message. Another try would repeat it on those.
  isFinal: ({ status, text }) => status === SOME_SERVICES_FAILED && /\bSent\b/.test(text),
  // With no tag, only the services that have none would get it.
  post({ api_url, key, tag = "all" }, message) {
    const { title, tone, test } = message;
    const body = textOf(message, { limit: BODY_LIMIT, escape });
    const type = test ? "info" : { down: "failure", warning: "warning", info: "info", ok: "success" }[tone];
    return {
      url: withPath(api_url, `/notify/${encodeURIComponent(key)}`),
      body: JSON.stringify({ title: escape(title), body, type, format: "text", tag }),
      headers: { Accept: "application/json", "X-Apprise-Log-Level": "info" },
    };
  },
};
