import { TextCache } from "../../model/util/text-cache";

function keptOf(texts, maxLength) {
  const cache = new TextCache(maxLength);
  for (const text of texts) cache.add(text, text.toUpperCase());
  return [...new Set(texts)].flatMap((text) => cache.get(text) ?? []);
}

test.each([
  ["keeps all that fits", ["aa", "bb", "cc"], ["AA", "BB", "CC"]],
  ["drops the oldest to make room", ["aa", "bb", "cc", "ddd"], ["CC", "DDD"]],
  ["keeps the newest, however long", ["aa", "bbbbbbb"], ["BBBBBBB"]],
  ["has room again once a long text has gone", ["aaaaaaa", "bb", "cc", "dd"], ["BB", "CC", "DD"]],
  ["counts a text once, however often it is added", ["aa", "bb", "bb", "bb", "cc"], ["AA", "BB", "CC"]],
])("%s", (_title, texts, kept) => expect(keptOf(texts, 6)).toEqual(kept));
