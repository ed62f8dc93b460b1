// Turns a multi-checks blueprint into a plain monitors list.
import { dirname } from "node:path";
import { labelOf } from "../../model/config/files/read-file";
import { validateConfig } from "../../model/config/validate";
import { expandReferences, mapTemplates } from "../../model/monitors/references";
import { monitor as monitorSchema, type Monitor } from "../../model/schema/monitors";
import { isRecord } from "../../model/util/collections";
import { truncate } from "../../model/util/text";
import { withSecretReferences } from "../assemble/credentials";
import { uniqueNames } from "../assemble/names";
import type { Conversion, MonitorKeys } from "../common/draft";
import { Notes } from "../common/notes";
import type { Secrets } from "../common/secrets";

const ORDER_NOTE =
  "Steps no longer run one after another: a monitor waits only for those whose extracted values it uses. " +
  "Add after where the order matters, or keep the file as it is and name it in blueprints.";

function withLegalNames(blueprint: Record<string, unknown>): Record<string, unknown> {
  if (!isRecord(blueprint.steps)) return blueprint;
  const steps = Object.entries(blueprint.steps);
  const titles = steps.map(([number, step]) =>
    isRecord(step) && typeof step.stepName === "string" && step.stepName.trim() ? step.stepName : `step-${number}`,
  );
  const names = uniqueNames(titles.map((title) => ({ title })));
  const renamed = steps.map(([number, step], index) => {
    const [stepName, title = ""] = [names[index], titles[index]];
    const displayName = title === stepName ? undefined : truncate(title, 200);
    return [number, isRecord(step) ? { displayName, ...step, stepName } : step];
  });
  return { ...blueprint, steps: Object.fromEntries(renamed) };
}

/** A blueprint may extract one name twice. In a monitors list each must be unique, so later ones get a number. */
function withUniqueExtractorNames(monitors: readonly Monitor[]): Monitor[] {
  const taken = new Set(monitors.flatMap(({ extractors = [] }) => extractors.map(({ name }) => name)));
  const latest = new Map<string, string>();
  const nextName = (name: string): string => {
    let free = name;
    for (let count = 2; latest.has(name) && taken.has(free); count++) free = `${name}_${count}`;
    taken.add(free);
    latest.set(name, free);
    return free;
  };
  return monitors.map((monitor) => {
    const linked = mapTemplates(monitor, (text) =>
      expandReferences(text, (name) => (latest.has(name) ? `\${${latest.get(name)}}` : undefined)),
    );
    return { ...linked, extractors: linked.extractors?.map((item) => ({ ...item, name: nextName(item.name) })) };
  });
}

/** Removes the defaults that loading filled in, to keep the output short. */
function withoutDefaults({ uses, follows, ...keys }: Monitor): MonitorKeys {
  const required = Object.entries(keys).filter(
    ([key]) => ["name", "url", "domain", "hostname"].includes(key) || (key === "port" && keys.type === "tcp"),
  );
  const type = "url" in keys ? undefined : keys.type;
  const { data = {} } = monitorSchema.safeParse({ ...Object.fromEntries(required), type });
  const defaults = new Map<string, unknown>(Object.entries(data));
  for (const key of [...required.map(([name]) => name), type && "type"]) defaults.delete(key ?? "");
  const written = Object.entries(keys).filter(
    ([key, value]) => JSON.stringify(value) !== JSON.stringify(defaults.get(key)),
  );
  return { name: keys.name, ...Object.fromEntries(written) };
}

/** A blueprint that Perch could not run is refused, with every problem listed. */
export function convertBlueprint(path: string, blueprint: Record<string, unknown>, secrets: Secrets): Conversion {
  const { monitors } = validateConfig({}, { source: labelOf(path), baseDir: dirname(path) }, withLegalNames(blueprint));
  const drafts = withUniqueExtractorNames(monitors).map((monitor) => ({
    title: monitor.name,
    converted: { keys: withSecretReferences(withoutDefaults(monitor), monitor.name, secrets) },
    notes: new Notes(),
  }));
  const notes = new Notes();
  if (monitors.length > 1) notes.add("differs", ORDER_NOTE);
  return { tool: "a blueprint", drafts, onSynthetics: true, native: true, notes };
}
