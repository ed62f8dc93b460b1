import { messageOf } from "../../util/errors";
import { addChild, sourceFile, type Lines, type SourceFile } from "../diagnostics/lines";
import { nestsTooDeep, TOO_DEEP } from "./depth-limit";
import { fail, labelOf } from "./read-file";

// eslint-disable-next-line @typescript-eslint/no-require-imports -- loaded on first use, as most configs have no YAML
const library = (): typeof import("yaml") => require("yaml") as typeof import("yaml");

/** YAML takes a lone CR for a line end, and the library does not. */
const withLineFeeds = (text: string): string => text.replace(/\r\n?/g, "\n");

/**
 * Reads each YAML document, with anchors and merge keys, as Go's and Node's usual readers do. With `asTyped` every
 * value but null stays text, so that `1.10` and `007` keep their digits.
 */
export function parseYamlDocuments(path: string, text: string, { asTyped = false } = {}): unknown[] {
  const { parseAllDocuments } = library();
  const scalars = asTyped ? { schema: "failsafe", customTags: ["null" as const] } : {};
  const lines = withLineFeeds(text);
  let values: unknown[];
  try {
    values = parseAllDocuments(lines, { ...scalars, merge: true, logLevel: "error" }).map((document): unknown => {
      if (document.errors[0]) throw document.errors[0];
      // The round trip through JSON copies values that anchors share, and throws on a circular anchor.
      return JSON.parse(JSON.stringify(document.toJS({ maxAliasCount: 100_000 }) ?? null));
    });
  } catch (error) {
    const hint = /^ *\u00A0|:\u00A0/m.test(lines) ? " It has no-break spaces. Replace them with plain ones." : "";
    fail(path, `that is not valid YAML: ${messageOf(error).split("\n")[0]?.replace(/:$/, "")}.${hint}`);
  }
  return values.some((value) => nestsTooDeep(value)) ? fail(path, TOO_DEEP) : values;
}

export function parseYaml(path: string, text: string, options: { asTyped?: boolean } = {}): unknown {
  const [value = null, ...others] = parseYamlDocuments(path, text, options);
  return others.length > 0 ? fail(path, "it holds several YAML documents. Give each its own file.") : value;
}

function yamlLines(text: string): Lines {
  const { isMap, isNode, isScalar, isSeq, LineCounter, parseDocument } = library();
  const lineCounter = new LineCounter();
  const linesOf = (node: unknown, start: unknown): Lines => {
    const lines: Lines = { line: isNode(start) && start.range ? lineCounter.linePos(start.range[0]).line : undefined };
    if (isSeq(node)) node.items.forEach((item, index) => addChild(lines, index, linesOf(item, item)));
    for (const { key, value } of isMap(node) ? node.items : [])
      if (isScalar(key)) addChild(lines, String(key.value), linesOf(value, key));
    return lines;
  };
  return linesOf(parseDocument(withLineFeeds(text), { lineCounter, schema: "failsafe" }).contents, undefined);
}

export function yamlFile(path: string, textOf: () => string): SourceFile {
  return sourceFile(labelOf(path), () => yamlLines(textOf()));
}
