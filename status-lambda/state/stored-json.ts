// Every object under state/ is gzipped JSON with a version.
import { gunzipSync, gzipSync } from "node:zlib";
import type { PutOptions, Store } from "../../model/storage/store";
import { isRecord } from "../../model/util/collections";
import { UserError } from "../../model/util/errors";

export const STATE_VERSION = 3;

class CorruptState extends UserError {
  constructor(key: string) {
    super(`${key} is corrupt, and has been left as it is. Run \`perch rebuild\` to recover the history.`);
  }
}

export interface Stored<T> {
  value: T;
  etag: string;
}

/** Throws a CorruptState, or another error for an object that a newer Perch wrote. */
export function decodeJson(key: string, body: Buffer): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(gunzipSync(body).toString());
  } catch {
    throw new CorruptState(key);
  }
  if (!isRecord(value) || typeof value.version !== "number") throw new CorruptState(key);
  if (value.version > STATE_VERSION) {
    throw new UserError(
      `${key} has version ${value.version}, from a newer Perch, and has been left as it is. Deploy that Perch again.`,
    );
  }
  return value;
}

/** Checks only that each key of `blank` holds the same kind of value. Gzip's checksum guards the rest. */
export function withShapeOf<T extends object>(key: string, value: Record<string, unknown>, blank: T): T {
  const fits = ([name, example]: [string, unknown]): boolean =>
    Array.isArray(example) ? Array.isArray(value[name]) : typeof value[name] === typeof example;
  if (!Object.entries(blank).every(fits)) throw new CorruptState(key);
  return value as T;
}

/** Undefined in place of a CorruptState. */
export function unlessCorrupt<T>(decode: () => T): T | undefined {
  try {
    return decode();
  } catch (error) {
    if (error instanceof CorruptState) return undefined;
    throw error;
  }
}

/** The new ETag, or undefined when `expect` did not hold. */
export function saveJson(store: Store, key: string, value: object, options?: PutOptions): Promise<string | undefined> {
  const body = gzipSync(JSON.stringify({ ...value, version: STATE_VERSION }), { level: 1 });
  return store.put(key, body, { ...options, contentType: "application/gzip" });
}

/** Revisions follow the clock, so that they still grow after a restore from a backup. */
export function nextRevision(after: number, now: number): number {
  return Math.max(after + 1, now);
}
