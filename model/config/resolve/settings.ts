// Reads the top-level keys one by one, so that an error in one neither hides nor causes an error in another.
import * as z from "zod";
import { CONFIG_KEYS, configSchema, type Settings } from "../../schema/config";
import type { Path } from "../../util/collections";
import { parseAt } from "../diagnostics/parse";
import { quote, type Place } from "../diagnostics/problems";
import { closest } from "../diagnostics/suggestions";

export type PlaceOf = (key: string) => Place;

// Editors read "$schema", and Terraform takes "//" for a comment.
export const IGNORED_KEYS = ["$schema", "//"];

/** Reports each unknown key, and reads it as the closest known key. Errors in its value are not reported. */
export function withKnownKeys(
  given: Record<string, unknown>,
  placeOfGiven: PlaceOf,
): { values: Record<string, unknown>; placeOf: PlaceOf } {
  const values = { ...given };
  const guessed = new Set<string>();
  for (const key of Object.keys(given).filter((typed) => ![...CONFIG_KEYS, ...IGNORED_KEYS].includes(typed))) {
    const meant = closest(key, CONFIG_KEYS);
    const hint = meant ? `Did you mean "${meant}"?` : "See docs/keys.md for the keys.";
    placeOfGiven(key).reportKey(`unknown key ${quote(key)}. ${hint}`, [key]);
    if (meant && values[meant] === undefined) {
      values[meant] = given[key];
      guessed.add(meant);
    }
  }
  return { values, placeOf: (key) => (guessed.has(key) ? placeOfGiven(key).muted() : placeOfGiven(key)) };
}

/** An invalid value is replaced by its default. Lists, `templates` and `variables` are left empty, and parsed item by item later. */
export function parseSettings(
  values: Record<string, unknown>,
  placeOf: PlaceOf,
): { settings: Settings; invalidKeys: Set<string> } {
  const { monitors, templates, variables, notifications, maintenance, announcements, ...shape } = configSchema.shape;
  const invalidKeys = new Set<string>();
  const entries = Object.entries<z.ZodType>(shape).map(([key, schema]) => {
    const given = values[key] ?? undefined;
    const parsed = parseAt(placeOf(key), schema, given, [key]);
    if (given !== undefined && parsed === undefined) invalidKeys.add(key);
    return [key, parsed ?? schema.parse(undefined)];
  });
  const parsedLater = { templates: {}, variables: {}, notifications: [], maintenance: [], announcements: [] };
  return { settings: { ...parsedLater, ...Object.fromEntries(entries) } as Settings, invalidKeys };
}

/** A file's top-level keys. */
export interface Part {
  values: Record<string, unknown>;
  placeOf: PlaceOf;
}

/** An entry of a top-level list, with its file and its path there. */
export interface Item<T = unknown> {
  place: Place;
  path: Path;
  value: T;
}

/** The entries that all the files give for a top-level list. */
export function itemsOf(parts: readonly Part[], key: string): Item[] {
  return parts.flatMap(({ values, placeOf }) => {
    const [place, list] = [placeOf(key), values[key] ?? []];
    if (!Array.isArray(list)) parseAt(place, z.array(z.unknown()), list, [key]);
    const items = Array.isArray(list)
      ? list.map((value: unknown, index) => ({ place, path: [key, index], value }))
      : [];
    return items.filter(({ value }) => value !== null && value !== undefined);
  });
}

/** Like `itemsOf`, but only the valid ones. */
export function parseItems<T>(parts: readonly Part[], key: string, schema: z.ZodType<T>): Item<T>[] {
  return itemsOf(parts, key).flatMap(({ place, path, value }) => {
    const parsed = parseAt(place, schema, value, path);
    return parsed === undefined ? [] : { place, path, value: parsed };
  });
}
