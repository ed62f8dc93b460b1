// Reads the arguments of a command that has verbs, such as `perch incident open`.
import { randomBytes } from "node:crypto";
import { suggestion } from "../../model/config/diagnostics/suggestions";
import { parseTime } from "../../model/planning/maintenance";
import { time } from "../../model/schema/times";
import { UserError } from "../../model/util/errors";
import { iso, MINUTE } from "../../model/util/time";
import { LIVE_OPTIONS } from "./stack";

/** The verb, once it is known to exist and to take every flag that was given. */
export function verbOf<Verb extends string>(
  command: string,
  flagsByVerb: Record<Verb, string[]>,
  typed: string | undefined,
  flags: object,
): Verb {
  const verbs = Object.keys(flagsByVerb) as Verb[];
  const verb = verbs.find((known) => known === typed);
  if (!verb) {
    const problem = typed === undefined ? "say what to do" : `there is no "${typed}"`;
    throw new UserError(
      `perch ${command}: ${problem}.${suggestion(typed ?? "", verbs) || ` Use ${verbs.join(", ")}.`}`,
    );
  }
  const stray = Object.keys(flags).find((flag) => !(flag in LIVE_OPTIONS) && !flagsByVerb[verb].includes(flag));
  if (stray) throw new UserError(`perch ${command} ${verb} takes no --${stray}. See "perch ${command} --help".`);
  return verb;
}

export function choiceFlag<Choice extends string>(
  flag: string,
  typed: string | undefined,
  choices: readonly Choice[],
): Choice | undefined {
  const choice = choices.find((known) => known === typed?.toLowerCase());
  if (typed !== undefined && !choice) throw new UserError(`--${flag} is "${typed}"; use ${choices.join(", ")}.`);
  return choice;
}

export function textArgument<Typed extends string | undefined>(label: string, typed: Typed, maxLength: number): Typed {
  if (typed?.trim() === "") throw new UserError(`${label} is empty. Give some text.`);
  if (typed !== undefined && typed.length > maxLength)
    throw new UserError(`${label} has ${typed.length} characters; it can hold at most ${maxLength}.`);
  return typed;
}

/** Reads a time as the config does. One that is ahead by no more than a clock may be counts as now. */
export function pastTimeFlag(flag: string, typed: string | undefined, zone: string): number | undefined {
  if (typed === undefined) return undefined;
  const { data, error } = time.safeParse(typed);
  if (error) throw new UserError(`--${flag} is "${typed}"; ${error.issues[0]?.message}.`);
  const [at, now] = [parseTime(data, zone).toMillis(), Date.now()];
  if (at > now + MINUTE)
    throw new UserError(
      `--${flag} is "${typed}", which is ${iso(at)} and in the future. Give a past time, in ${zone} or with an offset.`,
    );
  return Math.min(at, now);
}

/** Short enough to type, and long enough that two made at once do not clash. */
export const newId = (): string => randomBytes(5).toString("hex");
