/**
 * Fills a list of limited length from several kinds of entry, taking from the front of each in turn. However many
 * there are of one kind, such as the incidents of a mass outage, each other kind keeps its share.
 */
export function shareList<Entry>(kinds: readonly (readonly Entry[])[], limit: number): Entry[] {
  const counts = kinds.map(() => 0);
  let room = limit;
  for (let rank = 0; rank < limit; rank++)
    kinds.forEach((entries, index) => {
      if (rank < entries.length && room-- > 0) counts[index] = rank + 1;
    });
  return kinds.flatMap((entries, index) => entries.slice(0, counts[index]));
}
