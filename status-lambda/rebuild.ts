// Makes the archive anew from an earlier version of it and the run records since.
import { LIVE_KEYS, SET_ASIDE_PREFIX, STATE_KEY } from "../model/aws/names";
import type { StatusPlan } from "../model/planning/status-plan";
import { retryOnConflict } from "../model/storage/retry";
import { rethrow } from "../model/util/errors";
import { iso } from "../model/util/time";
import type { History } from "./history/history";
import { catchUp } from "./intake/catch-up";
import { withoutWaiting } from "./notify/alert-state";
import type { StatusServices } from "./services";
import { decodeArchive, emptyArchive, saveArchive, type Archive } from "./state/archive";
import { syncDocuments, type Documents } from "./state/documents";
import { decodeLiveState, liveStateFrom, saveLiveState, type LiveState } from "./state/live";
import { nextRevision, unlessCorrupt } from "./state/stored-json";

export interface StateVersion {
  savedAt: number;
  read(): Promise<Buffer>;
}

export interface Rebuilt {
  /** When the version that it started from was saved. Undefined when none could be read. */
  baseSavedAt: number | undefined;
  runsAdded: number;
  /** Where the archive that it replaced is kept. */
  keptAs: string | undefined;
}

type Services = Pick<StatusServices, "history" | "log" | "now">;

/** Throws for an archive of a newer Perch, which is never passed over. */
const readable = (body: Buffer): Archive | undefined => unlessCorrupt(() => decodeArchive(body).archive);

async function newestReadable(
  versions: readonly StateVersion[],
): Promise<{ archive: Archive; savedAt: number } | undefined> {
  for (const { savedAt, read } of versions.toSorted((a, b) => b.savedAt - a.savedAt)) {
    const archive = readable(await read());
    if (archive) return { archive, savedAt };
  }
  return undefined;
}

const readableLive = (object: { body: Buffer } | undefined): LiveState | undefined =>
  object && unlessCorrupt(() => decodeLiveState(object.body));

/** Without its checkpoint, the live state makes the status Lambda start from the archive at its next call. */
function resetLiveState(archive: Archive, { history, now }: Services): Promise<string> {
  return retryOnConflict(LIVE_KEYS.state, async () => {
    const present = await history.get(LIVE_KEYS.state);
    const live = readableLive(present) ?? liveStateFrom(archive);
    const reset = {
      ...live,
      revision: nextRevision(live.revision, now()),
      checkpoint: undefined,
      compaction: undefined,
    };
    return saveLiveState(history, reset, present?.etag ?? null);
  });
}

async function withEveryRecord(
  start: History,
  plan: StatusPlan,
  services: Services,
  onRecord: () => void,
): Promise<History> {
  const unhurried = { ...services, remainingMs: () => Infinity };
  let caughtUp = { history: start, complete: false };
  while (!caughtUp.complete)
    caughtUp = await catchUp(caughtUp.history, plan, unhurried, { onRecord, onError: rethrow });
  return caughtUp.history;
}

/** The config at hand may not be the deployed one, so applying it to the documents is left to the status Lambda. */
async function restoreDocuments(start: Archive, latest: Archive, services: Services): Promise<Documents | undefined> {
  const { createdAt, documents: copy } = readableLive(await services.history.get(LIVE_KEYS.state)) ?? latest;
  return syncDocuments(
    { copy, imported: createdAt === start.createdAt ? undefined : start.documents },
    services,
    rethrow,
  );
}

export async function rebuildState(
  plan: StatusPlan,
  versions: readonly StateVersion[],
  services: Services,
): Promise<Rebuilt> {
  const { history, now } = services;
  const base = await newestReadable(versions);
  const start = base?.archive ?? emptyArchive(now());
  let runsAdded = 0;
  const rebuilt = await withEveryRecord(start, plan, services, () => runsAdded++);

  const { archive, keptAs } = await retryOnConflict(STATE_KEY, async () => {
    const present = await history.get(STATE_KEY);
    const latest = (present && readable(present.body)) ?? start;
    const { alerts } = latest;
    const documents = await restoreDocuments(start, latest, services);
    const keptAs = present && `${SET_ASIDE_PREFIX}state-${iso(now()).replaceAll(":", "")}.json.gz`;
    if (present && keptAs) await history.put(keptAs, present.body);
    const archive: Archive = { ...start, ...rebuilt, alerts: withoutWaiting(alerts), documents };
    return (await saveArchive(history, archive, present?.etag ?? null)) === undefined ? undefined : { archive, keptAs };
  });
  await resetLiveState(archive, services);
  return { baseSavedAt: base?.savedAt, runsAdded, keptAs };
}
