import { isRecord } from "../../model/util/collections";
import type { Note, Notes } from "./notes";

const textOf = (value: unknown): string | undefined =>
  ["string", "number", "boolean"].includes(typeof value) ? String(value) : undefined;

/** A mapping from the source that knows which keys were read, so that none can be dropped without a note. */
export class Section {
  private readonly unread: Set<string>;
  private readonly unreadable = new Set<string>();
  private readonly children = new Map<string, Section>();
  private readonly values: Record<string, unknown>;

  constructor(
    value: unknown,
    readonly notes: Notes,
    readonly prefix = "",
  ) {
    this.values = isRecord(value) ? value : {};
    this.unread = new Set(Object.keys(this.values).filter((key) => this.has(key)));
  }

  has(key: string): boolean {
    return Object.hasOwn(this.values, key) && (this.values[key] ?? "") !== "";
  }

  /** When `parse` returns undefined the key stays unread, so it is reported as dropped. */
  read<T>(key: string, parse: (value: unknown) => T | undefined): T | undefined {
    const parsed = this.has(key) ? parse(this.values[key]) : undefined;
    if (parsed !== undefined) this.unread.delete(key);
    else if (this.has(key)) this.unreadable.add(key);
    return parsed;
  }

  /** For keys whose loss needs no note, or has one of its own. */
  ignore(...keys: string[]): void {
    for (const key of keys) this.unread.delete(key);
  }

  text(key: string): string | undefined {
    return this.read(key, textOf);
  }

  number(key: string): number | undefined {
    return this.read(key, (value) =>
      /^\s*-?\d{1,15}(\.\d+)?\s*$/.test(textOf(value) ?? "") ? Number(value) : undefined,
    );
  }

  flag(key: string): boolean | undefined {
    return this.read(key, (value) => {
      const word = textOf(value)?.trim() ?? "";
      return /^(true|yes|on|y|1)$/i.test(word) || (/^(false|no|off|n|0)$/i.test(word) ? false : undefined);
    });
  }

  /** A lone value counts as a list of one. */
  list(key: string): unknown[] {
    return this.read(key, (value) => [value].flat().filter((item) => item !== null)) ?? [];
  }

  texts(key: string): string[] {
    const items = this.list(key);
    const texts = items.flatMap((item) => textOf(item) ?? []);
    if (texts.length < items.length)
      this.notes.add("weaker", `An item of ${this.prefix}${key} is not text, and is dropped.`);
    return texts;
  }

  section(key: string): Section {
    const value = this.read(key, (found) => (isRecord(found) ? found : undefined));
    return this.child(key, value, `${key}.`);
  }

  sections(key: string): Section[] {
    return this.list(key).map((item, index) => this.child(`${key}[${index}]`, item, `${key}[].`));
  }

  keys(): string[] {
    return Object.keys(this.values);
  }

  /** Notes every key that was not read. `explained` gives a note of their own to some, by their full paths. */
  noteUnread(explained: ReadonlyMap<string, Note> = new Map()): void {
    for (const key of this.unread) {
      const { kind, text } = explained.get(this.prefix + key) ?? { kind: "dropped", text: this.prefix + key };
      this.notes.add(kind, text);
    }
    for (const child of this.children.values()) child.noteUnread(explained);
  }

  /** For a source whose rows have many unused keys. It notes only those that were wanted, and could not be read. */
  noteUnreadable(): void {
    for (const key of this.unreadable)
      if (this.unread.has(key))
        this.notes.add("action", `The value of ${this.prefix}${key} cannot be read, so it counts as unset.`);
  }

  /** The keys that hold something other than false or 0, and were never read. */
  unreadKeys(): string[] {
    return [...this.unread].filter((key) => this.values[key]);
  }

  private child(id: string, value: unknown, path: string): Section {
    const child = this.children.get(id) ?? new Section(value, this.notes, this.prefix + path);
    this.children.set(id, child);
    return child;
  }
}
