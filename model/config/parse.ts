import type * as z from "zod";
import type { Path } from "../collections";
import { suggestion, type Place } from "./problems";
import { tidy, typesOf } from "./tidy";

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

/** Words for the faults that no part of the schema has its own for. */
const defaultRule: z.core.$ZodErrorMap = (issue) => {
  if (issue.code === "invalid_type") return EXPECTED[issue.expected];
  if (issue.code === "invalid_value") return oneOf(issue.values.map(String), issue.input);
  if (issue.code !== "invalid_union") return undefined;
  if (!issue.discriminator) return "give text, a number, true or false";
  const { options } = (issue.inst as z.ZodUnion).def;
  return oneOf(typesOf(options), (issue.input as { type?: unknown }).type);
};

function valueAt(value: unknown, path: Path): unknown {
  return path.reduce((inner, step) => (inner as Record<string, unknown> | undefined)?.[step], value);
}

function reportIssue(issue: z.core.$ZodIssue, value: unknown, place: Place, base: Path): void {
  const path = [...base, ...(issue.path as Path)];
  const found = valueAt(value, path);
  if (issue.code === "invalid_union" && issue.errors.length === 2 && Array.isArray(found)) {
    // One value or a list: tidying made it a list, so only that branch has something to say.
    for (const inner of issue.errors[1] ?? []) reportIssue(inner, value, place, path);
  } else if (issue.code === "invalid_key") {
    place.report(`that key cannot be used; ${issue.issues[0]?.message}.`, path);
  } else {
    place.refuse(
      path,
      found,
      found === undefined && issue.code === "invalid_type" ? `it is required: ${issue.message}` : issue.message,
    );
  }
}

/** The value as the schema reads it, or undefined after reporting all that is wrong with it. */
export function parseAt<T>(place: Place, schema: z.ZodType<T>, value: unknown, path: Path = []): T | undefined {
  const tidied = tidy(schema, value, place, path);
  const result = schema.safeParse(tidied, { error: defaultRule });
  const rooted = path.reduceRight((inner, step) => ({ [step]: inner }), tidied);
  for (const issue of result.error?.issues ?? []) reportIssue(issue, rooted, place, path);
  return result.data;
}
