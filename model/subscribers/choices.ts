// The rows of the page that a subscriber can choose among.
import { hasOwnRow, type StatusPlan } from "../planning/status-plan";
import { unique } from "../util/collections";

/** With more rows than this, only components are offered. */
const MAX_CHOICES = 500;

export interface Choices {
  offered: { name: string; displayName: string; group?: string }[];
  /** Names that are no longer rows, after a rename or a move into components, with the rows that took their place. */
  moved: [name: string, rows: string[]][];
}

export function choicesOf({ monitors, components = [] }: Pick<StatusPlan, "monitors" | "components">): Choices {
  const rows = [...components, ...monitors.filter(hasOwnRow)];
  const renamed = rows.flatMap(({ name, previousNames }) =>
    previousNames.map((old): Choices["moved"][0] => [old, [name]]),
  );
  const gathered = monitors.flatMap(({ name, previousNames, memberOf }) =>
    memberOf ? [name, ...previousNames].map((old): Choices["moved"][0] => [old, memberOf]) : [],
  );
  const offered = rows.length <= MAX_CHOICES ? rows : components;
  return {
    offered: offered.map(({ name, displayName, group }) => ({ name, displayName, group })),
    moved: [...renamed, ...gathered],
  };
}

/** Turns stored names into today's rows. One that has left the page stays as it is, and matches nothing. */
export function choiceResolver({ moved }: Choices): (names: readonly string[]) => string[] {
  const rowsOf = new Map(moved);
  return (names) => unique(names.flatMap((name) => rowsOf.get(name) ?? name));
}
