// Finds the word that a user most likely meant, for "Did you mean ...?".
import { distance } from "fastest-levenshtein";

/** Words from other tools, for which the nearest spelling would be the wrong advice. */
const USUALLY_MEANS = new Map([
  ["region", "aws_region"],
  ["http", "website"],
  ["https", "website"],
  ["ping", "tcp"],
]);

function isOneSwapApart(a: string, b: string): boolean {
  const at = a.length === b.length ? a.split("").findIndex((letter, index) => letter !== b[index]) : -1;
  return at >= 0 && `${a.slice(0, at)}${a[at + 1]}${a[at]}${a.slice(at + 2)}` === b;
}

/** The candidate that the user most likely meant, if any is close. */
export function closest(typed: string, candidates: Iterable<string>): string | undefined {
  const normalize = (word: string): string => word.toLowerCase().replace(/[^a-z0-9]/g, "");
  const word = normalize(typed.slice(0, 100));
  let best: { candidate: string; cost: number } | undefined;
  for (const candidate of candidates) {
    if (candidate === USUALLY_MEANS.get(word)) return candidate;
    const other = normalize(candidate);
    // A swap of two letters, as in "stauts", is the likeliest slip, and the distance counts it as two edits.
    const edits = Math.min(distance(word, other), isOneSwapApart(word, other) ? 1 : Infinity);
    // "timeout" for "timeout_ms" is several edits away, and still the likeliest meaning.
    const overlaps = Math.min(word.length, other.length) >= 4 && (other.includes(word) || word.includes(other));
    const allowed = word.length > 3 || [...other].every((letter) => word.includes(letter)) ? 2 : 1;
    const cost = edits <= Math.max(allowed, word.length / 4) ? edits : overlaps ? 100 + edits : Infinity;
    if (cost < (best?.cost ?? Infinity)) best = { candidate, cost };
  }
  return word ? best?.candidate : undefined;
}

/** ` Did you mean "x"?`, or "" when nothing is close. */
export function suggestion(typed: string, candidates: Iterable<string>): string {
  const meant = closest(typed, candidates);
  return meant ? ` Did you mean "${meant}"?` : "";
}
