// The manifest lists the files of manifest-files.ts, each with a hash. It is saved before they are written, so that the
// next call can finish an interrupted write.
import { LIVE_KEYS } from "../../model/aws/names";
import { retryOnConflict } from "../../model/storage/retry";
import type { Store } from "../../model/storage/store";
import type { StatusServices } from "../services";
import { decodeJson, nextRevision, saveJson, unlessCorrupt } from "../state/stored-json";
import { isNewer, stampMetadata, type Stamp } from "./site-writer";
import { PER_MONITOR_FOLDERS, type ManifestFile } from "./manifest-files";

const DELETED = "";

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

/** Records these contents. Where a newer state has been recorded already, gives that manifest and changes nothing. */
export function updateManifest(
  { source, fingerprint }: Pick<Manifest, "source" | "fingerprint">,
  contents: ReadonlyMap<string, ManifestFile>,
  writtenUpTo: number,
  { history, site, now }: StatusServices,
): Promise<Manifest> {
  return retryOnConflict(LIVE_KEYS.manifest, async () => {
    const object = await history.get(LIVE_KEYS.manifest);
    const stored = object && (unlessCorrupt(() => decodeJson(LIVE_KEYS.manifest, object.body)) as Manifest | undefined);
    // One that is behind the site was restored from a backup, and no longer says what the site holds.
    const usable = stored && stored.revision >= writtenUpTo ? stored : undefined;
    if (usable && (usable.fingerprint === fingerprint || isNewer(usable.source, source))) return usable;

    const before = usable ?? (await manifestOfSite(site, writtenUpTo));
    const manifest = { ...withFiles(before, contents, writtenUpTo, now()), source, fingerprint };
    const metadata = { fingerprint, files: String(manifest.revision), ...stampMetadata(source) };
    const etag = await saveJson(history, LIVE_KEYS.manifest, manifest, { expect: object?.etag ?? null, metadata });
    return etag === undefined ? undefined : manifest;
  });
}
