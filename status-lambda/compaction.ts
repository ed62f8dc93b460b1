// Compaction moves the live state's runs into the archive, and makes a new checkpoint from the result.
// The archive is written first and only gains runs, so a process that dies at any point leaves nothing half done.
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { STATE_KEY } from "../model/aws/names";
import { STATUS_PATH } from "../model/formats/links";
import { runKeyAt } from "../model/formats/run-record";
import type { StatusMonitor, StatusPlan } from "../model/planning/status-plan";
import { retryOnConflict } from "../model/storage/retry";
import { rethrow, UserError } from "../model/util/errors";
import { shortHash } from "../model/util/short-hash";
import { summarize } from "./history/baseline";
import { rulesOf } from "./history/history";
import { EMPTY_LOG, filterLog, keyOfRun, mergeLogs, type RunLog } from "./history/run-log";
import { applyBackfill, type Backfill } from "./intake/backfill";
import { catchUp } from "./intake/catch-up";
import type { RecordListener } from "./intake/read-records";
import { inheritAlerts, isSending, withoutWaiting, type AlertState } from "./notify/alert-state";
import type { StatusServices } from "./services";
import { emptyArchive, loadArchive, saveArchive, type Archive } from "./state/archive";
import { addToDigests, emptyDigests, saveDigests } from "./state/digests";
import { documentsIn, hashOfDocuments, syncDocuments, type Documents } from "./state/documents";
import { liveStateFrom, type Checkpoint, type CheckpointedState, type LiveState } from "./state/live";

/** With the hour's own runs, these fit into one page of a listing. */
const KNOWN_KEYS = 300;
const MAX_SECONDS_FOR_OLD_SENDER = 60;

export const planHashOf = (plan: StatusPlan): string => shortHash(JSON.stringify(plan));

export interface Compaction {
  /** The checkpoint that this one replaces. */
  replaces: string | undefined;
  checkpoint: Checkpoint;
  archive: Archive;
}

class MissingArchive extends UserError {
  constructor() {
    super(`${STATE_KEY} is missing, and the history has not been begun again. Run \`perch rebuild\` to restore it.`);
  }
}

type Loaded = { value: Archive; etag: string | null; migrated: boolean };

/** A status Lambda of version 1 may still be sending, and could not record that it had once the format has changed. */
async function loadOnceIdle({ history, now, remainingMs }: StatusServices): Promise<Loaded | undefined> {
  for (let waited = 0; ; waited++) {
    const loaded = await loadArchive(history);
    const isBusy = loaded?.migrated && isSending(loaded.value.alerts, now());
    if (!isBusy || waited >= MAX_SECONDS_FOR_OLD_SENDER || remainingMs() < 45_000) return loaded;
    await sleep(1000);
  }
}

async function loadOrCreate(live: LiveState | undefined, services: StatusServices): Promise<Loaded> {
  const loaded = await loadOnceIdle(services);
  if (loaded) return loaded;
  // A published page shows that there was a history, even when all of state/ has been deleted.
  const hadHistory = live ?? (await services.site.head(STATUS_PATH).catch(() => undefined));
  if (!hadHistory) return { value: emptyArchive(services.now()), etag: null, migrated: false };
  // Another invocation may have created it, and published, since the first look.
  const created = await loadArchive(services.history);
  if (!created) throw new MissingArchive();
  return created;
}

/** The live state's alerts. An archive with another `createdAt` was restored from a backup, and its alerts are added. */
function alertsOf(live: LiveState, archive: Archive): AlertState {
  return live.createdAt === archive.createdAt ? live.alerts : inheritAlerts(live.alerts, archive.alerts);
}

/** The live state's copy. Only the backup of another history can hold what the documents have never had. */
async function documentsOf(
  live: LiveState,
  archive: Archive,
  services: StatusServices,
): Promise<Documents | undefined> {
  if (live.createdAt === archive.createdAt) return live.documents;
  return syncDocuments({ copy: live.documents, imported: archive.documents }, services, rethrow);
}

