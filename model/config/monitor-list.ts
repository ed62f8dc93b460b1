// Validates monitors one by one and then against each other.
import { entryOf, isRecord, type Path } from "../collections";
import { inRunOrder } from "../monitor-order";
import { mapTemplates, parseSecretReference, referencesIn } from "../references";
import { HEARTBEAT_STEP } from "../run-record";
import { monitor as monitorSchema, type Monitor } from "../schema/monitors";
import { parseAt } from "./parse";
import { suggestion, type Place } from "./problems";
import { variableExpander } from "./variables";

/** The monitors of one file, which share their variables. */
export interface MonitorSource {
  place: Place;
  entries: { place: Place; value: unknown }[];
  variables: Record<string, string>;
  /** Each entry runs after the one before it, as a blueprint's steps do. */
  inOrder: boolean;
}

export interface Entry {
  place: Place;
  /** Read even from an entry that is not valid, so that one mistake does not cause reports about others. */
  name: string | undefined;
  extracts: string[];
  monitor: Monitor | undefined;
}

function nameIn(value: unknown): string | undefined {
  return isRecord(value) && typeof value.name === "string" ? value.name.trim() : undefined;
}

function parseEntry(place: Place, value: unknown, expand: (text: string) => string): Entry {
  const extractors: unknown[] = isRecord(value) && Array.isArray(value.extractors) ? value.extractors : [];
  const monitor = parseAt(place, monitorSchema, mapTemplates(value, expand));
  return { place, name: nameIn(value), extracts: extractors.flatMap((item) => nameIn(item) ?? []), monitor };
}

/** Whether the reference stands in a URL before its host is complete. Straight after the host it can be a path. */
function decidesHost(url: string, path: Path, reference: string): boolean {
  if (path.at(-1) !== "url" && path.at(-1) !== "token_url") return false;
  const before = url.slice(0, url.indexOf(`\${${reference}}`));
  return /^(https?:\/\/([^/?#]*[.:@-])?)?$/i.test(before);
}

function linkVariables(entry: Entry, monitor: Monitor, providers: Map<string, Entry[]>, source: MonitorSource): void {
  mapTemplates({ ...monitor }, (text, path) => {
    for (const reference of referencesIn(text).filter((found) => !parseSecretReference(found))) {
      const candidates = providers.get(reference) ?? [];
      const provider = candidates.at(-1)?.name;
      const report = (message: string): void => entry.place.report(`\${${reference}} ${message}`, path);
      if (/^AWS_/i.test(reference) && reference.includes(":")) {
        report("is not a secret reference. Write ${AWS_SECRET:name}, ${AWS_SECRET:name:key} or ${AWS_SSM:name}.");
      } else if (provider === undefined) {
        const where = source.inOrder ? "an earlier step's extractor" : "an extractor";
        const hint = suggestion(reference, [...Object.keys(source.variables), ...providers.keys()]);
        report(
          `is an unknown variable.${hint || ` Set it in variables or with ${where}, or add a $ in front to send it as it is.`}`,
        );
      } else if (candidates.length > 1 && !source.inOrder) {
        report(
          `is extracted by ${candidates.map(({ name }) => `"${name}"`).join(" and ")}. Give each extractor its own name.`,
        );
      } else if (decidesHost(text, path, reference)) {
        report("comes from a response, so it cannot choose the host. Write the scheme and the host out.");
      } else if (!monitor.uses?.some(({ variable }) => variable === reference)) {
        (monitor.uses ??= []).push({ variable: reference, provider });
      }
    }
    return text;
  });
}

export function parseMonitors(source: MonitorSource): Entry[] {
  const expand = variableExpander(source.place, source.variables);
  const entries = source.entries.map(({ place, value }) => parseEntry(place, value, expand));
  const providers = new Map<string, Entry[]>();
  const provide = (entry: Entry): void => {
    for (const name of entry.extracts) {
      if (Object.hasOwn(source.variables, name))
        entry.place.report(`"${name}" is also in variables. Rename one.`, ["extractors"]);
      entryOf(providers, name, () => []).push(entry);
    }
  };
  if (!source.inOrder) entries.forEach(provide);
  entries.forEach((entry, index) => {
    if (entry.monitor) linkVariables(entry, entry.monitor, providers, source);
    if (!source.inOrder) return;
    provide(entry);
    if (entry.monitor && index > 0) entry.monitor.follows = entries[index - 1]?.name;
  });
  return entries;
}

export interface Named {
  place: Place;
  name: string | undefined;
  previousNames?: string[];
}

/** Names that differ only in case would share a badge file on some disks, and are too easily confused. */
export function checkNames(all: readonly Named[]): void {
  const owners = new Map<string, Place>();
  const claim = (place: Place, key: string, name: string): void => {
    const owner = owners.get(name.toLowerCase());
    if (name.toLowerCase() === HEARTBEAT_STEP)
      place.refuse([key], name, "Perch keeps that name for its heartbeat. Choose another");
    else if (owner)
      place.refuse([key], name, `that is a duplicate of the name in ${owner.toString()}. Give each its own name`);
    else owners.set(name.toLowerCase(), place);
  };
  for (const { place, name } of all) if (name) claim(place, "name", name);
  for (const { place, name, previousNames = [] } of all) {
    const recased = (previous: string): boolean => previous !== name && previous.toLowerCase() === name?.toLowerCase();
    for (const previous of previousNames) if (!recased(previous)) claim(place, "previous_names", previous);
  }
}

export function checkOrder(entries: readonly Entry[]): void {
  const names = new Set(entries.flatMap(({ name }) => name ?? []));
  for (const { place, monitor } of entries) {
    for (const name of monitor?.after?.filter((other) => !names.has(other)) ?? []) {
      place.report(`there is no monitor "${name}".${suggestion(name, names)}`, ["after"]);
    }
  }
  const places = new Map(entries.map(({ monitor, place }) => [monitor, place]));
  inRunOrder(
    entries.flatMap(({ monitor }) => monitor ?? []),
    {
      onCycle: (cycle) =>
        places
          .get(cycle[0])
          ?.report(
            `${cycle.map(({ name }) => name).join(" → ")} is a cycle: each waits for the next. Remove one link.`,
          ),
    },
  );
}
