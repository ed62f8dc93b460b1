// Outages that `perch exclude` has struck out. History keeps them as they were measured, so an exclusion can be undone.
import { DOCUMENTS_PREFIX } from "../aws/names";
import { isListOf, type StoredDocument } from "../storage/document";
import { scopeResolver } from "./scope";

/** The live state holds a copy of them all, and every record rewrites it. */
export const MAX_EXCLUSIONS = 2000;
export const MAX_REASON_LENGTH = 300;

export interface ExcludedSpan {
  start: number;
  end: number;
  /** It is published with the incident. */
  reason: string;
  /** It was made under another name, maybe for a monitor that ran beside this one. */
  isInherited?: true;
}

/** One incident of one monitor. */
export interface Exclusion extends ExcludedSpan {
  /** The incident's id at the time. */
  id: string;
  /** The names that the monitor has had. */
  names: string[];
  excludedAt: number;
}

export const EXCLUSIONS: StoredDocument<{ exclusions: Exclusion[] }> = {
  key: `${DOCUMENTS_PREFIX}exclusions.json`,
  version: 1,
  isValid: ({ exclusions }) =>
    isListOf(exclusions, { id: "string", names: "object", start: "number", end: "number", reason: "string" }) &&
    (exclusions as Exclusion[]).every(({ names }) => Array.isArray(names)),
  empty: { exclusions: [] },
};

/** Adds each monitor's present name, so that an exclusion outlasts the config's `previous_names`. */
export function followRenames(
  exclusions: readonly Exclusion[],
  monitors: readonly { name: string; previousNames: string[] }[],
): Exclusion[] {
  const resolveScope = scopeResolver(monitors);
  return exclusions.map((exclusion) => {
    const added = resolveScope(exclusion.names)?.filter((name) => !exclusion.names.includes(name)) ?? [];
    return { ...exclusion, names: [...added, ...exclusion.names] };
  });
}
