// What people write in an incident or a maintenance window: paragraphs, lists and links. All else is text, so that a
// pasted log line or stack trace shows as it is. The page bundles this file, so it must need nothing from Node.
import { escapeMarkup } from "../util/text";

export const MAX_MESSAGE_LENGTH = 20_000;

export interface Link {
  text: string;
  url: string;
}

export type Line = (string | Link)[];

/** `lines` are a paragraph's lines, or a list's items. */
export interface Block {
  tag: "p" | "ul" | "ol";
  /** The number of a numbered list's first item. */
  start?: number;
  lines: Line[];
}

const LIST_ITEM = /^\s*(?:[-*•]|(\d{1,3})[.)])\s+(?=\S)/;
const LABELLED_LINK = /\[([^[\]]+)\]\(((?:https?:\/\/|mailto:)(?:[^\s()]|\([^\s()]*\))+)\)/;
// Chinese and Japanese put no space after a URL, so their punctuation and kana end it too.
const BARE_URL = /\bhttps?:\/\/(?:[^\s<>"“”«»()[\]\u3000-\u30ff\uff00-\uffef]|\([^\s()]*\)|\[[^\s[\]]*\])+/;
const LINK = new RegExp(`${LABELLED_LINK.source}|${BARE_URL.source}`, "gi");

/** Punctuation at the end belongs to the sentence. */
function withoutPunctuation(url: string): string {
  let end = url.length;
  while (".,;:!?'’*".includes(url.charAt(end - 1))) end--;
  return url.slice(0, end);
}

function parseLine(text: string): Line {
  const line: Line = [];
  let position = 0;
  for (const match of text.matchAll(LINK)) {
    const [whole, label, target] = match;
    const url = target ?? withoutPunctuation(whole);
    if (url.endsWith("://")) continue;
    line.push(text.slice(position, match.index), { text: label ?? url, url });
    position = match.index + (target ? whole : url).length;
  }
  return [...line, text.slice(position)].filter((part) => part !== "");
}

export function parseMessage(message: string): Block[] {
  const blocks: Block[] = [];
  let open: Block | undefined;
  for (const text of message.split(/\r\n?|\n/)) {
    const item = LIST_ITEM.exec(text);
    if (text.trim() === "") open = undefined;
    else if (!item && open && open.tag !== "p" && /^\s/.test(text))
      open.lines.at(-1)?.push(...parseLine(` ${text.trim()}`));
    else {
      const tag = !item ? "p" : item[1] ? "ol" : "ul";
      if (open?.tag !== tag) blocks.push((open = { tag, start: item?.[1] ? Number(item[1]) : undefined, lines: [] }));
      open.lines.push(parseLine(text.slice(item?.[0].length).trim()));
    }
  }
  return blocks;
}

/** For a reader that shows no markup. A labelled link becomes its text, with its URL in brackets. */
export function messageText(message: string): string {
  return message.replace(new RegExp(LABELLED_LINK, "gi"), "$1 ($2)");
}

function lineHtml(line: Line): string {
  const partHtml = (part: Line[number]): string =>
    typeof part === "string"
      ? escapeMarkup(part)
      : `<a href="${escapeMarkup(part.url)}">${escapeMarkup(part.text)}</a>`;
  return line.map(partHtml).join("");
}

export function messageHtml(message: string): string {
  const blockHtml = ({ tag, start = 1, lines }: Block): string => {
    const content =
      tag === "p" ? lines.map(lineHtml).join("<br>") : `<li>${lines.map(lineHtml).join("</li><li>")}</li>`;
    return `<${tag}${start === 1 ? "" : ` start="${start}"`}>${content}</${tag}>`;
  };
  return parseMessage(message).map(blockHtml).join("");
}
