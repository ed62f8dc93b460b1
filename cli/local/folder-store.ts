import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { lock } from "proper-lockfile";
import type { Metadata, Store } from "../../model/storage/store";

/** A lock is held for one write. The retries outlast one that a killed process has left behind. */
const LOCK_OPTIONS = { stale: 5000, retries: { retries: 400, minTimeout: 5, maxTimeout: 50 } };

const etagOf = (body: Buffer | string): string => createHash("md5").update(body).digest("hex");

/**
 * A folder in place of a bucket. `scratch` holds metadata and files still being written, so the folder never has half
 * a file. A write holds a lock, since commands write to the folder of a running `perch dev`.
 */
export function folderStore(folder: string, scratch: string): Store {
  const read = (path: string): Buffer | undefined => (existsSync(path) ? readFileSync(path) : undefined);
  const metadataPath = (key: string): string => join(scratch, `${key}.metadata`);
  const write = (path: string, body: Buffer | string): void => {
    const partial = join(scratch, `partial-${process.pid}`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(partial, body);
    renameSync(partial, path);
  };
  // This process's own writes take turns, so that they do not poll for the lock.
  let lastWrite: Promise<unknown> = Promise.resolve();
  const withLock = <T>(work: () => T): Promise<T> => {
    const result = lastWrite.then(async () => {
      mkdirSync(scratch, { recursive: true });
      const release = await lock(scratch, LOCK_OPTIONS);
      try {
        return work();
      } finally {
        await release();
      }
    });
    lastWrite = result.catch(() => undefined);
    return result;
  };
  return {
    async get(key) {
      const body = read(join(folder, key));
      return body && { body, etag: etagOf(body) };
    },
    async head(key) {
      const body = read(join(folder, key));
      return (
        body && { etag: etagOf(body), metadata: JSON.parse(read(metadataPath(key))?.toString() ?? "{}") as Metadata }
      );
    },
    put: (key, body, { expect, metadata } = {}) =>
      withLock(() => {
        const present = expect === undefined ? undefined : read(join(folder, key));
        if (expect !== undefined && expect !== (present ? etagOf(present) : null)) return undefined;
        // The content goes first. If the process dies in between, the file looks older than it is and is written again.
        write(join(folder, key), body);
        if (metadata) write(metadataPath(key), JSON.stringify(metadata));
        return etagOf(body);
      }),
    async delete(key) {
      for (const path of [join(folder, key), metadataPath(key)]) rmSync(path, { force: true });
    },
    async list(prefix, startAfter, limit) {
      const parent = prefix.slice(0, prefix.lastIndexOf("/") + 1);
      const names = existsSync(join(folder, parent)) ? readdirSync(join(folder, parent)) : [];
      return names
        .map((name) => parent + name)
        .filter((key) => key.startsWith(prefix) && key > startAfter)
        .sort()
        .slice(0, limit);
    },
  };
}

export function historyStoreIn(folder: string): Store {
  return folderStore(join(folder, "history"), join(folder, "scratch", "history"));
}
