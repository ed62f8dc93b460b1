import type { ChannelOf } from "../../../model/schema/channels";
import { truncate } from "../../../model/util/text";
import { withPath, type Driver } from "../driver";
import { textOf } from "../layout";
import { headlineOf } from "../message";

const MESSAGE_LIMIT = 1024;
const TITLE_LIMIT = 250;
const NORMAL = 0;
const EMERGENCY = 2;
/** Pushover requires these with the emergency priority: it rings every `retry` seconds until `expire`, or until acknowledged. */
const EMERGENCY_REPEATS = { retry: 60, expire: 3600 };

export const pushover: Driver<ChannelOf<"pushover">> = {
  gapMs: 500,
  post({ api_url, token, user, device, sound, priority: downPriority }, message) {
    const priority = message.tone === "down" && !message.test ? downPriority : Math.min(downPriority, NORMAL);
    const body = {
      token,
      user,
      device,
      sound,
      title: truncate(headlineOf(message), TITLE_LIMIT),
      message: textOf(
        { ...message, links: message.links.filter(({ url }) => url !== message.url) },
        { limit: MESSAGE_LIMIT },
      ),
      url: message.url,
      url_title: "Status page",
      priority,
      ...(priority === EMERGENCY && EMERGENCY_REPEATS),
    };
    return { url: withPath(api_url, "/1/messages.json"), body: JSON.stringify(body) };
  },
};
