import type { ChannelOf } from "../../../model/schema/channels";
import type { Driver } from "../driver";
import { breakMarkup, ZERO_WIDTH_SPACE } from "../markup";
import { fitLines, headlineOf } from "../message";

const TEXT_LIMIT = 4000;

const escape = (text: string): string => breakMarkup(text, ZERO_WIDTH_SPACE);

export const googleChat: Driver<ChannelOf<"google_chat">> = {
  // One message a second for each space.
  gapMs: 1000,
  retryAfterSeconds: () => 2,
  post(channel, message) {
    const headline = escape(headlineOf(message));
    const lines = fitLines(message.lines.map(escape), TEXT_LIMIT - headline.length - message.url.length - 2);
    return { url: channel.webhook_url, body: JSON.stringify({ text: [headline, ...lines, message.url].join("\n") }) };
  },
};
