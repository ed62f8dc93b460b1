import type { ChannelOf } from "../../../model/schema/channels";
import { isRecord } from "../../../model/util/collections";
import { withPath, type Driver } from "../driver";
import { chatPartsOf, linesOf } from "../layout";
import { mentionsIn } from "../message";

const TEXT_LIMIT = 4096;

const spanOf = (match: RegExpExecArray, start: number): object => ({
  offset: start + match.index,
  length: match[0].length,
});

export const telegram: Driver<ChannelOf<"telegram">> = {
  // A group takes 20 messages a minute.
  gapMs: 3000,
  retryAfterSeconds: ({ json }) => isRecord(json.parameters) && json.parameters.retry_after,
  remedy({ json: { parameters } }) {
    const id = isRecord(parameters) && parameters.migrate_to_chat_id;
    if (typeof id !== "number") return undefined;
    return { advice: `the group has a new id, so set chat_id to "${id}"`, settings: { chat_id: String(id) } };
  },
  post(channel, message) {
    const { api_url, bot_token, chat_id, message_thread_id } = channel;
    const pings = mentionsIn(message, channel)
      .map((each) => `\n@${each}`)
      .join("");
    const { headline, parts } = chatPartsOf(message, { limit: TEXT_LIMIT - pings.length });
    const told = [headline, ...linesOf(parts)].join("\n");
    const text = told + pings;
    // With no parse_mode nothing needs escaping. No field turns @names off, but Telegram finds none inside code or a URL.
    const entities = [
      ...[...told.matchAll(/(?<!: https?:\/\/\S*)@\w+/g)].map((name) => ({ type: "code", ...spanOf(name, 0) })),
      ...[...pings.matchAll(/@(\d+)/g)].map((id) => ({
        type: "text_link",
        url: `tg://user?id=${id[1]}`,
        ...spanOf(id, told.length),
      })),
    ];
    const body = { chat_id, message_thread_id, text, entities, link_preview_options: { is_disabled: true } };
    return { url: withPath(api_url, `/bot${bot_token}/sendMessage`), body: JSON.stringify(body) };
  },
};
