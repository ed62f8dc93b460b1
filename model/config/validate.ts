import { resolve } from "node:path";
import type * as z from "zod";
import { LIMITS } from "../limits";
import { announcement } from "../schema/announcements";
import { channel } from "../schema/channels";
import type { Settings } from "../schema/config";
import { maintenanceWindow } from "../schema/maintenance";
import { isRecord, sum, type Path } from "../util/collections";
import { codeOf } from "../util/errors";
import type { Config } from "./config";
import { collecting, ConfigError, Place, tooManyMonitors } from "./diagnostics/problems";
import { readBlueprint } from "./files/blueprint";
import { nestsTooDeep, TOO_DEEP } from "./files/depth-limit";
import { labelOf, parseJson, readText } from "./files/read-file";
import { inherit } from "./resolve/inheritance";
import { checkNames, checkOrder, parseMonitors, type MonitorSource } from "./resolve/monitor-list";
import { checkPlacements } from "./resolve/placement-rules";
import { resolveAnnouncement, resolveChannels, resolveWindow } from "./resolve/scopes";
import { findScripts } from "./resolve/scripts";
import { checkLogo, checkSettings } from "./resolve/setting-rules";
import { itemsOf, parseItems, parseSettings, withKnownKeys } from "./resolve/settings";
import { parseVariables, type Variables } from "./resolve/variables";

export interface Origin {
  /** The file name that error messages use. */
  source: string;
  /** Where its relative paths start. */
  baseDir: string;
  /** The file that gave each key, when there are several. */
  files?: ReadonlyMap<string, string>;
}

function listedMonitors(place: Place, value: unknown, variablesPlace: Place, variables: Variables): MonitorSource {
  const entries = itemsOf(place, "monitors", value).map(([index, item]) => ({
    place: place.entry(`monitors[${index}]`, isRecord(item) ? item.name : undefined),
    value: item,
  }));
  return { place: variablesPlace, entries, variables, inOrder: false };
}

/** Reports a file system error, such as a path that is too long, as a problem in the config. */
function searchScripts(place: Place, settings: Settings, baseDir: string): ReturnType<typeof findScripts> {
  try {
    return findScripts(place, settings, baseDir);
  } catch (error) {
    if (!codeOf(error)) throw error;
    place.report(`a path cannot be searched (${codeOf(error)}). Check each one.`, ["scripts"]);
    return [];
  }
}

/** Throws a ConfigError that lists every problem. `blueprint` is one that was given in place of a config. */
export function validateConfig(given: unknown, origin: Origin, blueprint?: unknown): Config {
  if (!isRecord(given)) throw new ConfigError([`${origin.source}: it must hold an object with a "monitors" list.`]);
  if (nestsTooDeep(given)) throw new ConfigError([`${origin.source}: ${TOO_DEEP}`]);
  const problems: string[] = [];
  const { values, placeOf } = withKnownKeys(
    given,
    (key) => new Place(problems, origin.files?.get(key) ?? origin.source),
  );
  const items = <T>(key: string, schema: z.ZodType<T>): [Path, T][] =>
    parseItems(placeOf(key), key, schema, values[key]);

  const { settings, invalidKeys } = parseSettings(values, placeOf);
  const { variables: _, scripts, script_config_file, ...plainSettings } = settings;
  const windows = items("maintenance", maintenanceWindow);
  checkSettings(placeOf, { ...settings, maintenance: windows.map(([, window]) => window) }, invalidKeys);

  const variables = parseVariables(placeOf("variables"), values.variables);
  const sources = [listedMonitors(placeOf("monitors"), values.monitors, placeOf("variables"), variables)];
  if (blueprint !== undefined) sources.push(readBlueprint(problems, origin.source, blueprint));
  const blueprints = settings.blueprints.map((file) => resolve(origin.baseDir, file));
  const fromFiles = blueprints.map((path) =>
    collecting(problems, () => readBlueprint(problems, labelOf(path), parseJson(path, readText(path)))),
  );
  sources.push(...fromFiles.filter((source) => source !== undefined));
  const count = sum(sources.map((source) => source.entries.length));
  if (count > LIMITS.monitors) throw tooManyMonitors(origin.source, count);
  const listIsValid = Array.isArray(values.monitors ?? []);
  const fileKeysAreValid = !invalidKeys.has("blueprints") && !invalidKeys.has("scripts");
  const hasFiles = blueprint !== undefined || blueprints.length + scripts.length > 0 || !fileKeysAreValid;
  if (count === 0 && listIsValid && !hasFiles) {
    const rule = 'list at least one, such as { name = "home", url = "https://example.com" }';
    placeOf("monitors").refuse(["monitors"], values.monitors ?? undefined, rule);
  }

  const entries = sources.flatMap(parseMonitors);
  const problemsBeforeScripts = problems.length;
  const foundScripts = searchScripts(placeOf("scripts"), settings, origin.baseDir);
  // An earlier error may have hidden a monitor, and references to it must not then be reported as unknown.
  const allNamesKnown =
    problems.length === problemsBeforeScripts &&
    listIsValid &&
    fileKeysAreValid &&
    fromFiles.every((source) => source?.entries.length) &&
    entries.every(({ name }) => name);
  checkNames([
    ...entries.map(({ place, name, monitor }) => ({ place, name, previousNames: monitor?.previous_names })),
    ...foundScripts.map(({ place, script }) => ({ place, name: script.name, previousNames: script.previous_names })),
  ]);
  checkOrder(entries, allNamesKnown);
  checkPlacements(entries, settings, invalidKeys);

  const { logo, time_zone: zone } = settings.status_page;
  const logoFile = logo && resolve(origin.baseDir, logo);
  if (logo && logoFile) checkLogo(placeOf("status_page"), logo, logoFile);

  const scriptedCanaries = foundScripts.map(({ script }) => script);
  const listed = {
    allNamesKnown,
    list: entries.flatMap(({ name, group, monitor }) => (name ? { name, group, labels: monitor?.labels } : [])),
  };
  const members = { allNamesKnown, list: [...listed.list, ...scriptedCanaries.filter((script) => script.scheduled)] };
  const config: Config = {
    ...plainSettings,
    source: origin.source,
    blueprints,
    status_page: { ...settings.status_page, logo: logoFile },
    monitors: inherit(
      entries.flatMap(({ monitor }) => monitor ?? []),
      settings,
    ),
    scriptedCanaries,
    notifications: resolveChannels(placeOf("notifications"), items("notifications", channel), members),
    maintenance: windows.map(([path, window]) => resolveWindow(placeOf("maintenance"), path, window, zone, listed)),
    announcements: items("announcements", announcement).map(([path, item]) =>
      resolveAnnouncement(placeOf("announcements"), path, item, zone, members),
    ),
  };
  if (problems.length > 0) throw new ConfigError(problems);
  return config;
}
