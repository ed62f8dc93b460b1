import { LIMITS } from "../limits";
import { expandReferences } from "../references";
import type { Place } from "./problems";

const LONGEST_VALUE = LIMITS.configBytes / 16;

/** Makes a function that writes fixed variables into a text. A variable's value may use other variables. */
export function variableExpander(place: Place, variables: Record<string, string>): (text: string) => string {
  const resolved = new Map<string, string>();

  const valueOf = (name: string, trail: string[]): string | undefined => {
    const written = Object.hasOwn(variables, name) ? variables[name] : undefined;
    if (written === undefined || resolved.has(name)) return resolved.get(name);
    let value = "";
    if (trail.includes(name)) {
      place.report(
        `${[...trail.slice(trail.indexOf(name)), name].join(" → ")} is a cycle. Give one of them a plain value.`,
        ["variables"],
      );
    } else if (trail.length > LIMITS.configDepth) {
      place.report(`variables nest more than ${LIMITS.configDepth} deep. Write some of them out.`, ["variables", name]);
    } else {
      value = expandReferences(written, (inner) => valueOf(inner, [...trail, name]));
    }
    if (value.length > LONGEST_VALUE) {
      place.report(`it expands to more than ${LONGEST_VALUE} characters. Shorten it.`, ["variables", name]);
      value = "";
    }
    resolved.set(name, value);
    return value;
  };

  for (const name of Object.keys(variables)) valueOf(name, []);
  return (text) => expandReferences(text, (name) => resolved.get(name));
}
