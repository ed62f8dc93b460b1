// The live state: the one object that each record rewrites. It does not grow with history, and alerting reads nothing else.
import { LIVE_KEYS } from "../../model/aws/names";
import type { Store } from "../../model/storage/store";
import type { Baseline } from "../history/baseline";
import { EMPTY_LOG, type RunLog } from "../history/run-log";
import type { AgentContact } from "../history/view";
import { NO_ALERTS, type AlertState } from "../notify/alert-state";
import type { Archive } from "./archive";
import type { Documents } from "./documents";
import { packBaseline, unpackBaseline, type PackedBaseline } from "./packed-baseline";
import { decodeJson, saveJson, STATE_VERSION, withShapeOf, type Stored } from "./stored-json";
import { migrateLiveState2 } from "./version-2";

/** What a compaction leaves in the live state. */
export interface Checkpoint {
  /** Changes whenever the baseline may have changed. The digests that go with it carry the same id. */
  id: string;
  baseline: Baseline;
  archiveEtag: string;
  /** Of the config that it was made for. */
  planHash?: string;
  /** False while a backlog of records is waiting. */
  complete: boolean;
  /** Changes only when the bars or incidents before today do. */
  daysHash: string;
  /** Of the archive's documents. */
  documentsHash?: string;
  /** The keys of the baseline's latest runs. A key that sorts after `listAfter` and is in no log is new. */
  knownKeys: string[];
  listAfter: string;
  sealedUntil: number;
}

export interface LiveState {
  /** Grows with every write. */
  revision: number;
  /** When this history began. */
  createdAt: number;
  /** The deployed plan, and when it was first seen. */
  plan: { hash: string; since: number };
  /** Missing until the first compaction, and after a rebuild. */
  checkpoint?: Checkpoint;
  /** The runs that the checkpoint's baseline does not cover. */
  log: RunLog;
  alerts: AlertState;
  /** As of the latest scheduled call, or the latest change that S3 announced. */
  documents?: Documents;
  /** As of the latest scheduled call, or the latest record while one was silent. */
  agents?: AgentContact[];
  backfillTriesLeft: number;
  /** Keeps the invocations of many shards from all compacting at once. */
  compaction?: { claimedBy: string; until: number };
}

export type CheckpointedState = LiveState & { checkpoint: Checkpoint };

export function liveStateFrom({
  createdAt,
  alerts,
  documents,
  backfillTriesLeft,
}: Pick<Archive, keyof Archive & keyof LiveState>): LiveState {
  const plan = { hash: "", since: createdAt };
  return { revision: 0, createdAt, plan, log: EMPTY_LOG, alerts, ...(documents && { documents }), backfillTriesLeft };
}

type PackedState = Omit<LiveState, "checkpoint"> & {
  checkpoint?: Omit<Checkpoint, "baseline"> & { baseline: PackedBaseline };
};

export function decodeLiveState(body: Buffer): LiveState {
  const blank: Omit<LiveState, "checkpoint"> = liveStateFrom({ createdAt: 0, alerts: NO_ALERTS, backfillTriesLeft: 0 });
  const { version, ...value } = decodeJson(LIVE_KEYS.state, body);
  const current = version === STATE_VERSION ? value : migrateLiveState2(value);
  const { checkpoint, ...rest } = withShapeOf<PackedState>(LIVE_KEYS.state, current, blank);
  return checkpoint ? { ...rest, checkpoint: { ...checkpoint, baseline: unpackBaseline(checkpoint.baseline) } } : rest;
}

export async function loadLiveState(store: Store): Promise<Stored<LiveState> | undefined> {
  const object = await store.get(LIVE_KEYS.state);
  return object && { value: decodeLiveState(object.body), etag: object.etag };
}

/** The new ETag, or undefined when someone else has written since `etag` was read. */
export function saveLiveState(store: Store, state: LiveState, etag: string | null): Promise<string | undefined> {
  const checkpoint = state.checkpoint && { ...state.checkpoint, baseline: packBaseline(state.checkpoint.baseline) };
  return saveJson(store, LIVE_KEYS.state, { ...state, checkpoint } satisfies PackedState, { expect: etag });
}
