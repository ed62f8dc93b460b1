import type { ChannelOf } from "../../../model/schema/channels";
import { isRecord } from "../../../model/util/collections";
import { withPath, type Driver } from "../driver";
import { fitLines, headlineOf } from "../message";

const TEXT_LIMIT = 4096;

export const telegram: Driver<ChannelOf<"telegram">> = {
  // A group takes 20 messages a minute.
  gapMs: 3000,
  retryAfterSeconds: ({ json }) => isRecord(json.parameters) && json.parameters.retry_after,
  remedy({ json: { parameters } }) {
    const id = isRecord(parameters) && parameters.migrate_to_chat_id;
    if (typeof id !== "number") return undefined;
    return { advice: `the group has a new id, so set chat_id to "${id}"`, settings: { chat_id: String(id) } };
  },
  post({ api_url, bot_token, chat_id, message_thread_id }, message) {
    const headline = headlineOf(message);
    const text = [
      headline,
      ...fitLines(message.lines, TEXT_LIMIT - headline.length - message.url.length - 2),
      message.url,
    ].join("\n");
    // With no parse_mode nothing needs escaping. No field turns @names off, but Telegram finds none inside code.
    const entities = [...text.matchAll(/@\w+/g)].map((mention) => ({
      type: "code",
      offset: mention.index,
      length: mention[0].length,
    }));
    const body = { chat_id, message_thread_id, text, entities, link_preview_options: { is_disabled: true } };
    return { url: withPath(api_url, `/bot${bot_token}/sendMessage`), body: JSON.stringify(body) };
  },
};
