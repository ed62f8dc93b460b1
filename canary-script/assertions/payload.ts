import { compileJsonPath } from "../../model/json/json-path";
import { nestingOf } from "../../model/json/nesting";
import { LIMITS } from "../../model/limits";
import type { Extractor } from "../../model/schema/assertions";
import { nameOf } from "../../model/util/errors";
import type { Attempt } from "../attempt/attempt";
import { ownWork } from "../attempt/stopwatch";
import { CheckFailure } from "../attempt/verdict";
import { parseExactly } from "./exact-json";
import { runBlocking } from "./time-limits";

interface Parsed {
  document: unknown;
  /** The most items in any one array or object. */
  widest: number;
}

const NARROW_PATH = { nextStep: "Narrow the path, or check a smaller document." };
const SMALLER_DOCUMENT = { nextStep: "Check a smaller document, or search it as text." };

const tooManyValues = (): CheckFailure =>
  new CheckFailure(
    "content",
    `a JSONPath would go through more than ${LIMITS.jsonPathValues} values at once`,
    NARROW_PATH,
  );

function parseWithinLimits(text: string): Parsed {
  const { depth, containers, widest } = nestingOf(text);
  if (depth > LIMITS.jsonDepth)
    throw new CheckFailure("content", `the body's JSON nests more than ${LIMITS.jsonDepth} deep`, SMALLER_DOCUMENT);
  if (containers > LIMITS.jsonContainers)
    throw new CheckFailure(
      "content",
      `the body's JSON has more than ${LIMITS.jsonContainers} objects and arrays`,
      SMALLER_DOCUMENT,
    );
  try {
    return { document: parseExactly(text), widest };
  } catch {
    throw new CheckFailure("content", "the body is not valid JSON", { observed: text });
  }
}

function collect(matches: Iterable<unknown>): unknown[] {
  const values: unknown[] = [];
  try {
    for (const value of matches) if (values.push(value) > LIMITS.jsonPathValues) throw tooManyValues();
  } catch (error) {
    // Inside a filter, the library spreads a query's matches into one call, and too many of them overflow the stack.
    if (nameOf(error) !== "RangeError") throw error;
    throw new CheckFailure("content", "a query inside a JSONPath filter has too many matches", NARROW_PATH);
  }
  return values;
}

/** What a response holds, for assertions and extractors to read as text or as JSON. */
export class Payload {
  private parsed: Parsed | undefined;

  constructor(
    readonly text: string,
    list?: unknown[],
  ) {
    if (list) this.parsed = { document: list, widest: list.length };
  }

  /** The texts that an extractor reads. Only an HTTP response has headers and cookies. */
  sourcesFor({ type = "BODY" }: Extractor): Payload[] {
    return type === "BODY" ? [this] : [];
  }

  json(): unknown {
    return this.parse().document;
  }

  async select(path: string, attempt: Attempt): Promise<unknown[]> {
    const { document, widest } = this.parse();
    const { singular, valuesIn } = compileJsonPath(path);
    if (singular) return [...valuesIn(document)];
    // The library allocates a node for every item of the array that it is searching, and a node is far larger than its value.
    if (widest > LIMITS.jsonPathValues) throw tooManyValues();
    const found = await runBlocking(LIMITS.jsonPathMs, attempt, () => collect(valuesIn(document)));
    if (!found) throw new CheckFailure("content", "a JSONPath took too long on this body", NARROW_PATH);
    return found.value;
  }

  private parse(): Parsed {
    return (this.parsed ??= ownWork(() => parseWithinLimits(this.text)));
  }
}

export function asText(value: unknown): string {
  return typeof value === "string" ? value : typeof value === "number" ? String(value) : JSON.stringify(value);
}
