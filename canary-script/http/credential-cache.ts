import { createHash } from "node:crypto";

export interface Expiring<T> {
  value: T;
  expiresAt: number;
}

export interface Cached<T> {
  value: T;
  /** Drops the value. True if it was issued before this attempt asked, so that a new one may do better. */
  forget(): boolean;
}

/** Keeps tokens between runs of one process. Monitors that ask at the same time share one request. */
export class CredentialCache<T> {
  private readonly entries = new Map<string, Promise<Expiring<T>>>();
  private readonly issued = new WeakSet<Promise<Expiring<T>>>();

  async get(identity: unknown, issue: () => Promise<Expiring<T>>): Promise<Cached<T>> {
    const key = createHash("sha256").update(JSON.stringify(identity)).digest("hex");
    const held = this.entries.get(key);
    const wasIssued = held !== undefined && this.issued.has(held);
    const found = await held;
    const entry = held && found && found.expiresAt > Date.now() ? held : this.renew(key, held, issue);
    const forget = (): boolean => {
      if (this.entries.get(key) === entry) this.entries.delete(key);
      return entry === held && wasIssued;
    };
    return { value: (await entry).value, forget };
  }

  private renew(
    key: string,
    stale: Promise<Expiring<T>> | undefined,
    issue: () => Promise<Expiring<T>>,
  ): Promise<Expiring<T>> {
    const current = this.entries.get(key);
    if (current && current !== stale) return current;
    const entry = issue();
    this.entries.set(key, entry);
    entry.then(
      () => this.issued.add(entry),
      () => this.entries.get(key) === entry && this.entries.delete(key),
    );
    return entry;
  }
}
