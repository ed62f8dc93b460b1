/** Keeps what was made from a text. The oldest entries go once the texts add up to more than `maxLength`. */
export class TextCache<V> {
  private readonly entries = new Map<string, V>();
  private length = 0;

  constructor(private readonly maxLength: number) {}

  get(text: string): V | undefined {
    return this.entries.get(text);
  }

  /** The newest entry always stays, however long its text is. */
  add(text: string, value: V): V {
    if (!this.entries.has(text)) this.length += text.length;
    this.entries.set(text, value);
    for (const oldest of this.entries.keys()) {
      if (this.length <= this.maxLength || oldest === text) break;
      this.entries.delete(oldest);
      this.length -= oldest.length;
    }
    return value;
  }
}
