import { resolve } from "node:path";
import type * as z from "zod";
import { isRecord } from "../collections";
import { LIMITS } from "../limits";
import { CONFIG_KEYS, configSchema, type Settings } from "../schema/config";
import { readBlueprint } from "./blueprint";
import type { Config } from "./config";
import { checkNames, checkOrder, parseMonitors, type MonitorSource } from "./monitor-list";
import { parseAt } from "./parse";
import { collecting, ConfigError, Place, quote, suggestion } from "./problems";
import { labelOf, parseJson, readText } from "./read-file";
import { findScripts } from "./scripts";
import { checkLogo, checkSettings } from "./setting-rules";
import { resolveAnnouncement, resolveChannels, resolveWindow } from "./timetable";

export interface Origin {
  /** What to call the config in messages. */
  source: string;
  /** Where its relative paths start. */
  baseDir: string;
  /** The file that gave each key, when there are several. */
  files?: ReadonlyMap<string, string>;
}

/** Key by key, with the default in place of a bad value, so that the rest can still be judged. */
function parseSettings(values: Record<string, unknown>, placeOf: (key: string) => Place): Settings {
  // Editors read "$schema", and Terraform takes "//" for a comment.
  for (const key of Object.keys(values).filter((given) => ![...CONFIG_KEYS, "$schema", "//"].includes(given))) {
    placeOf(key).report(
      `unknown key ${quote(key)}.${suggestion(key, CONFIG_KEYS) || " See docs/configuration.md for the keys."}`,
    );
  }
  const { monitors, ...shape } = configSchema.shape;
  const entries = Object.entries<z.ZodType>(shape).map(([key, schema]) => [
    key,
    parseAt(placeOf(key), schema, values[key] ?? undefined, [key]) ?? schema.parse(undefined),
  ]);
  return Object.fromEntries(entries) as Settings;
}

function listedMonitors(place: Place, value: unknown, variables: Settings["variables"]): MonitorSource {
  const list: unknown[] = Array.isArray(value) ? value : [];
  if (list !== (value ?? list)) place.refuse(["monitors"], value, "give a list, in [ ]");
  const entries = list.flatMap((item: unknown, index) =>
    item === null
      ? []
      : { place: place.entry(`monitors[${index}]`, isRecord(item) ? item.name : undefined), value: item },
  );
  return { place, entries, variables, inOrder: false };
}

/** Throws a ConfigError that lists every problem. `blueprint` is one that was given in place of a config. */
export function validateConfig(values: unknown, origin: Origin, blueprint?: unknown): Config {
  if (!isRecord(values)) throw new ConfigError([`${origin.source}: it must hold an object with a "monitors" list.`]);
  const problems: string[] = [];
  const placeOf = (key: string): Place => new Place(problems, origin.files?.get(key) ?? origin.source);
  const settings = parseSettings(values, placeOf);
  const { variables, scripts, script_config_file, ...kept } = settings;
  const blueprints = settings.blueprints.map((file) => resolve(origin.baseDir, file));
  checkSettings(placeOf, settings);

  const sources = [listedMonitors(placeOf("monitors"), values.monitors, variables)];
  if (blueprint !== undefined) sources.push(readBlueprint(problems, origin.source, blueprint));
  for (const path of blueprints) {
    collecting(problems, () =>
      sources.push(readBlueprint(problems, labelOf(path), parseJson(path, readText(path).text))),
    );
  }
  const count = sources.flatMap((source) => source.entries).length;
  if (count > LIMITS.monitors) {
    throw new ConfigError([
      `${origin.source}: there are ${count} monitors, and one stack holds ${LIMITS.monitors}. Split them over two configs.`,
    ]);
  }
  if (count === 0 && scripts.length === 0 && problems.length === 0) {
    placeOf("monitors").refuse(
      ["monitors"],
      values.monitors ?? undefined,
      'list at least one, such as { name = "home", url = "https://example.com" }',
    );
  }

  const entries = sources.flatMap(parseMonitors);
  const found = findScripts(placeOf("scripts"), settings, origin.baseDir);
  checkNames([
    ...entries.map(({ place, name, monitor }) => ({ place, name, previousNames: monitor?.previous_names })),
    ...found.map(({ place, script }) => ({ place, name: script.name, previousNames: script.previous_names })),
  ]);
  checkOrder(entries);

  const { logo, time_zone: zone } = settings.status_page;
  const logoFile = logo && resolve(origin.baseDir, logo);
  if (logo && logoFile) checkLogo(placeOf("status_page"), logo, logoFile);

  const scriptedCanaries = found.map(({ script }) => script);
  const listed = entries.flatMap(({ name, monitor }) => monitor ?? (name ? { name } : []));
  const members = [...listed, ...scriptedCanaries.filter((script) => script.scheduled)];
  const config: Config = {
    ...kept,
    source: origin.source,
    blueprints,
    status_page: { ...settings.status_page, logo: logoFile },
    monitors: entries.flatMap(({ monitor }) => monitor ?? []),
    scriptedCanaries,
    notifications: resolveChannels(placeOf("notifications"), settings.notifications, members),
    maintenance: settings.maintenance.map((window, index) =>
      resolveWindow(placeOf("maintenance"), ["maintenance", index], window, zone, listed),
    ),
    announcements: settings.announcements.map((item, index) =>
      resolveAnnouncement(placeOf("announcements"), ["announcements", index], item, zone, members),
    ),
  };
  if (problems.length > 0) throw new ConfigError(problems);
  return config;
}
