export type Metadata = Record<string, string>;

export interface ObjectInfo {
  etag: string;
  metadata: Metadata;
}

export interface PutOptions {
  /** Write only over this ETag, or with null only where there is no object. */
  expect?: string | null;
  metadata?: Metadata;
  contentType?: string;
  cacheControl?: string;
}

/** A bucket. A reader sees an object whole or not at all. */
export interface Store {
  get(key: string): Promise<{ body: Buffer; etag: string } | undefined>;
  head(key: string): Promise<ObjectInfo | undefined>;
  /** The new ETag, or undefined when `expect` did not hold. */
  put(key: string, body: Buffer | string, options?: PutOptions): Promise<string | undefined>;
  delete(key: string): Promise<void>;
  /** Keys in order: all of them, or the first `limit`. */
  list(prefix: string, startAfter: string, limit?: number): Promise<string[]>;
}
