// The monitors and components that a report or an export can be about, and how they are chosen.
import { suggestion } from "../../model/config/diagnostics/suggestions";
import { hasOwnRow, type StatusMonitor, type StatusPlan } from "../../model/planning/status-plan";
import { UserError } from "../../model/util/errors";
import { pickByName } from "../command";

export interface Subject extends Pick<
  StatusMonitor,
  "name" | "displayName" | "previousNames" | "group" | "labels" | "uptimeTarget"
> {
  /** Set for a component. */
  members?: string[];
  /** Whether the page shows it under its own name. */
  isOnPage: boolean;
  /** It has left the config, and history still has it. */
  isRemoved?: true;
}

export function listedSubjects({ components = [], monitors }: StatusPlan): Subject[] {
  return [
    ...components.map((component) => ({ ...component, isOnPage: true })),
    ...monitors.map((monitor) => ({ ...monitor, isOnPage: hasOwnRow(monitor) })),
  ];
}

export function removedSubject(name: string): Subject {
  return { name, displayName: name, previousNames: [], isOnPage: false, isRemoved: true };
}

export const CHOICE_OPTIONS = {
  group: { value: "GROUP", multiple: true, help: "Those in this group. It can be given several times." },
  label: { value: "LABEL", multiple: true, help: "Those with this label. It can be given several times." },
} as const;

export interface Choice {
  names: readonly string[];
  group?: readonly string[];
  label?: readonly string[];
}

function checkKnown(flag: string, typed: readonly string[], known: ReadonlySet<string>, source: string): void {
  const unknown = typed.find((each) => !known.has(each));
  if (unknown === undefined) return;
  const choices = known.size > 0 && known.size <= 10 ? ` It has ${[...known].join(", ")}.` : "";
  throw new UserError(`${source} has no ${flag} "${unknown}".${suggestion(unknown, known) || choices}`);
}

/** Those that any part of the choice names. Undefined when it names nothing. */
export function chooseSubjects(subjects: readonly Subject[], choice: Choice, source: string): Subject[] | undefined {
  const { names, group: groups = [], label: labels = [] } = choice;
  if (names.length + groups.length + labels.length === 0) return undefined;
  const named = names.length > 0 ? pickByName(subjects, names, "monitor or component", source) : [];
  checkKnown("group", groups, new Set(subjects.flatMap(({ group }) => group ?? [])), source);
  checkKnown("label", labels, new Set(subjects.flatMap((subject) => subject.labels ?? [])), source);
  return subjects.filter(
    (subject) =>
      named.includes(subject) ||
      groups.some((group) => group === subject.group) ||
      labels.some((label) => subject.labels?.includes(label)),
  );
}
