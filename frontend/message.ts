import { parseMessage, type Block, type Line } from "../model/formats/message";
import { h, type Child } from "./dom";

const EXCERPT_LENGTH = 500;

const lineOf = (line: Line): Child =>
  line.map((part) => (typeof part === "string" ? part : h("a", { href: part.url, rel: "noreferrer" }, part.text)));

function blockOf({ tag, start, lines }: Block): HTMLElement {
  return h(
    tag,
    { start },
    lines.map((line, index) => (tag === "p" ? [index > 0 && h("br"), lineOf(line)] : h("li", {}, lineOf(line)))),
  );
}

/** With `readMore`, a long message stops after the block that passes the excerpt's length. */
export function messageElement(message: string, readMore?: HTMLElement): HTMLElement {
  const blocks = parseMessage(message).map(blockOf);
  let length = 0;
  const last = blocks.findIndex(({ textContent }) => (length += textContent?.length ?? 0) > EXCERPT_LENGTH);
  const isCut = readMore && last !== -1 && last < blocks.length - 1;
  return h("div", "prose", isCut ? [blocks.slice(0, last + 1), h("p", {}, readMore)] : blocks);
}
