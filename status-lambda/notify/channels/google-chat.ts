import type { ChannelOf } from "../../../model/schema/channels";
import type { Driver } from "../driver";
import { chatPartsOf, linesOf } from "../layout";
import { breakMarkup, ZERO_WIDTH_SPACE } from "../markup";
import { mentionsIn } from "../message";

const TEXT_LIMIT = 4000;

const escape = (text: string): string => breakMarkup(text, ZERO_WIDTH_SPACE);

export const googleChat: Driver<ChannelOf<"google_chat">> = {
  // One message a second for each space.
  gapMs: 1000,
  retryAfterSeconds: () => 2,
  post(channel, message) {
    const pings = mentionsIn(message, channel)
      .map((each) => `<users/${each.replace("users/", "")}>`)
      .join(" ");
    const { headline, parts } = chatPartsOf(message, { limit: TEXT_LIMIT - pings.length - 1, escape });
    const text = [headline, ...linesOf(parts), pings].filter(Boolean).join("\n");
    return { url: channel.webhook_url, body: JSON.stringify({ text }) };
  },
};
