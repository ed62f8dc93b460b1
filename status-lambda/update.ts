// One invocation of the status Lambda: take in new runs, then alert and publish, and only then do slower work.
import { LIVE_KEYS, STATE_KEY } from "../model/aws/names";
import { runKey, RUNS_PREFIX } from "../model/formats/run-record";
import type { StatusPlan } from "../model/planning/status-plan";
import { messageOf } from "../model/util/errors";
import { DAY } from "../model/util/time";
import { keyOfRun } from "./history/run-log";
import { readBackfill, type Backfill } from "./intake/backfill";
import { readScriptedRuns } from "./intake/scripted-runs";
import { LiveUpdater, Superseded, type Snapshot } from "./live-updater";
import { DeliveryWorker } from "./notify/deliver";
import { publish } from "./publish/publisher";
import type { StatusServices } from "./services";
import { hashOfDocuments, syncDocuments } from "./state/documents";

const MAX_PASSES = 3;

class Invocation {
  /** Each part goes on when another fails. The first error is thrown at the end, for the Lambda's alarm to see. */
  private readonly errors: unknown[] = [];
  private readonly onError = (error: unknown): undefined => void this.errors.push(error);
  private readonly updater: LiveUpdater;
  private readonly worker: DeliveryWorker;
  private readonly deliveries: Promise<unknown>[] = [];
  private needsDigests = false;

  constructor(
    private readonly plan: StatusPlan,
    private readonly services: StatusServices,
    private readonly recordKeys: readonly string[],
  ) {
    this.worker = new DeliveryWorker(plan, services, this.onError);
    this.updater = new LiveUpdater(plan, services, this.worker, this.onError);
  }

  async run(): Promise<void> {
    await this.work().catch(this.onError);
    await Promise.all(this.deliveries);
    const [first, ...others] = this.errors.filter((error) => !(error instanceof Superseded));
    for (const error of others) this.services.log.error(messageOf(error));
    if (first) throw first;
  }

  private async work(): Promise<void> {
    const isScheduled = this.recordKeys.length === 0;
    let snapshot = await this.announce(this.updater.takeInRecords(this.recordKeys));
    if (isScheduled) snapshot = (await this.takeInDocuments(snapshot)) ?? snapshot;
    if (isScheduled) snapshot = (await this.takeInAgents(snapshot)) ?? snapshot;
    if (isScheduled) snapshot = (await this.takeInScripts(snapshot)) ?? snapshot;

    if (!snapshot.holdsCompaction && (this.needsDigests || (isScheduled && (await this.archiveChanged(snapshot)))))
      snapshot = await this.updater.claimCompactionOf(snapshot.live.checkpoint.id);
    // A late run that arrives during one compaction makes another due.
    for (let pass = 1; snapshot.holdsCompaction && pass <= MAX_PASSES; pass++) snapshot = await this.compact(snapshot);
    if (isScheduled) await this.backfill(snapshot);
  }

  /** Sends and publishes what follows from a change. Nothing but a compaction waits for the sending. */
  private async announce(change: Promise<Snapshot>): Promise<Snapshot> {
    const snapshot = await change;
    this.deliveries.push(this.worker.deliver(snapshot.live).catch(this.onError));
    await this.publish(snapshot).catch(this.onError);
    return snapshot;
  }

  /**
   * Publishes again if the state has moved on meanwhile. Others may have left files to this invocation, and since S3's
   * ETag is a hash of the content, a slow write can slip past a newer one that restored a file's old content.
   */
  private async publish(first: Snapshot): Promise<void> {
    let snapshot = first;
    let written: string[] = [];
    for (let pass = 1; pass <= MAX_PASSES; pass++) {
      const result = await publish(snapshot, this.plan, written, this.services);
      this.needsDigests = result.needsDigests;
      written = result.siteRevision ? written : result.written;
      const isAnswerable = written.length > 0 || result.wasWriter;
      if (!isAnswerable && !result.siteRevision) return;

      const isLatest = (await this.services.history.head(LIVE_KEYS.state))?.etag === snapshot.etag;
      // A site that is ahead of the latest state means that the state was restored.
      if (isLatest && result.siteRevision) snapshot = await this.updater.raiseRevisionAbove(result.siteRevision);
      else if (isLatest || !isAnswerable) return;
      else snapshot = await this.updater.reload();
    }
  }

  private async takeInDocuments({ live }: Snapshot): Promise<Snapshot | undefined> {
    const found = await syncDocuments(
      { copy: live.documents, plan: this.plan, alerts: live.alerts },
      this.services,
      this.onError,
    );
    if (hashOfDocuments(found) === hashOfDocuments(live.documents)) return undefined;
    return this.announce(this.updater.takeInDocuments());
  }

  private async takeInAgents({ live }: Snapshot): Promise<Snapshot | undefined> {
    if (!this.plan.agents && !live.agents) return undefined;
    const snapshot = await this.updater.takeInAgents();
    return snapshot.live.revision === live.revision ? undefined : this.announce(Promise.resolve(snapshot));
  }

  private async takeInScripts({ live }: Snapshot): Promise<Snapshot | undefined> {
    const { metrics, log, now } = this.services;
    if (!metrics || this.plan.scriptedCanaries.length === 0) return undefined;
    const reports = await readScriptedRuns(this.plan.scriptedCanaries, metrics, now(), (error) => {
      log.error(`A scripted canary's runs could not be read, and will be asked for again: ${messageOf(error)}`);
    });
    // The whole day is read each time, and the baseline has most of it.
    const summedUpTo = new Map(live.checkpoint.baseline.monitors.map(({ name, votes }) => [name, votes.at(-1)?.at]));
    const logged = new Set(live.log.runs.map(keyOfRun));
    const unseen = reports.filter(
      (report) => Date.parse(report.startedAt) > (summedUpTo.get(report.canary) ?? 0) && !logged.has(runKey(report)),
    );
    return unseen.length > 0 ? this.announce(this.updater.takeInReports(unseen)) : undefined;
  }

  /** True after a restore or a deletion, or when a compaction died halfway. */
  private async archiveChanged({ live }: Snapshot): Promise<boolean> {
    return (await this.services.history.head(STATE_KEY))?.etag !== live.checkpoint.archiveEtag;
  }

  /** Messages go first, since a compaction blocks the thread and may be the end of the process. */
  private async compact({ live }: Snapshot, backfill?: Backfill): Promise<Snapshot> {
    await Promise.all(this.deliveries);
    return this.announce(this.updater.compact(live, backfill));
  }

  private async backfill({ live }: Snapshot): Promise<void> {
    const { metrics, log, now } = this.services;
    const source = this.plan.backfill;
    if (!metrics || !source || live.backfillTriesLeft <= 0 || now() - live.createdAt > DAY) return;
    // The try is counted first, so that one which outlasts the Lambda counts too.
    await this.updater.setBackfillTries(live.backfillTriesLeft - 1);
    const found = await readBackfill(source, metrics, live.createdAt).catch((error: unknown) => {
      log.error(`Earlier days could not be read from CloudWatch: ${messageOf(error)}`);
    });
    if (!found) return;
    if (found.size > 0) await this.compact(await this.updater.reload(), found);
    await this.updater.setBackfillTries(0);
  }
}

/** `keys` are the objects that an S3 event named. With no record among them, it works as a scheduled call does. */
export function updateStatus(plan: StatusPlan, services: StatusServices, keys: readonly string[] = []): Promise<void> {
  const recordKeys = keys.filter((key) => key.startsWith(RUNS_PREFIX));
  return new Invocation(plan, services, recordKeys).run();
}
