import { HEARTBEAT_STEP } from "../../model/formats/run-record";
import { monitorName } from "../../model/schema/fields";
import { groupBy } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import { withoutAccents } from "../../model/util/text";
import type { Identity } from "../common/draft";

// A name may have 64 characters. The rest is kept for a suffix such as "-2".
const MAX_STEM_LENGTH = 57;
const HASH_LENGTH = 6;

function slugOf(text: string, noun: string): string {
  const plain = withoutAccents(text).toLowerCase();
  const words: string[] = plain.match(/[a-z0-9_]+/g) ?? [];
  // A name holds its history, so what sets it apart must come from the text, and not from its place in the list.
  const losesLetters = words.length === 0 || /(?!\p{Script=Latin})\p{L}/u.test(plain);
  const hash = losesLetters ? `-${shortHash(text.trim().normalize()).slice(0, HASH_LENGTH)}` : "";
  if (!/^[a-z]/.test(words[0] ?? "")) words.unshift(noun);
  return (
    words
      .join("-")
      .slice(0, MAX_STEM_LENGTH - hash.length)
      .replace(/-$/, "") + hash
  );
}

/** A legal name for each, in order, and no two alike in any case. A clash is settled by the group, then by a number. */
export function uniqueNames(
  sources: readonly Identity[],
  { noun = "monitor", reserved = HEARTBEAT_STEP as string } = {},
): string[] {
  const candidates = sources.map(({ title, slug = title, group }) => ({
    preferred: monitorName.safeParse(slug).data ?? slugOf(slug, noun),
    withGroup: group && slugOf(`${group} ${slug}`, noun),
  }));
  const byPreferredName = groupBy(candidates, ({ preferred }) => preferred.toLowerCase());
  const taken = new Set([reserved]);
  const counts = new Map<string, number>();
  return candidates.map(({ preferred, withGroup }) => {
    const stem = (byPreferredName.get(preferred.toLowerCase())?.length !== 1 && withGroup) || preferred;
    let name = stem;
    while (taken.has(name.toLowerCase())) {
      counts.set(stem, (counts.get(stem) ?? 1) + 1);
      name = `${stem.slice(0, MAX_STEM_LENGTH)}-${counts.get(stem)}`;
    }
    taken.add(name.toLowerCase());
    return name;
  });
}
