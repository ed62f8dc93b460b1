import type { ChannelOf } from "../../../model/schema/channels";
import { escapeMarkdown } from "../../../model/util/text";
import type { Driver } from "../driver";
import { fitLines, headlineOf } from "../message";

const CONTENT_LIMIT = 2000;
const HIDE_LINK_PREVIEWS = 4;
const NEEDS_THREAD = 220_001;

export const discord: Driver<ChannelOf<"discord">> = {
  gapMs: 500,
  isFinal: ({ status }) => status === 404,
  remedy: ({ json }) =>
    json.code === NEEDS_THREAD
      ? { advice: "this is a forum, so add ?thread_id= and a post's id to webhook_url" }
      : undefined,
  retryAfterSeconds: ({ json }) => json.retry_after,
  post(channel, message) {
    const headline = `**${escapeMarkdown(headlineOf(message))}**`;
    const lines = fitLines(message.lines.map(escapeMarkdown), CONTENT_LIMIT - headline.length - message.url.length - 2);
    // Without wait=true, Discord answers 204 even for a message that it did not save.
    const url = new URL(channel.webhook_url);
    url.searchParams.set("wait", "true");
    const content = [headline, ...lines, message.url].join("\n");
    return {
      url: url.href,
      body: JSON.stringify({ content, allowed_mentions: { parse: [] }, flags: HIDE_LINK_PREVIEWS }),
    };
  },
};
