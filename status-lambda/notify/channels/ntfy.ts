import type { ChannelOf } from "../../../model/schema/channels";
import { withPath, type Driver } from "../driver";
import { textOf } from "../layout";

// A message over 4,096 bytes would become an attachment, and JSON's escapes count toward the request's own limit.
const MESSAGE_BYTES = 4000;
const DAILY_QUOTA = 42908;
const TAGS = { down: "red_circle", warning: "yellow_circle", info: "large_blue_circle", ok: "green_circle" };

export const ntfy: Driver<ChannelOf<"ntfy">> = {
  gapMs: 100,
  // ntfy sends no Retry-After. Once the burst allowance is used up, it accepts one message every five seconds.
  retryAfterSeconds: ({ json }) => (json.code === DAILY_QUOTA ? 3600 : 5),
  post({ api_url, topic, token }, message) {
    const { title, tone, url, ackUrl, alerts } = message;
    const label = alerts.filter((alert) => alert.ackUrl).length > 1 ? "Acknowledge all" : "Acknowledge";
    const body = {
      topic,
      title,
      message: textOf(message, { limit: MESSAGE_BYTES, sizeOf: (line) => Buffer.byteLength(JSON.stringify(line)) }),
      click: url,
      priority: tone === "down" ? 4 : 3,
      tags: [TAGS[tone]],
      actions: ackUrl && [{ action: "http", label, url: ackUrl, method: "POST", clear: true }],
    };
    // JSON goes to the server's root, not to the topic's URL.
    return {
      url: withPath(api_url, "/"),
      body: JSON.stringify(body),
      headers: token ? { Authorization: `Bearer ${token}` } : undefined,
    };
  },
};
