// Small versioned JSON objects in the history bucket, which several writers may change at once.
import { isRecord } from "../util/collections";
import { UserError } from "../util/errors";
import { tryParseJson } from "../util/json";
import { retryOnConflict } from "./retry";
import type { Store } from "./store";

export type DocumentStore = Pick<Store, "get" | "put">;

/** Where a document is, and how to tell that it is valid. */
export interface StoredDocument<Content> {
  key: string;
  version: number;
  isValid(content: Record<string, unknown>): boolean;
  /** Its content before the first write. */
  empty: Content;
  /** What mends it when it is corrupt. A rebuild, unless set. */
  remedy?: string;
}

export class CorruptDocument extends UserError {
  override name = "CorruptDocument";
}

class NewerDocument extends UserError {
  override name = "NewerDocument";
}

function decode<Content>(document: StoredDocument<Content>, body: Buffer): Content | CorruptDocument {
  const { key, version, isValid, remedy = 'Run "perch rebuild".' } = document;
  const parsed = tryParseJson(body);
  const { version: found, ...content } = isRecord(parsed) ? parsed : {};
  if (typeof found === "number" && found > version)
    throw new NewerDocument(`${key} was written by a newer Perch. Upgrade this one.`);
  if (found === version && isValid(content)) return content as Content;
  return new CorruptDocument(`${key} in the history bucket is corrupt. ${remedy}`);
}

export async function readDocument<Content>(store: DocumentStore, document: StoredDocument<Content>): Promise<Content> {
  const stored = await store.get(document.key);
  const content = stored ? decode(document, stored.body) : document.empty;
  if (content instanceof CorruptDocument) throw content;
  return content;
}

/**
 * Applies `change` by conditional write, and again to the newer content whenever another writer got there first.
 * Writes nothing when the content stays the same. A missing document counts as `backup`, and with `replaceCorrupt` so
 * does a corrupt one.
 */
export async function updateDocument<Content>(
  store: DocumentStore,
  document: StoredDocument<Content>,
  change: (content: Content) => Content,
  { replaceCorrupt = false, backup = document.empty } = {},
): Promise<Content> {
  const { key, version, empty } = document;
  return retryOnConflict(key, async () => {
    const stored = await store.get(key);
    const found = stored ? decode(document, stored.body) : empty;
    if (found instanceof CorruptDocument && !replaceCorrupt) throw found;
    const changed = change(!stored || found instanceof CorruptDocument ? backup : found);
    if (!(found instanceof CorruptDocument) && JSON.stringify(changed) === JSON.stringify(found)) return changed;
    const options = { expect: stored?.etag ?? null, contentType: "application/json" };
    return (await store.put(key, JSON.stringify({ version, ...changed }), options)) === undefined ? undefined : changed;
  });
}

/** Whether a value is a list of objects that each have these keys, with values of these types. */
export function isListOf(value: unknown, types: Record<string, "string" | "number" | "object">): boolean {
  const hasKeys = (item: unknown): boolean =>
    isRecord(item) && Object.entries(types).every(([key, type]) => typeof item[key] === type);
  return Array.isArray(value) && value.every(hasKeys);
}
