import { resolve } from "node:path";
import { wordsOf } from "../languages";
import { LIMITS } from "../limits";
import { announcement } from "../schema/announcements";
import { channel } from "../schema/channels";
import type { Settings } from "../schema/config";
import { maintenanceWindow } from "../schema/maintenance";
import { isRecord, sum } from "../util/collections";
import { codeOf } from "../util/errors";
import type { Config } from "./config";
import type { SourceFile } from "./diagnostics/lines";
import { rememberPlaces } from "./diagnostics/monitor-places";
import { collecting, ConfigError, Place, tooManyMonitors } from "./diagnostics/problems";
import { readBlueprint } from "./files/blueprint";
import { nestsTooDeep, TOO_DEEP } from "./files/depth-limit";
import { readJsonFile } from "./files/read-file";
import { readIncludes, type Included } from "./resolve/includes";
import { componentEntries, coveringMembers, resolveComponents, withComponents } from "./resolve/components";
import { inherit } from "./resolve/inheritance";
import { checkNames, checkOrder, parseMonitors, type MonitorSource } from "./resolve/monitor-list";
import { checkPlacements } from "./resolve/placement-rules";
import { resolveAnnouncement, resolveChannels, resolveWindow, type Members } from "./resolve/scopes";
import { findScripts } from "./resolve/scripts";
import { checkLogo, checkSettings } from "./resolve/setting-rules";
import { itemsOf, parseItems, parseSettings, withKnownKeys, type Part } from "./resolve/settings";
import { Templates } from "./resolve/templates";
import { parseVariables } from "./resolve/variables";
import { withVariablesFiles } from "./resolve/variables-file";
import { writeOut } from "./resolve/write-out";

export interface Origin {
  /** The file name that error messages use. */
  source: string;
  /** Where its relative paths start. */
  baseDir: string;
  /** The file that gave each key. */
  files?: ReadonlyMap<string, SourceFile>;
  /** The file of a blueprint that was given in place of a config. */
  blueprintFile?: SourceFile;
  /** The files that were read, and what was dropped from them. */
  paths?: readonly string[];
  loadWarnings?: readonly string[];
}

/** Reports a file system error, such as a path that is too long, as a problem with the key. */
function searching<T>(place: Place, key: string, search: () => T): T | undefined {
  try {
    return search();
  } catch (error) {
    if (!codeOf(error)) throw error;
    place.report(`a path cannot be searched (${codeOf(error)}). Check each one.`, [key]);
    return undefined;
  }
}

/** The main config, once its top-level keys have been read. */
interface TopLevel extends Part {
  problems: string[];
  origin: Origin;
  settings: Settings;
  invalidKeys: ReadonlySet<string>;
}

interface AllFiles extends Included {
  /** False when an error may have left a file out. */
  allIncluded: boolean;
}

/** Its `parts` begin with the main config. */
function withIncludes({ problems, origin, values, placeOf, settings, invalidKeys }: TopLevel): AllFiles {
  const problemsBefore = problems.length;
  const included = searching(placeOf("include"), "include", () =>
    readIncludes(placeOf("include"), settings.include, origin.baseDir, origin.paths ?? []),
  );
  const { paths = [], parts = [], warnings = [] } = included ?? {};
  const allIncluded = problems.length === problemsBefore && !invalidKeys.has("include");
  return { paths, parts: [{ values, placeOf }, ...parts], warnings, allIncluded };
}

interface MonitorList {
  sources: MonitorSource[];
  /** The paths of the blueprints that the config names. */
  blueprints: string[];
  warnings: string[];
  /** False when an error may have hidden a monitor or a script. */
  complete: boolean;
}

