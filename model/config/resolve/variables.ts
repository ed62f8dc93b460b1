import { LIMITS, mebibytes } from "../../limits";
import { expandReferences } from "../../monitors/references";
import { configSchema } from "../../schema/config";
import { isRecord } from "../../util/collections";
import { parseWithDraft } from "../diagnostics/parse";
import type { Place } from "../diagnostics/problems";
import { isUnreadable, unreadable } from "../diagnostics/unreadable";

/** A variable that is an error only where it is used, such as a sensitive output. */
export interface Unusable {
  problem: string;
  /** The list or the map that it holds, which for_each can take. */
  collection?: object;
}

/** Values by name, with undefined for an invalid one. Undefined as a whole when not even the names could be read. */
export type Variables = ReadonlyMap<string, string | Unusable | undefined> | undefined;

// Variables that use each other can double a text many times over.
export const MAX_EXPANDED = 4 * LIMITS.configBytes;

export function parseVariables(place: Place, value: unknown): Variables {
  const { draft = {} } = parseWithDraft(place, configSchema.shape.variables, value ?? undefined, ["variables"]);
  if (!isRecord(draft)) return undefined;
  return new Map(
    Object.entries(draft).map(([name, text]) => [name.trim(), typeof text === "string" ? text : undefined]),
  );
}

/**
 * Returns a function that substitutes `variables`, which may refer to each other, into a text. A text that uses an
 * invalid variable becomes `unreadable`, so that the error is not reported again at each use.
 */
export function variableExpander(place: Place, variables: Variables): (text: string) => string | symbol {
  if (!variables) return () => unreadable();
  const resolved = new Map<string, string | undefined>();
  let charactersLeft = MAX_EXPANDED;

  const expand = (text: string, stack: string[]): string | symbol => {
    let valid = true;
    let problem: string | undefined;
    const expanded = expandReferences(text, (name) => {
      if (!variables.has(name)) return undefined;
      const written = variables.get(name);
      if (typeof written === "object") problem ??= `\${${name}} ${written.problem}`;
      const value = valueOf(name, stack);
      if (value !== undefined && charactersLeft >= 0 && (charactersLeft -= value.length) < 0)
        place.report(`their uses come to more than ${mebibytes(MAX_EXPANDED)}. Shorten them.`, ["variables"]);
      valid &&= value !== undefined && charactersLeft >= 0;
      return valid ? value : "";
    });
    return valid ? expanded : unreadable(problem);
  };

  const valueOf = (name: string, stack: string[]): string | undefined => {
    const written = variables.get(name);
    if (typeof written !== "string" || resolved.has(name)) return resolved.get(name);
    let value: string | undefined;
    if (stack.includes(name)) {
      const cycle = [...stack.slice(stack.indexOf(name)), name].join(" → ");
      place.report(`${cycle} is a cycle. Give one of them a plain value.`, ["variables"]);
    } else if (stack.length > LIMITS.configDepth) {
      place.report(`variables nest more than ${LIMITS.configDepth} deep. Write some of them out.`, ["variables", name]);
    } else {
      const expanded = expand(written, [...stack, name]);
      if (!isUnreadable(expanded)) value = expanded;
      else if (expanded.description) place.report(expanded.description, ["variables", name]);
    }
    resolved.set(name, value);
    return value;
  };

  for (const name of variables.keys()) valueOf(name, []);
  return (text) => expand(text, []);
}
