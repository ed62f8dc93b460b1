// Brings a value into the schema's own spelling, so that the schema and the types drawn from it can stay plain.
import * as z from "zod";
import { isRecord, type Path } from "../collections";
import { quote, suggestion, type Place } from "./problems";

type Schema = z.core.$ZodType;

const DECIMAL = /^[+-]?\d+(\.\d+)?$/;

function unwrap(schema: Schema): z.core.$ZodTypes["_zod"]["def"] {
  const definition = (schema as z.core.$ZodTypes)._zod.def;
  if (definition.type === "pipe") return unwrap(definition.in);
  return "innerType" in definition ? unwrap(definition.innerType) : definition;
}

function choicesOf(schema: Schema): string[] {
  const definition = unwrap(schema);
  if (definition.type === "enum") return Object.keys(definition.entries);
  return definition.type === "literal" ? definition.values.map(String) : [];
}

function choose(choices: string[], value: unknown): string | undefined {
  if (typeof value !== "string") return undefined;
  if (choices.includes(value)) return value;
  const plain = (word: string): string => word.toLowerCase().replace(/[\s_-]/g, "");
  return choices.find((choice) => plain(choice) === plain(value));
}

/** The values that a union of objects takes for `type`. */
export function typesOf(options: readonly Schema[]): string[] {
  return options.flatMap((option) => choicesOf((option as z.ZodObject).shape.type));
}

function tidyObject(shape: z.core.$ZodShape, value: Record<string, unknown>, place: Place, path: Path): unknown {
  const tidied: Record<string, unknown> = {};
  for (const [key, item] of Object.entries(value)) {
    if (item === null || item === undefined) continue;
    const field = Object.hasOwn(shape, key) ? shape[key] : undefined;
    if (field) tidied[key] = tidy(field, item, place, [...path, key]);
    else {
      const known = Object.keys(shape).map((name) => place.spell(name, path.length));
      place.report(
        `unknown key ${quote(place.spell(key, path.length))}.${suggestion(key, known) || ` The keys here are ${known.join(", ")}.`}`,
        path,
      );
    }
  }
  return tidied;
}

function tidyUnion(options: readonly Schema[], value: unknown, place: Place, path: Path): unknown {
  const list = options.find((option) => unwrap(option).type === "array");
  if (list) return tidy(list, Array.isArray(value) ? value : [value], place, path);
  if (!isRecord(value) || !options.every((option) => option instanceof z.ZodObject)) return value;
  const option = options.find(({ shape }) =>
    value.type === undefined || value.type === null
      ? shape.type instanceof z.ZodDefault
      : choose(choicesOf(shape.type), value.type),
  );
  return option ? tidy(option, value, place, path) : value;
}

/** Drops nulls, reads quoted numbers and booleans, matches enums in any case, and reports and drops unknown keys. */
export function tidy(schema: Schema, value: unknown, place: Place, path: Path = []): unknown {
  if (value === undefined) return undefined;
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    place.refuse(path, value, "a number this large loses digits. Put it in quotes");
  }
  const definition = unwrap(schema);
  switch (definition.type) {
    case "object":
      return isRecord(value) ? tidyObject(definition.shape, value, place, path) : value;
    case "record": {
      if (!isRecord(value)) return value;
      const entries = Object.entries(value).filter(([, item]) => item !== null && item !== undefined);
      return Object.fromEntries(
        entries.map(([key, item]) => [key, tidy(definition.valueType, item, place, [...path, key])]),
      );
    }
    case "array":
      if (!Array.isArray(value)) return value;
      return value.flatMap((item, index) =>
        item === null ? [] : [tidy(definition.element, item, place, [...path, index])],
      );
    case "union":
      return tidyUnion(definition.options, value, place, path);
    case "enum":
    case "literal":
      return choose(choicesOf(schema), value) ?? value;
    case "number":
      return typeof value === "string" && DECIMAL.test(value.trim()) ? Number(value) : value;
    case "boolean":
      return typeof value === "string" && /^\s*(true|false)\s*$/i.test(value) ? /true/i.test(value) : value;
    case "string":
      return typeof value === "number" || typeof value === "boolean" ? String(value) : value;
    default:
      return value;
  }
}
