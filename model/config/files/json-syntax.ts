import { printParseErrorCode, visit } from "jsonc-parser";
import { nestingOf } from "../../json/nesting";
import { LIMITS } from "../../limits";
import { sum } from "../../util/collections";
import { addChild, type Lines } from "../diagnostics/lines";
import { quote } from "../diagnostics/problems";
import { TOO_DEEP } from "./depth-limit";

function syntaxProblem(code: string, found: string): string {
  if (/[“”‘’]/.test(found)) return 'curly quotes are not JSON. Replace them with straight ones (")';
  if (found.startsWith("'")) return 'JSON needs double quotes (")';
  if (found.startsWith("\u00A0")) return "there is a no-break space. Replace it with a plain one";
  if (found.startsWith("```")) return "that is a Markdown fence. Remove it, and the one at the end";
  if (code === "InvalidSymbol" && /^\w/.test(found)) return `${quote(found)} is not JSON. Put keys and text in quotes`;
  if (code === "CommaExpected" && found) return `a comma is missing before ${quote(found)}`;
  if (code === "InvalidCommentToken" || found.startsWith("#")) return "JSON has no comments. Remove it";
  if (code === "InvalidEscapeCharacter") return "a backslash in JSON must be doubled";
  if (/^[\]}]/.test(found) && /^(Value|PropertyName)Expected/.test(code))
    return `a value is missing before ${found[0]}. Remove the comma before it, if there is one`;
  return `${code.replace(/\B[A-Z]/g, " $&").toLowerCase()} at ${found ? quote(found) : "the end of the file"}`;
}

/** Calls `fail` at the first syntax error or duplicate key, with its line. */
function findError(text: string, fail: (problem: string) => never): void {
  const seen: Set<string>[] = [];
  visit(
    text,
    {
      onObjectBegin: () => void seen.push(new Set()),
      onObjectEnd: () => void seen.pop(),
      onObjectProperty(key, _offset, _length, line) {
        if (seen.at(-1)?.has(key)) fail(`line ${line + 1}: the key ${quote(key)} is given twice. Remove one.`);
        seen.at(-1)?.add(key);
      },
      onError(code, offset, length, line, column) {
        const problem = syntaxProblem(printParseErrorCode(code), text.slice(offset, offset + Math.min(length, 40)));
        fail(`line ${line + 1}, column ${column + 1}: ${problem}.`);
      },
    },
    { disallowComments: true },
  );
}

function countKeys(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const items = Object.values(value);
  return sum(items.map(countKeys)) + (Array.isArray(value) ? 0 : items.length);
}

/** Unlike JSON.parse alone, this names the line of an error and rejects a duplicate key. */
export function parseStrictJson(text: string, fail: (problem: string) => never): unknown {
  if (!text.trim()) fail("it is empty.");
  const { depth, keys } = nestingOf(text);
  if (depth > LIMITS.configDepth) fail(TOO_DEEP);
  try {
    const value: unknown = JSON.parse(text);
    // JSON.parse keeps one of each duplicate, so equal counts rule them out without the much slower search below.
    if (countKeys(value) === keys) return value;
  } catch {
    // The search gives a better message.
  }
  findError(text, fail);
  return JSON.parse(text);
}

/** The line of every key and item in valid JSON. */
export function jsonLines(text: string): Lines {
  const open: { lines: Lines; key?: Lines }[] = [];
  const root: Lines = {};
  const startValue = (line: number): Lines => {
    const inside = open.at(-1);
    if (!inside) return root;
    return inside.key ?? addChild(inside.lines, inside.lines.children?.size ?? 0, { line: line + 1 });
  };
  const begin = (_offset: number, _length: number, line: number): void => void open.push({ lines: startValue(line) });
  visit(text, {
    onObjectBegin: begin,
    onArrayBegin: begin,
    onObjectEnd: () => void open.pop(),
    onArrayEnd: () => void open.pop(),
    onLiteralValue: (_value, _offset, _length, line) => void startValue(line),
    onObjectProperty(key, _offset, _length, line) {
      const inside = open.at(-1);
      if (inside) inside.key = addChild(inside.lines, key, { line: line + 1 });
    },
  });
  return root;
}
