// A converter's output: monitors that have not yet been named, scheduled or validated.
import type { Assertion } from "../../model/schema/assertions";
import { Notes } from "./notes";

/** Keys as a config spells them. */
export type Keys = Record<string, unknown>;
export type MonitorKeys = Keys & { assertions?: Partial<Assertion>[] };

/** The agent that stands where the old tool stood. */
export const HOME_AGENT = "home";

export interface ChannelDraft {
  /** Its name in the source. */
  title: string;
  keys: Keys;
}

export interface AlertRoutes {
  channels?: ChannelDraft[];
  emails?: string[];
}

/** Channels and windows are listed on each monitor that they apply to. Equal ones are merged later. */
export interface ConvertedMonitor extends AlertRoutes {
  keys: MonitorKeys;
  intervalSeconds?: number;
  /** From a first failure to the alert, for a source that does not count that in whole intervals. */
  waitSeconds?: number;
  /** The source also watched the expiry of the domain that it is on. */
  watchesDomain?: boolean;
  windows?: Keys[];
}

export interface Identity {
  /** Its name in the source. */
  title: string;
  /** The source's own id for it, from which the name is made in preference to the title. */
  slug?: string;
  group?: string;
}

export interface Draft extends Identity {
  /** Undefined when it is left out, and then a note says why. */
  converted?: ConvertedMonitor;
  notes: Notes;
}

export interface Conversion {
  /** The source, as the report names it. */
  tool: string;
  drafts: Draft[];
  /** Top-level keys. One that Perch refuses is dropped with a note. */
  settings?: Keys & { status_page?: Keys };
  /** Set when the old page was not open to everyone, to a sentence that says so. */
  privatePage?: string;
  /** The source ran on Synthetics, so it stays there unless that is much dearer. */
  onSynthetics?: boolean;
  /** The monitors are already named and validated, and their strings hold Perch's own references. */
  native?: boolean;
  notes: Notes;
}

/** Thrown for an entry that Perch has no equivalent of. The message says why. */
export class CannotImport extends Error {}

export function tryConvert(identity: Identity, notes: Notes, convert: () => ConvertedMonitor): Draft {
  try {
    return { ...identity, converted: convert(), notes };
  } catch (error) {
    if (!(error instanceof CannotImport)) throw error;
    return { ...identity, converted: undefined, notes: new Notes().add("leftOut", `${error.message}.`) };
  }
}
