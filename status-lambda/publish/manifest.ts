// The manifest lists the files of manifest-files.ts, each with a hash. It is saved before they are written, so that the
// next call can finish an interrupted write.
import { randomUUID } from "node:crypto";
import { LIVE_KEYS } from "../../model/aws/names";
import { retryOnConflict } from "../../model/storage/retry";
import type { Store } from "../../model/storage/store";
import type { StatusServices } from "../services";
import { decodeJson, nextRevision, saveJson, unlessCorrupt } from "../state/stored-json";
import { PER_MONITOR_FOLDERS, type ManifestFile } from "./manifest-files";
import { isNewer, stampMetadata, type Stamp } from "./site-writer";

const DELETED = "";
/** More files than this are written by one invocation at a time, or every shard's would look at each of them. */
const FEW_FILES = 40;

interface PublishedFile {
  path: string;
  hash: string;
  /** The revision of the manifest at which its hash last changed. */
  changedAt: number;
}

export interface Manifest {
  revision: number;
  /** The state that it was made from. */
  source: Stamp;
  fingerprint: string;
  files: PublishedFile[];
  /** The invocation that is writing many files. Others leave the monitors' own files to it. */
  writer?: { id: string; until: number };
  /** What the last such writer finished. It cannot say so in status.json, where a newer state may have overtaken it. */
  writtenUpTo?: number;
}

/** Without a manifest, only the site itself can tell which files of removed or private monitors are to be deleted. */
async function manifestOfSite(site: Store, revision: number): Promise<Manifest> {
  const paths = await Promise.all(PER_MONITOR_FOLDERS.map((folder) => site.list(folder, "")));
  const files = paths.flat().map((path) => ({ path, hash: "unknown", changedAt: revision }));
  return { revision, source: { revision: 0, at: 0 }, fingerprint: "", files };
}

function withFiles(
  before: Manifest,
  contents: ReadonlyMap<string, ManifestFile>,
  writtenUpTo: number,
  now: number,
): Manifest {
  const revision = nextRevision(before.revision, now);
  const earlier = new Map(before.files.map((file) => [file.path, file]));
  const entry = (path: string, hash: string): PublishedFile => {
    const file = earlier.get(path);
    return file?.hash === hash ? file : { path, hash, changedAt: revision };
  };
  const toDelete = before.files.filter(
    ({ path, hash, changedAt }) => !contents.has(path) && (hash !== DELETED || changedAt > writtenUpTo),
  );
  const files = [
    ...[...contents].map(([path, { hash }]) => entry(path, hash)),
    ...toDelete.map(({ path }) => entry(path, DELETED)),
  ];
  return {
    ...before,
    files,
    revision: files.some(({ changedAt }) => changedAt === revision) ? revision : before.revision,
  };
}

/** `change` gives the stored manifest back to leave it as it is. */
function changeManifest<Changed extends Manifest | undefined>(
  history: Store,
  change: (stored: Manifest | undefined) => Promise<Changed> | Changed,
): Promise<{ manifest: Changed }> {
  return retryOnConflict(LIVE_KEYS.manifest, async () => {
    const object = await history.get(LIVE_KEYS.manifest);
    const stored = object && (unlessCorrupt(() => decodeJson(LIVE_KEYS.manifest, object.body)) as Manifest | undefined);
    const manifest = await change(stored);
    if (!manifest || manifest === stored) return { manifest };
    const { fingerprint, revision, source } = manifest;
    const metadata = { fingerprint, files: String(revision), ...stampMetadata(source) };
    const etag = await saveJson(history, LIVE_KEYS.manifest, manifest, { expect: object?.etag ?? null, metadata });
    return etag === undefined ? undefined : { manifest };
  });
}

export interface ManifestUpdate {
  manifest: Manifest;
  writtenUpTo: number;
  /** Who writes the monitors' own files, when there are many. */
  writer: "self" | "other" | undefined;
}

/**
 * Records these contents, unless a newer state has been recorded already. `complete` is the revision up to which
 * status.json says that the site is written.
 */
export async function updateManifest(
  { source, fingerprint }: Pick<Manifest, "source" | "fingerprint">,
  contents: ReadonlyMap<string, ManifestFile>,
  complete: number,
  { history, site, now, remainingMs }: StatusServices,
): Promise<ManifestUpdate> {
  const id = randomUUID();
  const activeWriter = ({ writer }: Manifest): string | undefined =>
    writer && writer.until > now() ? writer.id : undefined;
  let writtenUpTo = complete;
  const { manifest } = await changeManifest(history, async (stored): Promise<Manifest> => {
    // One that is behind the site was restored from a backup, and no longer says what the site holds.
    const before = stored && stored.revision >= complete ? stored : await manifestOfSite(site, complete);
    // A site that has lost its status.json may have lost anything.
    writtenUpTo = complete && Math.max(complete, before.writtenUpTo ?? 0);
    const isCurrent = before.fingerprint === fingerprint;
    if (!isCurrent && isNewer(before.source, source)) return before;

    const listed = isCurrent
      ? before
      : { ...withFiles(before, contents, writtenUpTo, now()), source, fingerprint, writtenUpTo };
    const due = listed.files.filter(({ changedAt }) => changedAt > writtenUpTo);
    if (due.length <= FEW_FILES || activeWriter(listed)) return listed;
    return { ...listed, writtenUpTo, writer: { id, until: now() + Math.ceil(remainingMs()) } };
  });
  const writer = activeWriter(manifest);
  return { manifest, writtenUpTo, writer: writer === undefined ? undefined : writer === id ? "self" : "other" };
}

/** Ends this invocation's turn as the writer. */
export async function releaseManifest({ writer }: Manifest, writtenUpTo: number, history: Store): Promise<void> {
  await changeManifest(history, (stored) =>
    stored && stored.writer?.id === writer?.id ? { ...stored, writer: undefined, writtenUpTo } : stored,
  );
}
