// Lays a monitor's own keys over those of the templates that it uses.
import * as z from "zod";
import { LIMITS } from "../../limits";
import { label, oneOrMany } from "../../schema/fields";
import { isRecord, unique, type Path } from "../../util/collections";
import { parseAt, parseWithDraft } from "../diagnostics/parse";
import { quote, type Place } from "../diagnostics/problems";
import type { Part } from "./settings";

type Keys = Record<string, unknown>;

/** A template, or a monitor as it is written. */
export interface Layer {
  place: Place;
  keys: Keys;
}

interface Template extends Layer {
  name: string;
}

const useSchema = oneOrMany(label(100));
const objectSchema = z.record(z.string(), z.unknown());

/** `key` is the one that both values are under. */
function merge(below: unknown, above: unknown, key?: string): unknown {
  if (above === undefined) return below;
  if (key === "assertions" && Array.isArray(below) && Array.isArray(above)) return [...below, ...above];
  if (!isRecord(below) || !isRecord(above)) return above;
  // The keys of one type of authentication mean nothing to another.
  const types = [below.type, above.type].flatMap((type) => (typeof type === "string" ? type.toLowerCase() : []));
  if (key === "authentication" && unique(types).length > 1) return above;

  const identity = (name: string): string => (key === "headers" ? name.toLowerCase() : name);
  const merged = new Map(Object.entries(below).map((entry) => [identity(entry[0]), entry]));
  for (const [name, value] of Object.entries(above))
    merged.set(identity(name), [name, merge(merged.get(identity(name))?.[1], value, name)]);
  return Object.fromEntries(merged.values());
}

export function mergeLayers(layers: readonly Layer[]): Keys {
  const { use, ...keys } = layers.reduce<unknown>((below, { keys: above }) => merge(below, above), {}) as Keys;
  return keys;
}

const valueAt = (value: unknown, path: Path): unknown =>
  path.reduce((inside, step) => (inside as Keys | null | undefined)?.[step], value);

/** The layer that gave the merged value at a path, and the path there. */
export function layerOf<T extends Layer>(layers: readonly T[], merged: Keys, path: Path): [T, Path] | undefined {
  const [key, index, ...rest] = path;
  const topFirst = [...layers].reverse();
  if (key === "assertions" && typeof index === "number") {
    const indexIn = ({ keys }: Layer): number => [keys.assertions].flat().indexOf(valueAt(merged, [key, index]));
    const layer = topFirst.find((candidate) => indexIn(candidate) >= 0);
    return layer && [layer, [key, indexIn(layer), ...rest]];
  }
  for (let length = path.length; length > 0; length--) {
    const layer = topFirst.find(({ keys }) => valueAt(keys, path.slice(0, length)) !== undefined);
    if (layer) return [layer, path];
  }
  return undefined;
}

/** The templates of all the files. */
export class Templates {
  /** Undefined for one that is invalid. */
  private readonly byName = new Map<string, Template | undefined>();
  private readonly resolved = new Map<string, Template[] | undefined>();

  /** `allKnown` is false when another error may have hidden a template. */
  constructor(
    parts: readonly Part[],
    private allKnown: boolean,
  ) {
    for (const { values, placeOf } of parts) {
      const file = placeOf("templates");
      const given = values.templates ?? {};
      if (isRecord(given)) for (const [name, keys] of Object.entries(given)) this.add(file, name, keys ?? {});
      else this.allKnown = parseAt(file, objectSchema, given, ["templates"]) !== undefined;
    }
  }

  private add(file: Place, name: string, keys: unknown): void {
    const place = file.entry(["templates", name]).with({ reported: new Set() });
    const earlier = this.byName.get(name);
    if (earlier) return place.report(`that is a duplicate of ${earlier.place.heading()}. Give each its own name.`);
    if (!isRecord(keys)) parseWithDraft(place, objectSchema, keys);
    this.byName.set(name, isRecord(keys) ? { name, place, keys } : undefined);
  }

  /** The templates under a layer, lowest first. Undefined after an error. */
  under({ place, keys }: Layer, users: readonly string[] = []): Template[] | undefined {
    if (keys.use === undefined || keys.use === null) return [];
    const found = parseAt(place, useSchema, keys.use, ["use"])?.map((name) => this.resolve(place, name, users));
    return found?.every((layers) => layers !== undefined) ? unique(found.flat()) : undefined;
  }

  private resolve(user: Place, name: string, users: readonly string[]): Template[] | undefined {
    const template = this.byName.get(name);
    if (!this.byName.has(name) && this.allKnown) {
      const hint = user.suggest(name, () => this.byName.keys()) || " Add it to templates.";
      user.report(`there is no template ${quote(name)}.${hint}`, ["use"]);
    }
    if (!template || this.resolved.has(name)) return this.resolved.get(name);
    if (users.includes(name))
      user.report(`${[...users.slice(users.indexOf(name)), name].join(" → ")} is a cycle. Remove one link.`, ["use"]);
    else if (users.length > LIMITS.configDepth)
      user.report(`templates nest more than ${LIMITS.configDepth} deep. Write some of them out.`, ["use"]);
    else {
      const below = this.under(template, [...users, name]);
      this.resolved.set(name, below && [...below, template]);
    }
    return this.resolved.get(name);
  }

  /** A template is checked through the monitors that use it, so one that none uses is not checked. */
  unusedWarnings(): string[] {
    return [...this.byName.values()].flatMap((template) =>
      template && !this.resolved.has(template.name) ? `${template.place.heading()}: no monitor uses it.` : [],
    );
  }
}
