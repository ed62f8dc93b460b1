// What an importer makes of a file, before names are given and the monitors are validated.
import type { Assertion } from "../../model/schema/assertions";

/** The keys of a monitor, as a config spells them. */
export type MonitorKeys = Record<string, unknown> & { assertions?: Partial<Assertion>[] };

export interface Draft {
  /** Its name in the source. */
  title: string;
  /** What to make its name from, if not the title. */
  slug?: string;
  group?: string;
  /** Undefined when it is left out, and then a note says why. */
  keys: MonitorKeys | undefined;
  /** All that was dropped or means something else now. */
  notes: string[];
}

export interface Conversion {
  drafts: Draft[];
  /** About the file as a whole. */
  notes: string[];
}

/** Thrown for an endpoint that no monitor can stand for. */
export class LeftOut extends Error {}

export function draftOf(
  identity: Pick<Draft, "title" | "slug" | "group">,
  notes: string[],
  convert: () => MonitorKeys,
): Draft {
  try {
    return { ...identity, keys: convert(), notes };
  } catch (error) {
    if (!(error instanceof LeftOut)) throw error;
    return { ...identity, keys: undefined, notes: [`Left out: ${error.message}.`] };
  }
}
