/** The report's sections, the worst first. */
export const NOTE_HEADINGS = {
  exposure: "Who can see the status page",
  action: "Before you deploy",
  leftOut: "Left out",
  weaker: "Checks less than before",
  differs: "Behaves differently",
  /** The text is only the setting's name. */
  dropped: "Settings that have no equivalent",
} as const;

export type NoteKind = keyof typeof NOTE_HEADINGS;

export interface Note {
  kind: NoteKind;
  text: string;
}

/** What the report will say about one monitor, or about the source as a whole. */
export class Notes {
  readonly list: Note[] = [];

  add(kind: NoteKind, ...texts: string[]): this {
    for (const text of texts) this.list.push({ kind, text });
    return this;
  }
}
