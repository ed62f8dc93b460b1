// Quick scans of a tfvars file. The real parser is slow, so size limits are checked here first, and it gives no lines.
import { addChild, type Lines } from "../diagnostics/lines";

// Each pattern also matches when unterminated, which keeps the scan linear on a broken file.
const STRING = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?/;
const COMMENT = /(?:#|\/\/)[^\n]*|\/\*[^]*?(?:\*\/|$)/;
const HEREDOC = /<<-?(?<marker>[\w-]+)\r?(?=\n)[^]*?(?:\n[ \t]*\k<marker>[ \t\r]*(?=\n)|$)/;
const TOKEN = new RegExp(`${STRING.source}|${COMMENT.source}|${HEREDOC.source}|[\\p{L}\\w-]+|[()[\\]{}=,\\n]`, "gu");

export interface Outline {
  depth: number;
  /** The number of objects directly in the `monitors` list. */
  monitors: number;
  /** Top-level keys that have a brace and no equals sign. hcl2json takes these, where Terraform refuses them. */
  blocks: string[];
}

export function outlineOf(text: string): Outline {
  const outline: Outline = { depth: 0, monitors: 0, blocks: [] };
  let [level, lineEnd] = [0, -1];
  let statement = { key: "", assigned: true };
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (level === 0 && /^[\w-]/.test(token) && index > lineEnd) {
      statement = { key: token, assigned: false };
      lineEnd = (text.indexOf("\n", index) + 1 || text.length + 1) - 1;
    } else if (token === "=") statement.assigned = true;
    else if ("([{".includes(token)) {
      if (token === "{" && level === 0 && !statement.assigned) outline.blocks.push(statement.key);
      if (token === "{" && level === 1 && statement.key === "monitors") outline.monitors++;
      outline.depth = Math.max(outline.depth, ++level);
    } else if (")]}".includes(token)) level = Math.max(0, level - 1);
  }
  return outline;
}

export interface RepeatedKey {
  key: string;
  line: number;
  earlierLine: number | undefined;
}

interface OpenBracket {
  bracket: string;
  lines: Lines;
  /** The key or the item that is being read. Undefined between two. */
  entry?: Lines;
}

/** The line of every key and item in a file whose syntax is valid, and the keys that an object has twice. */
export function hclLines(text: string): { lines: Lines; repeatedKeys: RepeatedKey[] } {
  const root: OpenBracket = { bracket: "{", lines: {} };
  const open: OpenBracket[] = [];
  const repeatedKeys: RepeatedKey[] = [];
  let line = 1;

  const startEntry = ({ bracket, lines }: OpenBracket, token: string): Lines => {
    if (bracket === "(") return lines;
    if (bracket === "[") return addChild(lines, lines.children?.size ?? 0, { line });
    const key = token.replace(/^"|"$/g, "");
    const earlier = lines.children?.get(key);
    if (earlier && token !== "(") repeatedKeys.push({ key, line, earlierLine: earlier.line });
    return addChild(lines, key, { line });
  };

  for (const { 0: token } of text.matchAll(TOKEN)) {
    const inside = open.at(-1) ?? root;
    if (token === "," || (token === "\n" && inside.bracket === "{")) inside.entry = undefined;
    else if (")]}".includes(token)) open.pop();
    else if (!/^[#/\n]/.test(token)) {
      inside.entry ??= startEntry(inside, token);
      if ("([{".includes(token)) open.push({ bracket: token, lines: inside.entry });
    }
    if (token.includes("\n")) line += token.split("\n").length - 1;
  }
  return { lines: root.lines, repeatedKeys };
}
