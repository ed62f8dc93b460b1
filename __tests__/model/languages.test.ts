import { FAILURE_KINDS } from "../../model/formats/failure-kinds";
import { LANGUAGES } from "../../model/languages";
import { durationIn, fill, reasonIn } from "../../model/languages/words";

/** Each phrase with its path. A plural gives each of its forms under the one path. */
const phrasesOf = (words, path = "") =>
  Object.entries(words ?? {}).flatMap(([key, value]) => {
    if (typeof value === "string") return [[path + key, value]];
    return value?.other ? Object.values(value).map((form) => [path + key, form]) : phrasesOf(value, `${path}${key}.`);
  });
const outlineOf = ({ reasons, ...words }) => [
  ...new Set(phrasesOf(words).map(([path, text]) => `${path} ${text.match(/\{\w+\}/g)?.sort() ?? ""}`)),
];

const { en, ...translations } = LANGUAGES;

describe.each(Object.entries(translations))("%s", (_code, words) => {
  test("has every phrase, with the same values", () => {
    expect(outlineOf(words)).toEqual(outlineOf(en));
    expect(phrasesOf(words).filter(([, text]) => text.trim() === "")).toEqual([]);
  });

  test("leaves no sentence or reason in English", () => {
    const sentences = new Set(phrasesOf(en).flatMap(([, text]) => (/\w \w+ \w/.test(text) ? text : [])));
    expect(phrasesOf(words).filter(([, text]) => sentences.has(text))).toEqual([]);
    expect(Object.values(FAILURE_KINDS).filter(({ general }) => reasonIn(words, general) === general)).toEqual([]);
  });
});

test("a phrase takes its values as they are, and its form from the count", () => {
  expect(fill(en.oneService.outage, { name: "{name} $& {x}" })).toBe("{name} $& {x} is down");
  const outages = (words, count) => fill(words.days.outages, { count, duration: durationIn(words, 3900) });
  expect([outages(en, 1), outages(en, 2), outages(LANGUAGES.ja, 1)]).toEqual([
    "1 outage, down for 1 h 5 min",
    "2 outages, down for 1 h 5 min",
    "障害1件、停止時間 1時間 5分",
  ]);
});
