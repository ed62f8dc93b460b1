// Brings the site up to date. status.json goes last, and says up to which revision of the manifest all else is written.
import { LIVE_KEYS } from "../../model/aws/names";
import { HISTORY_PATH, METRICS_PATH, STATUS_PATH } from "../../model/formats/links";
import type { StatusPlan } from "../../model/planning/status-plan";
import type { ObjectInfo } from "../../model/storage/store";
import { mapLimited } from "../../model/util/collections";
import { shortHash } from "../../model/util/short-hash";
import type { View } from "../history/view";
import type { StatusServices } from "../services";
import { DigestUnavailable, loadDigest, type Digests } from "../state/digests";
import type { CheckpointedState } from "../state/live";
import { releaseManifest, updateManifest, type Manifest } from "./manifest";
import { metricsFile } from "./metrics";
import { historyFile, historyTagOf, statusFile } from "./page-data";
import { publicViewOf, type PublicView } from "./public-view";
import { stampOf, writeSiteFile, type Stamp } from "./site-writer";
import { fingerprintOf, isPerMonitor, manifestFiles, type ManifestFile } from "./manifest-files";

const WRITES_AT_ONCE = 24;
const RESERVE_MS = 10_000;
const MAX_FAILURES = 20;

export interface PublishResult {
  /** The paths that it changed and that another invocation may have been writing too, other than status.json. */
  written: string[];
  /** Other invocations may have left their files to this one. */
  wasWriter?: boolean;
  /** Set when nothing was published, because the site is from this later revision of the live state. */
  siteRevision?: number;
  needsDigests: boolean;
}

class Publication {
  private readonly stamp: Stamp;
  private readonly historyTag: string;
  private readonly written: string[] = [];
  private readonly errors: unknown[] = [];
  private readonly onError = (error: unknown): undefined => void this.errors.push(error);
  private wasWriter = false;
  /** Whether the site may hold metrics.txt. status.json keeps this, so that the file goes once it is turned off. */
  private mayHoldMetrics = false;
  private days: Promise<Digests["days"]> | undefined;

  constructor(
    private readonly live: CheckpointedState,
    private readonly view: PublicView,
    private readonly services: StatusServices,
    private readonly hasMetrics: boolean,
  ) {
    this.stamp = { revision: live.revision, at: view.now };
    this.historyTag = historyTagOf(view, live.checkpoint);
  }

  async run(recheck: readonly string[]): Promise<PublishResult> {
    const { site, history } = this.services;
    const [status, historyObject, manifest] = await Promise.all([
      site.head(STATUS_PATH),
      site.head(HISTORY_PATH).catch(this.onError),
      history.head(LIVE_KEYS.manifest).catch(this.onError),
    ]);
    const siteRevision = Math.max(stampOf(status).revision, stampOf(manifest).revision);
    if (siteRevision > this.live.revision) return { written: [], siteRevision, needsDigests: false };

    let writtenUpTo = Number(status?.metadata.complete) || 0;
    let seen: { object: ObjectInfo | undefined } | undefined = { object: status };
    this.mayHoldMetrics = this.hasMetrics || status?.metadata.metrics === "true";
    await Promise.all([this.writeHistory(historyObject).catch(this.onError), this.writeMetrics().catch(this.onError)]);
    const fingerprint = fingerprintOf(this.view, this.live.checkpoint.id, this.live.plan.hash);
    const isWritten = manifest?.metadata.fingerprint === fingerprint && Number(manifest.metadata.files) === writtenUpTo;
    if (!isWritten || recheck.some((path) => path !== HISTORY_PATH)) {
      writtenUpTo =
        (await this.writeManifestFiles(fingerprint, writtenUpTo, recheck).catch(this.onError)) ?? writtenUpTo;
      seen = undefined;
    }
    await this.writeStatus(writtenUpTo, seen);

    const failure = this.errors.find((error) => !(error instanceof DigestUnavailable));
    if (failure) throw failure;
    const { wasWriter } = this;
    const written = this.written.filter((path) => !wasWriter || !isPerMonitor(path));
    return { written, wasWriter, needsDigests: this.errors.length > 0 };
  }

  private loadDays(): Promise<Digests["days"]> {
    return (this.days ??= loadDigest(this.services.history, "days", this.live.checkpoint.id));
  }

