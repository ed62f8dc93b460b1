import type { ChannelOf } from "../../../model/schema/channels";
import { withPath, type Driver } from "../driver";
import { textOf } from "../layout";
import { headlineOf } from "../message";

// Gotify sets no limit. This much is still readable on a phone.
const MESSAGE_LIMIT = 4000;
// From 8 up, the Android app interrupts with a pop-up.
const NORMAL_PRIORITY = 4;

export const gotify: Driver<ChannelOf<"gotify">> = {
  gapMs: 0,
  post({ api_url, token, priority }, message) {
    const body = {
      title: headlineOf(message),
      message: textOf(message, { limit: MESSAGE_LIMIT }),
      priority: message.tone === "down" ? priority : Math.min(priority, NORMAL_PRIORITY),
      extras: { "client::notification": { click: { url: message.url } } },
    };
    return { url: withPath(api_url, "/message"), body: JSON.stringify(body), headers: { "X-Gotify-Key": token } };
  },
};
