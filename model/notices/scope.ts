import type { StatusPlan } from "../planning/status-plan";
import { unique } from "../util/collections";

/** Turns the monitor names that were stored with a notice into today's. Null, which means no names, stays null. */
export type ScopeResolver = (names: readonly string[] | null) => string[] | null;

/** Follows renames, and leaves out monitors that have been removed. */
export function scopeResolver(monitors: readonly { name: string; previousNames?: string[] }[]): ScopeResolver {
  let presentNames: Map<string, string> | undefined;
  return (names) => {
    if (!names) return null;
    const present = (presentNames ??= new Map(
      monitors.flatMap(({ name, previousNames = [] }) =>
        [name, ...previousNames].map((known) => [known, name] as const),
      ),
    ));
    return unique(names.flatMap((name) => present.get(name) ?? []));
  };
}

type Listing = Pick<StatusPlan, "monitors" | "components">;

/** All that a notice can name. */
export function servicesOf({ monitors, components = [] }: Listing): { name: string; previousNames: string[] }[] {
  return [...monitors, ...components];
}

/** Turns names into those on the page: a member stands for its components, and a private monitor for nothing. */
export function publicScopeOf({ monitors, components = [] }: Listing): (names: readonly string[]) => string[] {
  let shownAs: Map<string, string[]> | undefined;
  return (names) => {
    const shown = (shownAs ??= new Map([
      ...monitors.map(({ name, memberOf, public: isPublic }): [string, string[]] => [
        name,
        isPublic ? (memberOf ?? [name]) : [],
      ]),
      ...components.map(({ name }): [string, string[]] => [name, [name]]),
    ]));
    return unique(names.flatMap((name) => shown.get(name) ?? []));
  };
}
