// Inputs that are nearly right, since those reach far more code than random ones.
import fc from "fast-check";

const INHERITED = ["__proto__", "constructor", "toString", "valueOf", "length"];
const MARKS = [
  ..."\"'\\{}[](),=:#$%&*!-\n\0 “",
  "${",
  "$${",
  "%{",
  "<<E\n",
  "${id}",
  "${constructor}",
  "1e999",
  "null",
];
const word = fc.constantFrom(...INHERITED, ...MARKS, "", "type", "name", "url", "a.png", "2030-02-30", "9999-12-31");
const text = fc.oneof(word, fc.string({ unit: "binary", maxLength: 5 }));
const { anything } = fc.letrec((tie) => ({
  anything: fc.oneof(
    { maxDepth: 2 },
    text,
    fc.constantFrom(null, true, 0, -1, 1.5, 200, 1e21),
    fc.array(tie("anything"), { maxLength: 2 }),
    fc.array(fc.tuple(word, tie("anything")), { maxLength: 2 }).map(Object.fromEntries),
  ),
}));

function slotsOf(value) {
  if (typeof value !== "object" || value === null) return [];
  return Object.keys(value).flatMap((key) => [[value, key], ...slotsOf(value[key])]);
}

const put = (owner, key, value) =>
  Object.defineProperty(owner, key, { value, enumerable: true, writable: true, configurable: true });

/** The sample with a few values replaced, spliced into, or moved to another key. */
export function damaged(sample) {
  const edit = fc.tuple(fc.nat(), fc.constantFrom("replace", "splice", "rename"), anything, text, fc.nat());
  return fc.array(fc.noBias(edit), { minLength: 1, maxLength: 3 }).map((edits) => {
    const copy = JSON.parse(JSON.stringify(sample));
    for (const [slot, kind, value, piece, offset] of edits) {
      const slots = slotsOf(copy);
      const [owner, key] = slots[slot % slots.length];
      const old = owner[key];
      if (kind === "splice" && typeof old === "string") put(owner, key, splice(old, offset, 1, piece));
      else if (kind === "rename" && !Array.isArray(owner)) {
        delete owner[key];
        put(owner, piece, old);
      } else put(owner, key, structuredClone(value));
    }
    return copy;
  });
}

function splice(whole, offset, cut, piece) {
  const at = offset % (whole.length + 1);
  return whole.slice(0, at) + piece + whole.slice(at + cut);
}

export function damagedText(sample) {
  return fc
    .array(fc.noBias(fc.tuple(fc.nat(), fc.nat(4), text)), { minLength: 1, maxLength: 3 })
    .map((edits) => edits.reduce((whole, edit) => splice(whole, ...edit), sample));
}
