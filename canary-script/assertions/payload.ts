import { nestingOf } from "../../model/json-nesting";
import { compileJsonPath } from "../../model/json-path";
import { LIMITS } from "../../model/limits";
import { CheckFailure } from "../engine/verdict";
import { withinMs } from "./bounded";

const LONG_INTEGER = /[:,[]\s*-?\d{16,}\s*[,\]}]|^\s*-?\d{16,}\s*$/;

/** Whole numbers that a double cannot hold become their digits, so that two different ids never compare equal. */
async function parseExactly(text: string): Promise<unknown> {
  if (!LONG_INTEGER.test(text)) return JSON.parse(text);
  const { parse } = await import("lossless-json");
  const parseNumber = (digits: string): unknown =>
    /^-?\d+$/.test(digits) && !Number.isSafeInteger(Number(digits)) ? digits : Number(digits);
  return parse(text, null, { parseNumber, onDuplicateKey: ({ newValue }) => newValue });
}

async function parseWithinLimits(text: string): Promise<unknown> {
  const { depth, containers } = nestingOf(text);
  if (depth > LIMITS.jsonDepth)
    throw new CheckFailure("content", `the body's JSON nests more than ${LIMITS.jsonDepth} deep`);
  if (containers > LIMITS.jsonContainers)
    throw new CheckFailure("content", `the body's JSON has more than ${LIMITS.jsonContainers} objects and arrays`);
  return parseExactly(text).catch(() => {
    throw new CheckFailure("content", "the body is not valid JSON", { observed: text });
  });
}

/** What a response holds, for assertions and extractors to read as text or as JSON. */
export class Payload {
  private parsed: Promise<unknown> | undefined;

  constructor(
    readonly text: string,
    document?: unknown,
  ) {
    if (document !== undefined) this.parsed = Promise.resolve(document);
  }

  json(): Promise<unknown> {
    return (this.parsed ??= parseWithinLimits(this.text));
  }

  async select(path: string, withinDeadlineMs: number): Promise<unknown[]> {
    const document = await this.json();
    const select = compileJsonPath(path);
    // Only a descent or a filter can take longer than the parse did.
    if (!/\.\.|\?/.test(path)) return select(document);
    const found = withinMs(Math.min(LIMITS.jsonPathMs, withinDeadlineMs), () => select(document));
    if (!found) throw new CheckFailure("content", "a JSONPath took too long on this body");
    return found.value;
  }
}

export function asText(value: unknown): string {
  return typeof value === "string" ? value : typeof value === "number" ? String(value) : JSON.stringify(value);
}
