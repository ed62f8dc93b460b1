import type { ChannelOf } from "../../../model/schema/channels";
import type { Driver } from "../driver";
import { chatPartsOf, linesOf, type Part } from "../layout";
import { breakMarkup, HAIR_SPACE } from "../markup";
import { isPinging, type Link } from "../message";

const TEXT_OBJECT_LIMIT = 3000;
/** Each takes two blocks, and a message can have 50. */
const ENTRIES_IN_FULL = 20;

/** Slack asks for exactly these three to be escaped, which also stops <!channel> from notifying anyone. */
const escape = (text: string): string => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const plain = (text: string): object => ({ type: "section", text: { type: "plain_text", text, emoji: false } });
const marked = (text: string): object => ({ type: "section", text: { type: "mrkdwn", text, verbatim: true } });
const link = ({ label, url }: Link): string => `<${escape(url).replaceAll("|", "%7C")}|${label}>`;

function pingOf(mention: string): string {
  const id = mention.replace(/^@/, "");
  if (["here", "channel", "everyone"].includes(id)) return `<!${id}>`;
  if (id.startsWith("S")) return `<!subteam^${id}>`;
  // What is left with no capital is a name on Mattermost.
  return /^[UW]/.test(id) ? `<@${id}>` : mention;
}

/** Lines that follow one another share a block. */
function blocksOf(parts: readonly Part[]): object[] {
  const joined: Part[] = [];
  for (const part of parts) {
    const last = joined.at(-1);
    if (typeof part === "string" && typeof last === "string") joined.splice(-1, 1, `${last}\n${part}`);
    else joined.push(part);
  }
  return joined.map((part) => (typeof part === "string" ? plain(part) : marked(part.map(link).join(" · "))));
}

export const slack: Driver<ChannelOf<"slack">> = {
  gapMs: 1000,
  post({ webhook_url, mention = [] }, message) {
    const pings = isPinging(message) && mention.length > 0 ? [mention.map(pingOf).join(" ")] : [];
    const { headline, parts } = chatPartsOf(message, {
      limit: TEXT_OBJECT_LIMIT,
      escape,
      entriesInFull: ENTRIES_IN_FULL,
    });
    const blocks = [plain(headline), ...blocksOf(parts), ...pings.map(marked)];
    // Mattermost takes Slack's webhooks. It shows only `text`, in which it reads Markdown and mentions.
    const fallback = chatPartsOf(message, {
      limit: TEXT_OBJECT_LIMIT,
      escape: (line) => breakMarkup(line, HAIR_SPACE),
    });
    const text = [...[fallback.headline, ...linesOf(fallback.parts)].map(escape), ...pings].join("\n");
    return { url: webhook_url, body: JSON.stringify({ text, mrkdwn: false, unfurl_links: false, blocks }) };
  },
};
