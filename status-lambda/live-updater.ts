// Changes the live state by conditional write, so that concurrent invocations lose nothing and alert once.
import { randomUUID } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { isOpen } from "../model/alerts/open-alerts";
import { LIVE_KEYS } from "../model/aws/names";
import type { StatusPlan } from "../model/planning/status-plan";
import { isTimed } from "../model/schema/channels";
import { retryOnConflict } from "../model/storage/retry";
import { compact, planHashOf, withCompaction, type Compaction } from "./compaction";
import { baselineTime, latestRunOf, windowsEnd } from "./history/baseline";
import { Calendar } from "./history/calendar";
import { renameInLog } from "./history/renames";
import { addRecords, EMPTY_LOG, mergeLogs, type RunLog, type RunReport } from "./history/run-log";
import { hasFailedSinceStop } from "./history/stops";
import { viewOf, type View } from "./history/view";
import { readContacts } from "./intake/agent-contact";
import type { Backfill } from "./intake/backfill";
import { findNewRuns } from "./intake/new-runs";
import type { RecordListener } from "./intake/read-records";
import type { DeliveryWorker } from "./notify/deliver";
import { LatestResults } from "./notify/latest-results";
import { queueAlerts } from "./notify/queue-alerts";
import type { StatusServices } from "./services";
import { documentsIn, hashOfDocuments, syncDocuments, syncList } from "./state/documents";
import { loadLiveState, saveLiveState, type CheckpointedState, type LiveState } from "./state/live";
import { nextRevision } from "./state/stored-json";

/** The live state as it was saved, and what it says at this moment. */
export interface Snapshot {
  live: CheckpointedState;
  etag: string;
  view: View;
  /** This invocation has claimed the next compaction. */
  holdsCompaction: boolean;
}

/** Gives the same state back when it changes nothing. It is called again after each lost race. */
type Edit = (live: CheckpointedState, isRetry: boolean) => CheckpointedState | Promise<CheckpointedState>;

/** The part of a change that needs the edited state's view. */
type Conclusion = (live: CheckpointedState, view: View) => CheckpointedState;

/** A deploy has happened since this invocation began. Going on would undo its config. */
export class Superseded extends Error {}

/** `takeIn...` and `compact` also queue the alerts that follow, and claim them for the worker to send. */
export class LiveUpdater {
  private readonly id = randomUUID();
  private readonly startedAt: number;
  private readonly planHash: string;
  private readonly calendar: Calendar;
  private readonly latestResults = new LatestResults();
  private readonly listener: RecordListener;
  private hasCompacted = false;

  constructor(
    private readonly plan: StatusPlan,
    private readonly services: StatusServices,
    private readonly worker: DeliveryWorker,
    private readonly onError: (error: unknown) => undefined,
  ) {
    this.startedAt = services.now();
    this.planHash = planHashOf(plan);
    this.calendar = new Calendar(plan.page.time_zone);
    this.listener = { onRecord: (record) => this.latestResults.add([record]), onError };
  }

  /** `named` are the records that an event named. */
  takeInRecords(named: readonly string[]): Promise<Snapshot> {
    return this.save(async (live, isRetry) => {
      // After a lost race other shards' records are probably waiting, and taking them all saves their invocations work.
      const found = await findNewRuns(live, { named, alwaysList: isRetry }, this.plan, this.services, this.listener);
      let added = await this.withAcknowledgements(this.withRuns(live, found.log));
      // A record may be the first from an agent that was silent, whose silence must then not escalate.
      if (live.agents?.some(({ silentSince }) => silentSince)) added = await this.withContacts(added);
      const { checkpoint } = live;
      return found.hasBacklog && checkpoint.complete
        ? { ...added, checkpoint: { ...checkpoint, complete: false } }
        : added;
    }, this.alert);
  }

  /** For runs that have no record. */
  takeInReports(reports: readonly RunReport[]): Promise<Snapshot> {
    this.latestResults.add(reports);
    return this.save((live) => this.withRuns(live, addRecords(EMPTY_LOG, reports)), this.alert);
  }

  /** They are read after the state that they go into, so an older reading never replaces a newer one. */
  takeInDocuments(): Promise<Snapshot> {
    return this.save(async (live) => {
      const documents = await syncDocuments(
        { copy: live.documents, plan: this.plan, alerts: live.alerts },
        this.services,
        this.onError,
      );
      return hashOfDocuments(documents) === hashOfDocuments(live.documents) ? live : { ...live, documents };
    }, this.alert);
  }

  /** As with documents, they are read after the state that they go into. */
  takeInAgents(): Promise<Snapshot> {
    return this.save((live) => this.withContacts(live), this.alert);
  }

  async compact(live: LiveState, backfill?: Backfill): Promise<Snapshot> {
    return this.save((compacted) => compacted, this.alert, await this.prepareCompaction(live, backfill));
  }

  /** For a checkpoint that no longer matches the archive or the digests. */
  claimCompactionOf(checkpointId: string): Promise<Snapshot> {
    return this.save((live) => (live.checkpoint.id === checkpointId ? this.withCompactionClaim(live) : live));
  }

