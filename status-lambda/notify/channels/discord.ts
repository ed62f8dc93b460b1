import type { ChannelOf } from "../../../model/schema/channels";
import { escapeMarkdown } from "../../../model/util/text";
import type { Driver } from "../driver";
import { chatPartsOf } from "../layout";
import { ZERO_WIDTH_SPACE } from "../markup";
import { mentionsIn, type Link } from "../message";

const CONTENT_LIMIT = 2000;
const HIDE_LINK_PREVIEWS = 4;
const NEEDS_THREAD = 220_001;
/** For the headline's bold, and the brackets of every link that a message can have. */
const ROOM_FOR_MARKUP = 300;

const isCrowd = (mention: string): boolean => mention === "here" || mention === "everyone";
const markdownLink = ({ label, url }: Link): string => `[${label}](<${url}>)`;

/** Discord pings whatever the text mentions, unless it is told otherwise. */
function allowed(mentions: readonly string[]): object {
  if (mentions.length === 0) return { parse: [] };
  return {
    parse: mentions.some(isCrowd) ? ["everyone"] : [],
    users: mentions.filter((each) => /^\d/.test(each)),
    roles: mentions.filter((each) => each.startsWith("&")).map((each) => each.slice(1)),
  };
}

export const discord: Driver<ChannelOf<"discord">> = {
  gapMs: 500,
  isFinal: ({ status }) => status === 404,
  remedy: ({ json }) =>
    json.code === NEEDS_THREAD
      ? { advice: "this is a forum, so add ?thread_id= and a post's id to webhook_url" }
      : undefined,
  retryAfterSeconds: ({ json }) => json.retry_after,
  post(channel, message) {
    const mentions = mentionsIn(message, channel);
    const pings = mentions.map((each) => (isCrowd(each) ? `@${each}` : `<@${each}>`)).join(" ");
    // Allowing @here would allow it in a name or a response too.
    const breakCrowds = (text: string): string => text.replace(/@(?=here|everyone)/g, `@${ZERO_WIDTH_SPACE}`);
    const escape = (text: string): string => escapeMarkdown(mentions.some(isCrowd) ? breakCrowds(text) : text);
    const { headline, parts } = chatPartsOf(message, { limit: CONTENT_LIMIT - pings.length - ROOM_FOR_MARKUP, escape });
    const lines = parts.map((part) => (typeof part === "string" ? part : part.map(markdownLink).join(" · ")));
    // Without wait=true, Discord answers 204 even for a message that it did not save.
    const url = new URL(channel.webhook_url);
    url.searchParams.set("wait", "true");
    const content = [`**${headline}**`, ...lines, pings].filter(Boolean).join("\n");
    return {
      url: url.href,
      body: JSON.stringify({ content, allowed_mentions: allowed(mentions), flags: HIDE_LINK_PREVIEWS }),
    };
  },
};
