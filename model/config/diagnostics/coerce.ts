// Converts loosely written values to the form that the schema expects, so that the schema itself can stay strict.
import * as z from "zod";
import { isRecord, type Path } from "../../util/collections";
import { quote, type Place } from "./problems";
import { closest } from "./suggestions";
import { isUnreadable } from "./unreadable";

type Schema = z.core.$ZodType;

export interface Coercion {
  place: Place;
  /** Paths, as JSON, that already have an error. Schema errors at or below them are dropped as duplicates. */
  reportedPaths: Set<string>;
  /** The index that each item of a coerced list had in the file, before nulls were dropped or a single value wrapped. */
  originalIndexes: Map<unknown, Path[]>;
}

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

function matchChoice(choices: string[], value: unknown): string | undefined {
  if (typeof value !== "string") return undefined;
  if (choices.includes(value)) return value;
  const normalize = (word: string): string => word.toLowerCase().replace(/[\s_-]/g, "");
  return choices.find((choice) => normalize(choice) === normalize(value));
}

/** The values that a union of objects takes for `type`. */
export function typesOf(options: readonly Schema[]): string[] {
  return options.flatMap((option) => choicesOf((option as z.ZodObject).shape.type));
}

const isGiven = (value: unknown): boolean => value !== null && value !== undefined;
const markReported = ({ reportedPaths }: Coercion, path: Path): unknown => reportedPaths.add(JSON.stringify(path));

function coerceObject(
  shape: z.core.$ZodShape,
  value: Record<string, unknown>,
  coercion: Coercion,
  path: Path,
): unknown {
  const { place } = coercion;
  const coerced: Record<string, unknown> = {};
  for (const [key, item] of Object.entries(value).filter(([, given]) => isGiven(given))) {
    if (Object.hasOwn(shape, key)) {
      coerced[key] = coerce(shape[key] as Schema, item, coercion, [...path, key]);
      continue;
    }
    const known = new Map(Object.keys(shape).map((name) => [place.spell(name, path.length), name]));
    const typed = place.spell(key, path.length);
    const guess = closest(typed, known.keys());
    const advice = guess ? `Did you mean "${guess}"?` : `The keys here are ${[...known.keys()].join(", ")}.`;
    const hint = /interval/i.test(key)
      ? `${advice} A monitor without an interval of its own runs every canary_interval_minutes.`
      : advice;
    place.reportKey(`unknown key ${quote(typed)}. ${hint}`, [...path, key]);
    // Treat it as the suggested key, so that this key is not also reported as missing.
    const meant = guess && known.get(guess);
    if (meant && !isGiven(value[meant])) {
      markReported(coercion, [...path, meant]);
      coerced[meant] = coerce(shape[meant] as Schema, item, { ...coercion, place: place.muted() }, [...path, meant]);
    }
  }
  return coerced;
}

function coerceRecord(schema: Schema, value: Record<string, unknown>, coercion: Coercion, path: Path): unknown {
  // zod would silently drop this key.
  if (Object.hasOwn(value, "__proto__")) coercion.place.report('the key "__proto__" cannot be used. Rename it.', path);
  const entries = Object.entries(value).filter(([key, item]) => key !== "__proto__" && isGiven(item));
  return Object.fromEntries(entries.map(([key, item]) => [key, coerce(schema, item, coercion, [...path, key])]));
}

function coerceList(schema: Schema, value: unknown, coercion: Coercion, path: Path): unknown[] {
  const items: { item: unknown; steps: Path }[] = Array.isArray(value)
    ? value.flatMap((item: unknown, index) => (isGiven(item) ? { item, steps: [index] } : []))
    : [{ item: value, steps: [] }];
  const coerced = items.map(({ item, steps }) => coerce(schema, item, coercion, [...path, ...steps]));
  coercion.originalIndexes.set(
    coerced,
    items.map(({ steps }) => steps),
  );
  return coerced;
}

/** Picks the union's member by `type`. Reports a missing `type` when the keys fit another member than the default. */
function coerceByType(options: z.ZodObject[], value: Record<string, unknown>, coercion: Coercion, path: Path): unknown {
  const keys = Object.keys(value).filter((key) => isGiven(value[key]));
  const typeKey = coercion.place.spell("type", path.length);
  const misspelt = (key: string): boolean =>
    !options.some(({ shape }) => Object.hasOwn(shape, key)) &&
    closest(coercion.place.spell(key, path.length), [typeKey]) !== undefined;
  const optionFor = (type: unknown): z.ZodObject | undefined =>
    options.find(({ shape }) => matchChoice(choicesOf(shape.type), type));

  if (isGiven(value.type)) {
    const option = optionFor(value.type);
    if (option) return coerce(option, value, coercion, path);
    return { ...value, type: coerce(z.unknown(), value.type, coercion, [...path, "type"]) };
  }
  const meant = keys.filter(misspelt).flatMap((key) => optionFor(value[key]) ?? []);
  const defaultOption = options.find(({ shape }) => shape.type instanceof z.ZodDefault);
  if (meant[0] || !defaultOption) return meant[0] ? coerce(meant[0], value, coercion, path) : value;

  if (isGiven(value.url)) return coerce(defaultOption, value, coercion, path);
  const matchingKeys = ({ shape }: z.ZodObject): number => keys.filter((key) => Object.hasOwn(shape, key)).length;
  const best = Math.max(...options.map(matchingKeys));
  if (matchingKeys(defaultOption) === best) return coerce(defaultOption, value, coercion, path);
  const types = typesOf(options.filter((option) => matchingKeys(option) === best)).map(quote);
  coercion.place.refuse([...path, "type"], undefined, `these keys go with ${types.join(" or ")}, so set it`);
  markReported(coercion, path);
  return value;
}

function coerceUnion(options: readonly Schema[], value: unknown, coercion: Coercion, path: Path): unknown {
  const list = options.map(unwrap).find((definition) => definition.type === "array");
  if (list) return coerceList(list.element, value, coercion, path);
  const objects = options.filter((option) => option instanceof z.ZodObject);
  return isRecord(value) && objects.length > 0 ? coerceByType(objects, value, coercion, path) : value;
}

/** Drops nulls, reads quoted numbers and booleans, matches enums in any case, and reports and drops unknown keys. */
export function coerce(schema: Schema, value: unknown, coercion: Coercion, path: Path): unknown {
  if (value === undefined) return undefined;
  if (isUnreadable(value)) {
    if (value.description) coercion.place.report(value.description, path);
    markReported(coercion, path);
    return value;
  }
  const definition = unwrap(schema);
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER && definition.type !== "number") {
    coercion.place.refuse(path, value, "a number this large loses digits. Put it in quotes");
    markReported(coercion, path);
    return value;
  }
  switch (definition.type) {
    case "object":
      return isRecord(value) ? coerceObject(definition.shape, value, coercion, path) : value;
    case "record":
      return isRecord(value) ? coerceRecord(definition.valueType, value, coercion, path) : value;
    case "array":
      return Array.isArray(value) ? coerceList(definition.element, value, coercion, path) : value;
    case "union":
      return coerceUnion(definition.options, value, coercion, path);
    case "enum":
    case "literal":
      return matchChoice(choicesOf(schema), value) ?? value;
    case "number":
      return typeof value === "string" && DECIMAL.test(value.trim()) ? Number(value) : value;
    case "boolean":
      return typeof value === "string" && /^(true|false)$/i.test(value.trim()) ? /true/i.test(value) : value;
    case "string":
      return typeof value === "number" || typeof value === "boolean" ? String(value) : value;
    default:
      return value;
  }
}