  private async writeStatus(writtenUpTo: number, seen?: { object: ObjectInfo | undefined }): Promise<void> {
    const content = statusFile(this.view, this.historyTag);
    const metadata = { hash: shortHash(content), complete: String(writtenUpTo), metrics: String(this.mayHoldMetrics) };
    await writeSiteFile(
      this.services.site,
      { path: STATUS_PATH, stamp: this.stamp, metadata, content: () => content },
      seen,
    );
  }

  /** It changes with every run, as status.json does, and so is not in the manifest. */
  private async writeMetrics(): Promise<void> {
    const { site } = this.services;
    if (this.hasMetrics) {
      const content = metricsFile(this.view);
      const metadata = { hash: shortHash(content) };
      await writeSiteFile(site, { path: METRICS_PATH, stamp: this.stamp, metadata, content: () => content });
    } else if (this.mayHoldMetrics) {
      await site.delete(METRICS_PATH);
      this.mayHoldMetrics = false;
    }
  }

  private async writeHistory(object: ObjectInfo | undefined): Promise<void> {
    const { stamp, historyTag: tag } = this;
    const content = async (): Promise<string> => historyFile(this.view, await this.loadDays(), tag);
    if (await writeSiteFile(this.services.site, { path: HISTORY_PATH, stamp, metadata: { tag }, content }, { object }))
      this.written.push(HISTORY_PATH);
  }

  /** Gives the revision of the manifest up to which every file is now written. */
  private async writeManifestFiles(fingerprint: string, complete: number, recheck: readonly string[]): Promise<number> {
    const checkpointId = this.live.checkpoint.id;
    const contents = manifestFiles(this.view, {
      checkpointId,
      days: await this.loadDays(),
      loadDetails: () => loadDigest(this.services.history, "details", checkpointId),
    });
    const recorded = { source: this.stamp, fingerprint };
    const { manifest, writtenUpTo, writer } = await updateManifest(recorded, contents, complete, this.services);
    if (manifest.fingerprint !== fingerprint) return writtenUpTo;

    const again = new Set(recheck);
    const due = manifest.files.filter(
      ({ path, changedAt }) =>
        again.has(path) || (changedAt > writtenUpTo && !(writer === "other" && isPerMonitor(path))),
    );
    // A file that this invocation wrote just as a newer one deleted it is in no manifest.
    const listed = new Set(manifest.files.map(({ path }) => path));
    for (const path of recheck) if (!listed.has(path) && path !== HISTORY_PATH) await this.services.site.delete(path);
    this.wasWriter = writer === "self";
    // status.json does not wait for many files.
    if (this.wasWriter) await this.writeStatus(writtenUpTo).catch(this.onError);
    const reached = (await this.writeAll(due, contents)) && writer !== "other" ? manifest.revision : writtenUpTo;
    if (this.wasWriter) await releaseManifest(manifest, reached, this.services.history);
    return reached;
  }

  /** False when some are left for the next invocation. */
  private async writeAll(files: Manifest["files"], contents: ReadonlyMap<string, ManifestFile>): Promise<boolean> {
    const { site, remainingMs } = this.services;
    const done = await mapLimited(files, WRITES_AT_ONCE, async ({ path, changedAt }) => {
      if (remainingMs() < RESERVE_MS || this.errors.length >= MAX_FAILURES) return false;
      try {
        const content = await contents.get(path)?.content();
        if (content === undefined) await site.delete(path);
        if (content === undefined || (await this.writeManifestFile(path, content, changedAt))) this.written.push(path);
        return true;
      } catch (error) {
        this.onError(error);
        return false;
      }
    });
    return done.every(Boolean);
  }

  private writeManifestFile(path: string, content: string, revision: number): Promise<boolean> {
    const file = { path, stamp: { revision, at: 0 }, metadata: { hash: shortHash(content) }, content: () => content };
    return writeSiteFile(this.services.site, file);
  }
}

/** `recheck` has the paths that this invocation wrote from an earlier state, which may have overtaken newer writes. */
export async function publish(
  { live, view }: { live: CheckpointedState; view: View },
  plan: StatusPlan,
  recheck: readonly string[],
  services: StatusServices,
): Promise<PublishResult> {
  const publicView = publicViewOf(view, plan, live, services.pageUrl);
  return new Publication(live, publicView, services, plan.metrics === true).run(recheck);
}
