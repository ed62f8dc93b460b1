// Turns the list as it is written, with `use` and `for_each`, into one entry for each monitor.
import { LIMITS, mebibytes } from "../../limits";
import { isRecord, type Path } from "../../util/collections";
import { ConfigError, quote, tooManyMonitors, type Place } from "../diagnostics/problems";
import { itemsOfEach, monitorFor, usesEach } from "./for-each";
import type { MonitorSource } from "./monitor-list";
import type { Item } from "./settings";
import { layerOf, mergeLayers, type Templates } from "./templates";
import { MAX_EXPANDED, type Variables } from "./variables";

export interface WrittenOut {
  entries: MonitorSource["entries"];
  /** False when an error has left a monitor out. */
  complete: boolean;
  warnings: string[];
}

export function writeOut(items: readonly Item[], templates: Templates, variables: Variables): WrittenOut {
  const result: WrittenOut = { entries: [], complete: true, warnings: [] };
  let charactersLeft = MAX_EXPANDED;

  /** A short file can stand for a great deal, so the limits are checked before any of it is made. */
  const reserve = (place: Place, keys: object, copies: number): void => {
    const count = result.entries.length + copies;
    if (count > LIMITS.monitors) throw tooManyMonitors(place.heading(), count);
    if ((charactersLeft -= JSON.stringify(keys).length * copies) >= 0) return;
    throw new ConfigError([
      `${place.heading()}: written out, the monitors come to more than ${mebibytes(MAX_EXPANDED)}. Shorten them.`,
    ]);
  };

  const entriesOf = ({ place: file, path, value }: Item): WrittenOut["entries"] | undefined => {
    const written = file.entry(path, isRecord(value) ? value.name : undefined);
    if (!isRecord(value) || !("use" in value || "for_each" in value)) return [{ place: written, value }];
    const own = { name: undefined, place: written.with({ reported: new Set() }), keys: value };
    const below = templates.under(own);
    if (!below) return undefined;
    const layers = [...below, own];
    const { for_each: collection = null, ...keys } = mergeLayers(layers);

    const placeOf = (name: unknown): Place =>
      own.place.entry(path, name).with({
        writtenAt(at): [Place, Path] | undefined {
          const [layer, there = at] = layerOf(layers, keys, at) ?? [];
          if (layer?.name === undefined) return layer && [own.place.entry(path, name), there];
          const user = typeof name === "string" ? quote(name) : file.pathText(path);
          return [
            layer.place.with({ label: `${file.pathText(["templates", layer.name])}, as ${user} uses it` }),
            there,
          ];
        },
      });
    const place = placeOf(keys.name);
    const each = collection === null ? null : itemsOfEach(place, collection, variables);
    if (each === undefined) return undefined;
    reserve(place, keys, each?.length ?? 1);
    if (each === null) return [{ place, value: keys }];

    if (each.length === 0)
      result.warnings.push(`${place.heading(["for_each"])}: for_each is empty, so this is no monitor.`);
    if (each.length > 1 && typeof keys.name === "string" && !usesEach(keys.name)) {
      const example = quote(`${keys.name}-\${each}`);
      place.refuse(
        ["name"],
        keys.name,
        `each item needs a name of its own, as in ${example} ($\${each} in a tfvars file)`,
      );
      return undefined;
    }
    return each
      .map((item) => monitorFor(keys, item))
      .map((monitor) => ({ place: placeOf(monitor.name), value: monitor }));
  };

  for (const item of items) {
    const entries = entriesOf(item);
    result.complete &&= entries !== undefined;
    for (const entry of entries ?? []) result.entries.push(entry);
  }
  return result;
}
