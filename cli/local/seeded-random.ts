import { shortHash } from "../../model/util/short-hash";

/** Numbers between 0 and 1 that are the same for the same text, by Park and Miller's generator. */
export function seededRandom(text: string): () => number {
  let seed = (parseInt(shortHash(text), 16) % 2_147_483_646) + 1;
  return () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
}
