import type { ChannelOf } from "../../../model/schema/channels";
import type { Driver } from "../driver";
import { fitLines, headlineOf } from "../message";

// A message may be about 28 KB, and Teams counts two bytes for a character.
const LINES_LIMIT = 11_000;

/** A TextRun is shown as it is, where a TextBlock would be read as Markdown. */
const paragraph = (text: string, style: object = {}): object => ({
  type: "RichTextBlock",
  inlines: [{ type: "TextRun", text, ...style }],
});

export const teams: Driver<ChannelOf<"teams">> = {
  gapMs: 250,
  post(channel, message) {
    const lines = fitLines(message.lines, LINES_LIMIT, (line) => Buffer.byteLength(JSON.stringify(paragraph(line))));
    const content = {
      $schema: "http://adaptivecards.io/schemas/adaptive-card.json",
      type: "AdaptiveCard",
      version: "1.4",
      body: [
        paragraph(headlineOf(message), { weight: "Bolder", size: "Medium" }),
        ...lines.map((line) => paragraph(line)),
      ],
      actions: [{ type: "Action.OpenUrl", title: "Status page", url: message.url }],
    };
    const attachments = [{ contentType: "application/vnd.microsoft.card.adaptive", content }];
    return { url: channel.webhook_url, body: JSON.stringify({ type: "message", attachments }) };
  },
};