  raiseRevisionAbove(revision: number): Promise<Snapshot> {
    return this.save((live) => ({ ...live, revision: Math.max(live.revision, revision) }));
  }

  setBackfillTries(backfillTriesLeft: number): Promise<Snapshot> {
    return this.save((live) => ({ ...live, backfillTriesLeft }));
  }

  reload(): Promise<Snapshot> {
    return this.save((live) => live);
  }

  /** Writes nothing when nothing changed. */
  private save(edit: Edit, conclude?: Conclusion, prepared?: Compaction): Promise<Snapshot> {
    const { history, now } = this.services;
    let tries = 0;
    return retryOnConflict(LIVE_KEYS.state, async () => {
      const stored = await loadLiveState(history);
      const before = stored?.value;
      if (before && before.plan.hash !== this.planHash && before.plan.since > this.startedAt) throw new Superseded();
      if (prepared?.replaces !== before?.checkpoint?.id) prepared = undefined;
      // With no checkpoint there is nothing to alert from. This is the only time that an alert waits for the archive.
      if (!before?.checkpoint) prepared ??= await this.prepareCompaction(before);

      const start = prepared ? withCompaction(before, prepared) : (before as CheckpointedState);
      let live = await edit(this.withPlan(start), tries++ > 0);
      const view = viewOf(live, this.plan, this.calendar, now());
      live = conclude?.(live, view) ?? live;

      const holdsCompaction = live.compaction?.claimedBy === this.id;
      if (stored && live === before) return { live, etag: stored.etag, view, holdsCompaction };
      live = { ...live, revision: nextRevision(live.revision, view.now) };
      const etag = await saveLiveState(history, live, stored?.etag ?? null);
      return etag === undefined ? undefined : { live, etag, view, holdsCompaction };
    });
  }

  private readonly alert: Conclusion = (live, view) => {
    const alerts = this.worker.claim(queueAlerts(live, view, this.plan, this.latestResults));
    const alerted = alerts === live.alerts ? live : { ...live, alerts };
    return this.isCompactionDue(live, view) ? this.withCompactionClaim(alerted) : alerted;
  };

  private prepareCompaction(live: LiveState | undefined, backfill?: Backfill): Promise<Compaction> {
    this.hasCompacted = true;
    return compact(live, this.plan, this.services, this.listener, backfill);
  }

  /** A new config takes effect at once: the checkpoint of the previous one is good enough to alert from. */
  private withPlan(live: CheckpointedState): CheckpointedState {
    if (live.plan.hash === this.planHash) return live;
    const plan = { hash: this.planHash, since: this.services.now() };
    return { ...live, plan, log: renameInLog(live.log, this.plan.monitors), compaction: undefined };
  }

  private withRuns(live: CheckpointedState, runs: RunLog): CheckpointedState {
    const log = mergeLogs(live.log, runs);
    return log.runs.length > live.log.runs.length ? { ...live, log: renameInLog(log, this.plan.monitors) } : live;
  }

  private async withContacts(live: CheckpointedState): Promise<CheckpointedState> {
    const known = { contacts: live.agents ?? [], register: documentsIn(live.documents).agents };
    const agents = await readContacts(this.plan, known, this.services, this.onError);
    return isDeepStrictEqual(agents, live.agents) ? live : { ...live, agents };
  }

  /** Other documents are read later, if at all. This one cannot be, or the call that it sets off could escalate first. */
  private async withAcknowledgements(live: CheckpointedState): Promise<CheckpointedState> {
    if (!this.plan.channels.some(isTimed) || !live.alerts.outages.some(isOpen)) return live;
    const copy = documentsIn(live.documents);
    const acknowledgements = await syncList("acknowledgements", { copy }, this.services).catch(this.onError);
    if (!acknowledgements || isDeepStrictEqual(acknowledgements, copy.acknowledgements)) return live;
    return { ...live, documents: { ...copy, acknowledgements } };
  }

  private isCompactionDue({ checkpoint, log, documents }: CheckpointedState, view: View): boolean {
    const { baseline, complete, planHash, documentsHash } = checkpoint;
    // An invocation takes one piece of a backlog.
    if (!complete) return !this.hasCompacted;
    const hourHasPassed =
      baselineTime(windowsEnd(latestRunOf(log, baseline.latestRun), view.now), this.calendar) > baseline.until;
    const hasLateRun = log.runs.some(({ at }) => at < baseline.until);
    // So that a backup taken just after a command holds what it wrote.
    const isOutdated = planHash !== this.planHash || hashOfDocuments(documents) !== documentsHash;
    return hourHasPassed || hasLateRun || isOutdated || hasFailedSinceStop(log, view.monitors);
  }

  private withCompactionClaim(live: CheckpointedState): CheckpointedState {
    const { now, remainingMs } = this.services;
    if (live.compaction && live.compaction.until > now()) return live;
    return { ...live, compaction: { claimedBy: this.id, until: now() + Math.ceil(remainingMs()) } };
  }
}
