// Makes one monitor for each item of a list or a map.
import { expandReferences, referencesIn } from "../../monitors/references";
import { isRecord, mapStrings } from "../../util/collections";
import { shortHash } from "../../util/short-hash";
import { withoutAccents } from "../../util/text";
import type { Place } from "../diagnostics/problems";
import { suggestion } from "../diagnostics/suggestions";
import { isUnreadable, unreadable } from "../diagnostics/unreadable";
import type { Variables } from "./variables";

/** An item of a list is its own key, as in Terraform. */
export interface EachItem {
  key: unknown;
  value: unknown;
}

const MAX_NAME_LENGTH = 64;
/** The keys that hold names of monitors. */
const NAME_KEYS: unknown[] = ["name", "previous_names", "after"];

export const isEachReference = (reference: string): boolean => /^each(\.|$)/.test(reference);

const wholeReference = (text: string): string | undefined => /^\s*\$\{([^{}]*)\}\s*$/.exec(text)?.[1];

/** A valid name that depends on the text alone. Where letters are lost, a hash keeps two names apart. */
function validName(text: string): string {
  const unaccented = withoutAccents(text);
  const name = unaccented
    .replace(/\W+/g, (gap) => (/^-+$/.test(gap) ? gap : "-"))
    .replace(/^-+|(?<!-)-+$/g, "")
    .replace(/^(?![a-z])/i, "m-");
  if (name.length <= MAX_NAME_LENGTH && !/(?![a-z])\p{L}/iu.test(unaccented)) return name;
  const hash = shortHash(text.normalize()).slice(0, 8);
  return `${name.slice(0, MAX_NAME_LENGTH - hash.length - 1).replace(/-$/, "")}-${hash}`;
}

/** Undefined after an error. */
export function itemsOfEach(place: Place, given: unknown, variables: Variables): EachItem[] | undefined {
  const reference = typeof given === "string" ? wholeReference(given) : undefined;
  const variable = reference === undefined ? undefined : variables?.get(reference);
  const collection = typeof variable === "object" ? variable.collection : given;
  if (Array.isArray(collection))
    return collection.flatMap((value: unknown) => (value === null ? [] : { key: value, value }));
  if (isRecord(collection)) return Object.entries(collection).map(([key, value]) => ({ key, value }));

  if (typeof variable === "object") place.report(`\${${reference}} ${variable.problem}`, ["for_each"]);
  else if (isUnreadable(given)) place.report(given.description ?? "", ["for_each"]);
  else if (reference === undefined || variables) {
    const names = [...(variables ?? [])].flatMap(([name, value]) => (typeof value === "object" ? name : []));
    const hint = reference === undefined ? "" : suggestion(reference, names);
    place.refuse(["for_each"], given, `give a list, a map, or a list or map of variables_file${hint && `.${hint}`}`);
  }
  return undefined;
}

/** What `each`, `each.key`, `each.value`, `each.value.FIELD` or `each.FIELD` stands for. */
function lookUp(item: EachItem, reference: string): unknown {
  const [, first = "key", ...rest] = reference.split(".");
  const fields = first === "key" || first === "value" ? rest : [first, ...rest];
  let found = first === "key" ? item.key : item.value;
  for (const field of fields) {
    if (isUnreadable(found)) break;
    const inside = typeof found === "object" && found !== null ? (found as Record<string, unknown>) : {};
    if (!Object.hasOwn(inside, field)) {
      const known = Object.keys(inside);
      const hint = suggestion(field, known) || (known.length > 0 ? ` It has ${known.slice(0, 20).join(", ")}.` : "");
      return unreadable(`\${${reference}} is not in this item of for_each.${hint}`);
    }
    found = inside[field];
  }
  return found;
}

function fillText(text: string, item: EachItem): unknown {
  // A reference on its own keeps its value's type, so that an item can give a list or a map.
  const whole = wholeReference(text);
  if (whole !== undefined && isEachReference(whole)) return lookUp(item, whole);
  let problem: symbol | undefined;
  const filled = expandReferences(text, (reference) => {
    if (!isEachReference(reference)) return undefined;
    const value = lookUp(item, reference);
    if (typeof value !== "object" && !isUnreadable(value)) return String(value);
    const fix = isRecord(value) ? `Name one part, as in \${${reference}.${Object.keys(value)[0]}}` : "Give it text";
    problem ??= isUnreadable(value)
      ? value
      : unreadable(`\${${reference}} is not text in this item of for_each. ${fix}.`);
    return "";
  });
  return problem ?? filled;
}

export const usesEach = (text: string): boolean => referencesIn(text).some(isEachReference);

export function monitorFor(keys: Record<string, unknown>, item: EachItem): Record<string, unknown> {
  const asName = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(asName);
    return typeof value === "string" || typeof value === "number" ? validName(String(value)) : value;
  };
  return mapStrings(keys, (text, [key]) => {
    if (!usesEach(text)) return text;
    const filled = fillText(text, item);
    return (NAME_KEYS.includes(key) ? asName(filled) : filled) as string;
  });
}
