import type { ChannelOf } from "../../../model/schema/channels";
import type { Driver } from "../driver";
import { breakMarkup, HAIR_SPACE } from "../markup";
import { fitLines, headlineOf } from "../message";

const TEXT_OBJECT_LIMIT = 3000;

/** Slack asks for exactly these three to be escaped, which also stops <!channel> from notifying anyone. */
const escape = (text: string): string => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const section = (text: string): object => ({ type: "section", text: { type: "plain_text", text, emoji: false } });

export const slack: Driver<ChannelOf<"slack">> = {
  gapMs: 1000,
  post(channel, message) {
    const headline = escape(headlineOf(message));
    const link = {
      type: "context",
      elements: [{ type: "mrkdwn", text: `<${escape(message.url)}|Status page>`, verbatim: true }],
    };
    const blocks = [
      section(headline),
      section(fitLines(message.lines.map(escape), TEXT_OBJECT_LIMIT).join("\n")),
      link,
    ];
    // Mattermost takes Slack's webhooks. It shows only `text`, in which it reads Markdown and mentions.
    const lines = [headlineOf(message), ...message.lines].map((line) => escape(breakMarkup(line, HAIR_SPACE)));
    const text = [...fitLines(lines, TEXT_OBJECT_LIMIT), escape(message.url)].join("\n");
    return {
      url: channel.webhook_url,
      body: JSON.stringify({ text, mrkdwn: false, unfurl_links: false, blocks }),
    };
  },
};
