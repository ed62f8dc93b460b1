// Validates monitors one by one and then against each other.
import { HEARTBEAT_STEP } from "../../formats/run-record";
import { inRunOrder } from "../../monitors/dependencies";
import { mapTemplates, parseSecretReference, referencesIn } from "../../monitors/references";
import { monitor as monitorSchema, type Monitor } from "../../schema/monitors";
import { entryOf, groupBy, isRecord, unique, type Path } from "../../util/collections";
import { truncate } from "../../util/text";
import { parseWithDraft } from "../diagnostics/parse";
import { quote, type Place } from "../diagnostics/problems";
import { unreadable } from "../diagnostics/unreadable";
import { isEachReference, usesEach } from "./for-each";
import { variableExpander, type Variables } from "./variables";

/** The monitors of one file, which share their variables. */
export interface MonitorSource {
  /** Where the variables are. */
  place: Place;
  entries: { place: Place; value: unknown }[];
  variables: Variables;
  /** Each entry runs after the one before it, as a blueprint's steps do. */
  inOrder: boolean;
}

/** One item of the list. `monitor` is undefined when it is invalid; the other fields are still read, for cross-checks. */
export interface Entry {
  place: Place;
  name: string | undefined;
  group: string | undefined;
  after: string[];
  extracts: string[];
  uses: NonNullable<Monitor["uses"]>;
  follows?: string;
  draft: Record<string, unknown>;
  monitor: Monitor | undefined;
}

const NEEDS_FOR_EACH = "has a value only in a monitor that has for_each.";

const textIn = (value: unknown): string | undefined => (typeof value === "string" ? value.trim() : undefined);
const listIn = (value: unknown): unknown[] => [value ?? []].flat();

function parseEntry(place: Place, value: unknown, expand: (text: string) => string | symbol): Entry {
  const expanded = mapTemplates(value, expand as (text: string) => string);
  const lacksForEach = isRecord(expanded) && typeof expanded.name === "string" && usesEach(expanded.name);
  const given = lacksForEach ? { ...expanded, name: unreadable(`\${each} ${NEEDS_FOR_EACH}`) } : expanded;
  const { parsed: monitor, draft: coerced } = parseWithDraft(place, monitorSchema, given);
  const draft = isRecord(coerced) ? coerced : {};
  return {
    place,
    name: textIn(draft.name),
    group: textIn(draft.group),
    after: listIn(draft.after).flatMap((item) => textIn(item) ?? []),
    extracts: listIn(draft.extractors).flatMap((item) => (isRecord(item) && textIn(item.name)) || []),
    uses: [],
    draft,
    monitor,
  };
}

/** Whether the reference could change a URL's host. One directly after a complete host is taken for a path. */
function isInUrlHost(url: string, path: Path, reference: string): boolean {
  if (path.at(-1) !== "url" && path.at(-1) !== "token_url") return false;
  const before = url.slice(0, url.indexOf(`\${${reference}}`));
  return /^((https?|wss?):\/\/([^/?#]*[.:@-])?)?$/i.test(before);
}

function linkVariables(entry: Entry, providers: Map<string, Entry[]>, source: MonitorSource): void {
  const { place, uses } = entry;
  mapTemplates(entry.monitor ?? entry.draft, (text, path) => {
    for (const reference of unique(referencesIn(text)).filter((found) => !parseSecretReference(found))) {
      const candidates = providers.get(reference) ?? [];
      const provider = candidates.at(-1)?.name;
      const report = (message: string): void => place.report(`\${${truncate(reference, 100)}} ${message}`, path);
      if (/^\s*AWS_/i.test(reference) && reference.includes(":")) {
        report("is not a secret reference. Write ${AWS_SECRET:name}, ${AWS_SECRET:name:key} or ${AWS_SSM:name}.");
      } else if (candidates.length === 0 && isEachReference(reference)) {
        report(NEEDS_FOR_EACH);
      } else if (candidates.length === 0) {
        const where = source.inOrder ? "an earlier step's extractor" : "an extractor";
        const hint = place.suggest(reference, () => [...(source.variables?.keys() ?? []), ...providers.keys()]);
        report(
          `is an unknown variable.${hint || ` Set it in variables or with ${where}, or add a $ in front to send it as it is.`}`,
        );
      } else if (candidates.length > 1 && !source.inOrder) {
        const names = candidates.slice(0, 2).map(({ name }) => quote(name ?? ""));
        report(`is extracted by ${names.join(" and ")}. Give each extractor its own name.`);
      } else if (isInUrlHost(text, path, reference)) {
        report("comes from a response, so it cannot choose the host. Write the scheme and the host out.");
      } else if (provider && !uses.some(({ variable }) => variable === reference)) {
        uses.push({ variable: reference, provider });
      }
    }
    return text;
  });
}

/** `alarm` is the stack's, for monitors that do not say. */
export function parseMonitors(source: MonitorSource, alarm: boolean): Entry[] {
  const expand = variableExpander(source.place, source.variables);
  const entries = source.entries.map(({ place, value }) => parseEntry(place, value, expand));
  for (const { monitor, draft } of entries) if (monitor && draft.alarm === undefined) monitor.alarm = alarm;
  const providers = new Map<string, Entry[]>();
  const provide = (entry: Entry): void => {
    for (const name of entry.extracts) {
      if (source.variables?.has(name))
        entry.place.report(`"${name}" is also in variables. Rename one.`, ["extractors"]);
      entryOf(providers, name, () => []).push(entry);
    }
  };
  if (!source.inOrder) entries.forEach(provide);
  entries.forEach((entry, index) => {
    if (source.variables) linkVariables(entry, providers, source);
    if (entry.monitor && entry.uses.length > 0) entry.monitor.uses = entry.uses;
    if (!source.inOrder) return;
    provide(entry);
    entry.follows = entries[index - 1]?.name;
    if (entry.monitor && entry.follows) entry.monitor.follows = entry.follows;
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
      place.refuse([key], name, `that is a duplicate of the name in ${owner.heading()}. Give each its own name`);
    else owners.set(name.toLowerCase(), place);
  };
  for (const { place, name } of all) if (name) claim(place, "name", name);
  for (const { place, name, previousNames = [] } of all) {
    const differsOnlyInCase = (previous: string): boolean =>
      previous !== name && previous.toLowerCase() === name?.toLowerCase();
    for (const previous of previousNames) if (!differsOnlyInCase(previous)) claim(place, "previous_names", previous);
  }
}

/** `allNamesKnown` is false when another error may have hidden a name that `after` refers to. */
export function checkOrder(entries: readonly Entry[], allNamesKnown: boolean): void {
  const byName = groupBy(entries, ({ name }) => name);
  const names = (): string[] => entries.flatMap(({ name }) => name ?? []);
  for (const { place, after } of allNamesKnown ? entries : []) {
    for (const name of after.filter((other) => !byName.has(other))) {
      const hint = place.suggest(name, names) || " Name one from the list, or remove it here.";
      place.report(`there is no monitor ${quote(name)}.${hint}`, ["after"]);
    }
  }
  // A name that is given twice could look like a cycle where there is none.
  const links = entries
    .filter(({ name }) => name && byName.get(name)?.length === 1)
    .map(({ name, after, uses, follows }) => ({ name, after, uses, follows }) as Monitor);
  inRunOrder(links, {
    onCycle(cycle) {
      const shown = cycle.slice(0, 12).map(({ name }) => name);
      const chain = `${shown.join(" → ")}${cycle.length > shown.length ? " → …" : ""}`;
      byName.get(shown[0])?.[0]?.place.report(`${chain} is a cycle: each waits for the next. Remove one link.`);
    },
  });
}
