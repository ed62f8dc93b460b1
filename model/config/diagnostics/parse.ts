import type * as z from "zod";
import type { Path } from "../../util/collections";
import { coerce, typesOf, type Coercion } from "./coerce";
import type { Place } from "./problems";
import { suggestion } from "./suggestions";

const EXPECTED: Record<string, string> = {
  string: "give text in quotes",
  number: "give a number",
  boolean: "use true or false",
  array: "give a list, in [ ]",
  object: "give an object, in { }",
  record: "give an object, in { }",
};

function oneOf(choices: string[], typed: unknown): string {
  const hint = typeof typed === "string" ? suggestion(typed, choices) : "";
  return `use one of ${choices.join(", ")}${hint && `.${hint}`}`;
}

/** The message for an issue whose schema gives none of its own. */
const defaultMessage: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === "invalid_type") {
    const rule = EXPECTED[issue.expected];
    return issue.input === undefined ? `it is required, so ${rule}` : rule;
  }
  if (issue.code === "invalid_value") return oneOf(issue.values.map(String), issue.input);
  if (issue.code !== "invalid_union") return undefined;
  if (!issue.discriminator) return "give text, a number, true or false";
  const { options } = (issue.inst as z.ZodUnion).def;
  return oneOf(typesOf(options), (issue.input as { type?: unknown }).type);
};

// zod adds `async` to a copy of this. Unless it is already there, Node 20 gives each copy a hidden class of its own,
// which makes a long list a third slower to validate.
const PARSE_CONTEXT = { error: defaultMessage, async: false };

interface LocatedIssue {
  path: Path;
  issue: z.core.$ZodIssue;
}

function flattenIssue(issue: z.core.$ZodIssue, base: Path = []): LocatedIssue[] {
  const path = [...base, ...(issue.path as Path)];
  // A one-or-many value was coerced to a list, so only the union's list branch has useful errors.
  const ofList = issue.code === "invalid_union" && issue.errors.length === 2 ? issue.errors[1] : undefined;
  return ofList ? ofList.flatMap((inner) => flattenIssue(inner, path)) : [{ path, issue }];
}

function reportIssue({ path: steps, issue }: LocatedIssue, coerced: unknown, coercion: Coercion, base: Path): void {
  const { place, reportedPaths, originalIndexes } = coercion;
  const path = [...base];
  let found = coerced;
  for (const step of steps) {
    if (reportedPaths.has(JSON.stringify(path))) return;
    path.push(...(originalIndexes.get(found)?.[Number(step)] ?? [step]));
    found = (found as Record<string, unknown> | undefined)?.[step];
  }
  if (reportedPaths.has(JSON.stringify(path))) return;
  if (issue.code === "invalid_key") place.report(`that key cannot be used; ${issue.issues[0]?.message}.`, path);
  else place.refuse(path, found, issue.message);
}

/** Like `parseAt`, but also returns the coerced `draft`, so that the valid parts of an invalid value can be read. */
export function parseWithDraft<T>(
  place: Place,
  schema: z.ZodType<T>,
  value: unknown,
  path: Path = [],
): { parsed: T | undefined; draft: unknown } {
  const coercion: Coercion = { place, reportedPaths: new Set(), originalIndexes: new Map() };
  const draft = coerce(schema, value, coercion, path);
  const result = schema.safeParse(draft, PARSE_CONTEXT);
  const issues = result.error?.issues.flatMap((issue) => flattenIssue(issue)) ?? [];
  for (const issue of issues) reportIssue(issue, draft, coercion, path);
  return { parsed: result.data, draft };
}

/** Returns the parsed value, or reports every problem with it and returns undefined. */
export function parseAt<T>(place: Place, schema: z.ZodType<T>, value: unknown, path: Path = []): T | undefined {
  return parseWithDraft(place, schema, value, path).parsed;
}
