// Names and validates the drafts of monitors.
import { truncate } from "../../model/util/text";
import { CannotImport, tryConvert, type ConvertedMonitor, type Draft } from "../common/draft";
import type { Notes } from "../common/notes";
import type { Secrets } from "../common/secrets";
import type { SourceVariables } from "../common/source-variables";
import { withSecretReferences } from "./credentials";
import { uniqueNames } from "./names";
import { problemWith, withoutEmpty } from "./validation";
import type { PriceOf } from "./price";

export interface ImportContext {
  priceOf: PriceOf;
  variables: SourceVariables;
  secrets: Secrets;
}

/** A monitor that will be in the config. */
export interface ImportedMonitor extends ConvertedMonitor {
  notes: Notes;
}

function shorten(text: string | undefined, length: number, notes: Notes): string | undefined {
  if (text && text.length > length)
    notes.add("differs", `A name, group or description is cut to ${length} characters.`);
  return text ? truncate(text, length) : undefined;
}

/** Gives the drafts with their final keys, and the `variables` that those use. */
export function finishDrafts(
  drafts: readonly Draft[],
  { variables: sourceVariables, secrets }: ImportContext,
): { drafts: Draft[]; variables: Map<string, string> } {
  const label = (text: string | undefined): string | undefined => text && sourceVariables.asWritten(text).trim();
  const labelled = drafts.map((draft) => ({
    ...draft,
    title: label(draft.title) || "unnamed",
    slug: label(draft.slug),
    group: label(draft.group),
  }));
  const names = uniqueNames(labelled.filter(({ converted }) => converted)).values();
  const variables = new Map<string, string>();

  const finished = labelled.map((draft): Draft => {
    const { title, group, converted, notes } = draft;
    if (!converted) return draft;
    return tryConvert({ title, group }, notes, () => {
      const name = names.next().value;
      const { description, ...drafted } = converted.keys;
      const resolved = sourceVariables.resolve(drafted, notes);
      const labels = {
        display_name: title === name ? undefined : shorten(title, 200, notes),
        description: shorten(description as string | undefined, 500, notes),
        group: shorten(group, 100, notes),
      };
      const keys = withoutEmpty(withSecretReferences({ name, ...labels, ...resolved.keys }, title, secrets));
      const problem = problemWith({ variables: Object.fromEntries(resolved.variables), monitors: [keys] });
      if (problem) throw new CannotImport(`Perch refuses it as a monitor: ${problem}`);
      for (const [key, value] of resolved.variables) variables.set(key, value);
      return { ...converted, keys };
    });
  });
  return { drafts: finished, variables };
}