/** Every monitor of the files and the blueprints, written out but not yet parsed. */
function listMonitors(
  { problems, origin, values, placeOf, settings, invalidKeys }: TopLevel,
  { parts, allIncluded }: AllFiles,
  blueprint: unknown,
): MonitorList {
  const ownVariables = parseVariables(placeOf("variables"), values.variables);
  const { variables, warnings: variableWarnings } = withVariablesFiles(
    placeOf("variables_file"),
    settings.variables_file,
    origin.baseDir,
    invalidKeys.has("variables_file") ? undefined : ownVariables,
  );
  const templates = new Templates(parts, allIncluded);
  const list = writeOut(itemsOf(parts, "monitors"), templates, variables);
  const sources: MonitorSource[] = [{ place: placeOf("variables"), entries: list.entries, variables, inOrder: false }];
  if (blueprint !== undefined)
    sources.push(
      readBlueprint(problems, { file: origin.blueprintFile ?? { label: origin.source }, values: blueprint }),
    );
  const blueprints = settings.blueprints.map((file) => resolve(origin.baseDir, file));
  const fromFiles = blueprints.map((path) => collecting(problems, () => readBlueprint(problems, readJsonFile(path))));
  sources.push(...fromFiles.filter((source) => source !== undefined));
  const count = sum(sources.map((source) => source.entries.length));
  if (count > LIMITS.monitors) throw tooManyMonitors(origin.source, count);
  const listIsValid = allIncluded && list.complete && parts.every((part) => Array.isArray(part.values.monitors ?? []));
  const fileKeysAreValid = !invalidKeys.has("blueprints") && !invalidKeys.has("scripts");
  const hasFiles = blueprint !== undefined || blueprints.length + settings.scripts.length > 0 || !fileKeysAreValid;
  if (count === 0 && listIsValid && !hasFiles) {
    const rule = 'list at least one, such as { name = "home", url = "https://example.com" }';
    placeOf("monitors").refuse(["monitors"], values.monitors ?? undefined, rule);
  }
  return {
    sources,
    blueprints,
    warnings: [...variableWarnings, ...list.warnings, ...templates.unusedWarnings()],
    complete: listIsValid && fileKeysAreValid && fromFiles.every((source) => source?.entries.length),
  };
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
  const { settings, invalidKeys } = parseSettings(values, placeOf);
  const { templates: _, variables: __, scripts, script_config_file, ...plainSettings } = settings;

  const topLevel = { problems, origin, values, placeOf, settings, invalidKeys };
  const included = withIncludes(topLevel);
  const { parts } = included;
  const windows = parseItems(parts, "maintenance", maintenanceWindow);
  checkSettings(placeOf, { ...settings, maintenance: windows.map(({ value }) => value) }, invalidKeys);

  const list = listMonitors(topLevel, included, blueprint);
  const entries = list.sources.flatMap((source) => parseMonitors(source, settings.alarm));
  const problemsBeforeScripts = problems.length;
  const foundScripts =
    searching(placeOf("scripts"), "scripts", () => findScripts(placeOf("scripts"), settings, origin.baseDir)) ?? [];
  // An earlier error may have hidden a monitor, and references to it must not then be reported as unknown.
  const allNamesKnown = problems.length === problemsBeforeScripts && list.complete && entries.every(({ name }) => name);
  const { components: componentSettings, subscribers, ...page } = settings.status_page;
  const givenComponents = componentEntries(placeOf("status_page"), componentSettings);
  checkNames([
    ...entries.map(({ place, name, monitor }) => ({ place, name, previousNames: monitor?.previous_names })),
    ...foundScripts.map(({ place, script }) => ({ place, name: script.name, previousNames: script.previous_names })),
    ...givenComponents,
  ]);
  checkOrder(entries, allNamesKnown);
  checkPlacements(entries, settings, invalidKeys);

  const { logo, time_zone: zone, title = wordsOf(page).defaultTitle } = page;
  const logoFile = logo && resolve(origin.baseDir, logo);
  if (logo && logoFile) checkLogo(placeOf("status_page"), logo, logoFile);

  const scriptedCanaries = foundScripts.map(({ script }) => script);
  const listed = {
    allNamesKnown,
    list: entries.flatMap(({ name, group, monitor }) => (name ? { name, group, labels: monitor?.labels } : [])),
  };
  const members = { allNamesKnown, list: [...listed.list, ...scriptedCanaries.filter((script) => script.scheduled)] };
  const components = resolveComponents(givenComponents, members);
  const nameable = (monitors: Members): Members =>
    withComponents(monitors, components, !invalidKeys.has("status_page"));
  const [inWindows, inAnnouncements] = [nameable(listed), nameable(members)];
  const config: Config = {
    ...plainSettings,
    source: origin.source,
    loadWarnings: [...(origin.loadWarnings ?? []), ...included.warnings, ...list.warnings],
    include: included.paths,
    variables_file: settings.variables_file.map((file) => resolve(origin.baseDir, file)),
    blueprints: list.blueprints,
    status_page: { ...page, title, logo: logoFile },
    components,
    subscribers,
    monitors: inherit(
      entries.flatMap(({ monitor }) => monitor ?? []),
      settings,
    ),
    scriptedCanaries,
    notifications: resolveChannels(parseItems(parts, "notifications", channel), members),
    maintenance: windows.map(({ place, path, value }) =>
      coveringMembers(resolveWindow(place, path, value, page, inWindows), components),
    ),
    announcements: parseItems(parts, "announcements", announcement).map(({ place, path, value }) =>
      resolveAnnouncement(place, path, value, zone, inAnnouncements),
    ),
  };
  if (problems.length > 0) throw new ConfigError(problems);
  rememberPlaces(config, entries);
  return config;
}
