import type { ChannelOf } from "../../../model/schema/channels";
import type { Driver } from "../driver";
import { chatPartsOf } from "../layout";
import { mentionsIn, type Link } from "../message";

// A message may be about 28 KB, and Teams counts two bytes for a character.
const LINES_LIMIT = 11_000;

/** A TextRun is shown as it is, where a TextBlock would be read as Markdown. */
const paragraph = (text: string, style: object = {}): object => ({
  type: "RichTextBlock",
  inlines: [{ type: "TextRun", text, ...style }],
});

const buttons = (links: readonly Link[]): object => ({
  type: "ActionSet",
  actions: links.map(({ label, url }) => ({ type: "Action.OpenUrl", title: label, url })),
});

/** Teams pings when a TextBlock holds this entity's `text`. */
const entityOf = (id: string): { text: string; type: string; mentioned: object } => ({
  type: "mention",
  text: `<at>${id}</at>`,
  mentioned: { id, name: id },
});

export const teams: Driver<ChannelOf<"teams">> = {
  gapMs: 250,
  post(channel, message) {
    const entities = mentionsIn(message, channel).map(entityOf);
    const { headline, parts } = chatPartsOf(message, {
      limit: LINES_LIMIT - 2 * JSON.stringify(entities).length,
      sizeOf: (line) => Buffer.byteLength(JSON.stringify(paragraph(line))),
    });
    const pings = entities.map(({ text }) => text).join(" ");
    const content = {
      $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
      type: "AdaptiveCard",
      version: "1.4",
      body: [
        paragraph(headline, { weight: "Bolder", size: "Medium" }),
        ...parts.map((part) => (typeof part === "string" ? paragraph(part) : buttons(part))),
        ...(pings ? [{ type: "TextBlock", text: pings, wrap: true }] : []),
      ],
      ...(pings && { msteams: { entities } }),
    };
    const attachments = [{ contentType: "application/vnd.microsoft.card.adaptive", content }];
    return { url: channel.webhook_url, body: JSON.stringify({ type: "message", summary: headline, attachments }) };
  },
};