function openAlertFinder({ outages }: AlertState): (monitor: StatusMonitor) => number {
  const open = new Map(outages.flatMap(({ name, confirmedAt, closedAt }) => (closedAt ? [] : [[name, confirmedAt]])));
  return ({ name, previousNames }) => Math.min(...[name, ...previousNames].map((each) => open.get(each) ?? Infinity));
}

function knownKeysOf(archive: Archive, until: number): Pick<Checkpoint, "knownKeys" | "listAfter"> {
  const keys = archive.runs.filter(({ at }) => at < until).map(keyOfRun);
  return { knownKeys: keys.slice(-KNOWN_KEYS), listAfter: keys.at(-KNOWN_KEYS - 1) ?? runKeyAt(archive.sealedUntil) };
}

export async function compact(
  live: LiveState | undefined,
  plan: StatusPlan,
  services: StatusServices,
  listener: RecordListener,
  backfill?: Backfill,
): Promise<Compaction> {
  const rules = rulesOf(plan);
  const { archive, archiveEtag, complete } = await retryOnConflict(STATE_KEY, async () => {
    const { value: stored, etag, migrated } = await loadOrCreate(live, services);
    const unsealed = filterLog(live?.log ?? EMPTY_LOG, ({ at }) => at >= stored.sealedUntil);
    const caughtUp = await catchUp({ ...stored, ...mergeLogs(stored, unsealed) }, plan, services, listener);
    const archive: Archive = {
      ...stored,
      ...(backfill ? applyBackfill(caughtUp.history, backfill, rules.calendar, services.now()) : caughtUp.history),
      ...(live && { documents: await documentsOf(live, stored, services) }),
      ...(live && { alerts: withoutWaiting(alertsOf(live, stored)), backfillTriesLeft: live.backfillTriesLeft }),
    };
    const isUnchanged =
      etag !== null && !migrated && isDeepStrictEqual(archive, { ...(live && { documents: undefined }), ...stored });
    const archiveEtag = isUnchanged ? etag : await saveArchive(services.history, archive, etag);
    return archiveEtag === undefined ? undefined : { archive, archiveEtag, complete: caughtUp.complete };
  });

  const digests = emptyDigests();
  const baseline = summarize(archive, plan, rules, services.now(), {
    exclusions: documentsIn(archive.documents).exclusions,
    mayHaveForgotten: (live ?? archive).alerts.isCopy === true,
    alertedAt: openAlertFinder(archive.alerts),
    onPast: (past) => addToDigests(digests, past),
  });
  const planHash = planHashOf(plan);
  const checkpoint: Checkpoint = {
    id: shortHash([archiveEtag, baseline.until, planHash].join()),
    baseline,
    archiveEtag,
    planHash,
    complete,
    daysHash: shortHash(JSON.stringify(digests.days)),
    documentsHash: hashOfDocuments(archive.documents),
    ...knownKeysOf(archive, baseline.until),
    sealedUntil: archive.sealedUntil,
  };
  await saveDigests(services.history, checkpoint.id, digests);
  return { replaces: live?.checkpoint?.id, checkpoint, archive };
}

/** The runs that a checkpoint leaves to the live state: the archive's latest, and any that arrived meanwhile. */
function remainingLog({ archive, checkpoint }: Compaction, log: RunLog): RunLog {
  const archived = new Set(archive.runs.map(keyOfRun));
  return mergeLogs(
    filterLog(archive, ({ at }) => at >= checkpoint.baseline.until),
    filterLog(log, (run) => run.at >= archive.sealedUntil && !archived.has(keyOfRun(run))),
  );
}

/** The live state after a compaction. Without one it starts from the archive. */
export function withCompaction(stored: LiveState | undefined, compaction: Compaction): CheckpointedState {
  const { archive, checkpoint } = compaction;
  const live = stored ?? liveStateFrom(archive);
  return {
    ...live,
    createdAt: archive.createdAt,
    checkpoint,
    log: remainingLog(compaction, live.log),
    alerts: alertsOf(live, archive),
    documents: live.createdAt === archive.createdAt ? live.documents : archive.documents,
    compaction: undefined,
  };
}
