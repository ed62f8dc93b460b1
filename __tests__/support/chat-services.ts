// Loopback stand-ins for the notification services. Each refuses what its documentation says that it refuses.
import { createHmac } from "node:crypto";
import { httpServer } from "./servers";

function need(holds, complaint) {
  if (!holds) throw new Error(complaint);
}

/** What a person sees of text in which a service reads mentions and formatting. */
function asText(text) {
  need(!/[<@](?!\u200B)/.test(text), "could be read as a mention or a link");
  need(!/(\*|\b_)(?![\u200A\u200B])[^]*(\*|_\b)/.test(text.replace(/\B_\B/g, "")), "could be read as formatting");
  return text.replace(/[\u200A\u200B]/g, "");
}

const ROUTING_KEY = "k".repeat(32);

/** `read` gives the text that a person would see. `busy` is the service's own 429, asking for a short wait. */
const SERVICES = {
  slack: {
    settings: { webhook_url: "${AWS_SSM:url}" },
    busy: [{ "Retry-After": "1" }, "rate_limited"],
    read({ text, blocks }) {
      const objects = blocks.flatMap((block) => block.elements ?? block.text);
      need(
        text && blocks.length <= 50 && objects.every((object) => object.text.length >= 1 && object.text.length <= 3000),
        "invalid_blocks",
      );
      need(
        objects.every(({ type, verbatim }) => type === "plain_text" || verbatim),
        "mentions would be linked",
      );
      const unpinged = text.replace(/\n(<[@!][\w^]+> ?)+$/, "");
      const plain = objects
        .filter(({ type }) => type === "plain_text")
        .map((object) => object.text)
        .join("\n");
      need(!/[<>]|&(?!amp;|lt;|gt;)/.test(plain + unpinged), "unescaped");
      need(asText(unpinged).startsWith(plain.split("\n")[0]), "Mattermost, which has no blocks, would show less");
      return plain.replaceAll("&lt;", "<").replaceAll("&gt;", ">").replaceAll("&amp;", "&");
    },
  },
  discord: {
    settings: { webhook_url: "${AWS_SSM:url}" },
    busy: [{}, '{"retry_after":0.3}'],
    read({ content, allowed_mentions }, request) {
      need(request.url === "/hook?thread_id=1&wait=true", "the message might not be saved");
      need(content.length <= 2000, "too long");
      need(allowed_mentions.parse.length === 0 || /\n.*@(here|everyone)[^\n]*$/.test(content), "would ping");
      need(
        !/[_*~|`]/.test(content.replace(/\\.|\(<http\S+>\)/g, "").replaceAll("**", "")),
        "would be read as Markdown",
      );
      return content.replace(/\\(.)/g, "$1");
    },
  },
  teams: {
    settings: { webhook_url: "${AWS_SSM:url}" },
    status: 202,
    busy: [{ "Retry-After": "1" }, ""],
    read({ type, attachments: [{ contentType, content }] }, request) {
      need(
        type === "message" &&
          contentType === "application/vnd.microsoft.card.adaptive" &&
          content.type === "AdaptiveCard" &&
          content.version === "1.4",
        "not a card",
      );
      need(request.body.length * 2 <= 28_000, "too large");
      const marked = content.body.flatMap(({ type, text }) => (type === "TextBlock" ? text.split(" ") : []));
      need(
        String(marked) === String(content.msteams?.entities.map(({ text }) => text) ?? []),
        "Markdown, or no mention",
      );
      return content.body
        .flatMap(({ inlines = [] }) => inlines.map((run) => (need(run.type === "TextRun", "Markdown"), run.text)))
        .join("\n");
    },
  },
  telegram: {
    settings: { bot_token: "${AWS_SSM:token}", chat_id: "-100" },
    usesApiUrl: true,
    busy: [{}, '{"ok":false,"error_code":429,"parameters":{"retry_after":1}}'],
    read({ chat_id, text, parse_mode, entities }, request) {
      need(
        request.url === "/bots3cret-token/sendMessage" && chat_id === "-100" && !parse_mode && text.length <= 4096,
        "Bad Request",
      );
      for (const mention of text.replace(/(\n@\w+)+$/, "").matchAll(/@\w+/g))
        need(
          entities.some(({ type, offset }) => type === "code" && offset === mention.index),
          "would ping",
        );
      return text;
    },
  },
  ntfy: {
    settings: { topic: "alerts", token: "${AWS_SSM:token}" },
    usesApiUrl: true,
    busy: [{}, '{"code":42901}'],
    read({ topic, title, message, priority, markdown }, request) {
      need(
        request.url === "/" && topic === "alerts" && request.headers.authorization === "Bearer s3cret-token",
        "not found",
      );
      need(Buffer.byteLength(message) <= 4096 && priority >= 1 && priority <= 5 && !markdown, "too large");
      return `${title}\n${message}`;
    },
  },
  pagerduty: {
    settings: { routing_key: "${AWS_SSM:routing}" },
    usesApiUrl: true,
    status: 202,
    busy: [{ "Retry-After": "1" }, ""],
    read({ routing_key, event_action, dedup_key, payload }, request, open) {
      need(request.url === "/v2/enqueue" && routing_key === ROUTING_KEY && dedup_key.length <= 255, "invalid event");
      need(
        payload.summary.length <= 1024 &&
          payload.source &&
          ["critical", "error", "warning", "info"].includes(payload.severity),
        "invalid payload",
      );
      need(
        {
          trigger: () => open.add(dedup_key),
          acknowledge: () => open.has(dedup_key),
          resolve: () => open.delete(dedup_key),
        }[event_action](),
        "no such incident",
      );
      return payload.summary;
    },
  },
  pushover: {
    settings: { token: "${AWS_SSM:token}", user: "${AWS_SSM:routing}" },
    usesApiUrl: true,
    busy: [{ "Retry-After": "1" }, '{"status":0}'],
    read({ token, user, title, message, priority, retry, expire, html }, request) {
      need(request.url === "/1/messages.json" && token === "s3cret-token" && user === ROUTING_KEY, "invalid token");
      need(message && [...message].length <= 1024 && [...title].length <= 250 && !html, "too long, or read as HTML");
      need(Math.abs(priority) <= 2 && (priority < 2 || (retry >= 30 && expire <= 10_800)), "invalid priority");
      return `${title}\n${message}`;
    },
  },
  gotify: {
    settings: { token: "${AWS_SSM:token}" },
    usesApiUrl: true,
    busy: [{ "Retry-After": "1" }, ""],
    read({ title, message, priority, extras }, request) {
      need(request.url === "/message" && request.headers["x-gotify-key"] === "s3cret-token", "Unauthorized");
      need(message && Number.isInteger(priority) && !extras["client::display"], "no message, or read as Markdown");
      return `${title}\n${message}`;
    },
  },
  google_chat: {
    settings: { webhook_url: "${AWS_SSM:url}" },
    busy: [{ "Retry-After": "1" }, '{"error":{"status":"RESOURCE_EXHAUSTED"}}'],
    read({ text }, request) {
      need(request.url === "/hook?thread_id=1" && text.length <= 4000, "INVALID_ARGUMENT");
      return asText(text.replace(/\n(<users\/\w+> ?)+$/, ""));
    },
  },
  apprise: {
    settings: { key: "${AWS_SSM:token}" },
    usesApiUrl: true,
    busy: [{ "Retry-After": "1" }, ""],
    read({ title, body, type, format, tag }, request) {
      need(request.url === "/notify/s3cret-token" && body && format === "text", "Bad Request");
      need(["info", "success", "warning", "failure"].includes(type), "invalid type");
      need(tag, "only the untagged services would get it");
      return asText(`${title}\n${body}`);
    },
  },
  webhook: {
    settings: { webhook_url: "${AWS_SSM:url}", signing_secret: "${AWS_SSM:token}" },
    busy: [{ "Retry-After": "1" }, ""],
    read({ version, events, title }, { headers, body }) {
      const signature = createHmac("sha256", "s3cret-token")
        .update(`${headers["x-perch-timestamp"]}.${body}`)
        .digest("hex");
      need(version === 1 && headers["x-perch-signature"] === `sha256=${signature}`, "bad signature");
      return [
        title,
        ...events.map(
          ({ display_name, reason, duration_seconds }) =>
            `${display_name} ${reason} after ${duration_seconds / 3600} h`,
        ),
      ].join("\n");
    },
  },
};

export const CHANNEL_TYPES = Object.keys(SERVICES);

/** With `busyAtFirst` the first request gets a 429. */
export async function chatService(type, { busyAtFirst = false } = {}) {
  const { settings, usesApiUrl, status = 200, busy, read } = SERVICES[type];
  const [seen, complaints, open] = [[], [], new Set()];
  const server = await httpServer((request, response, count) => {
    if (busyAtFirst && count === 1) return response.writeHead(429, busy[0]).end(busy[1]);
    try {
      need(request.method === "POST" && request.headers["content-type"] === "application/json", "not a JSON POST");
      seen.push(read(JSON.parse(request.body), request, open));
      response.writeHead(status).end("ok");
    } catch (error) {
      complaints.push(error.message);
      response.writeHead(400).end(error.message);
    }
  });
  return {
    seen,
    complaints,
    open,
    requests: server.requests,
    channel: { type, ...settings, ...(usesApiUrl && { api_url: server.url }) },
    secrets: {
      PERCH_SECRET_URL: `${server.url}/hook?thread_id=1\n`,
      PERCH_SECRET_TOKEN: "s3cret-token",
      PERCH_SECRET_ROUTING: ROUTING_KEY,
    },
  };
}
