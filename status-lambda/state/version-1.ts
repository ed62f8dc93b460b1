// Version 1 kept everything in one object, which becomes the archive.
import { STATE_KEY } from "../../model/aws/names";
import type { MonitorRollup } from "../history/history";
import type { Run, RunLog } from "../history/run-log";
import type { Vote } from "../history/votes";
import type { OutageAlert } from "../notify/alert-state";
import { withShapeOf } from "./stored-json";
import type { AlertStateV2, DeliveryV2 } from "./version-2-alerts";

type VoteV1 = Omit<Vote, "intervalMs" | "renames" | "sameCauseInRow" | "recent">;

interface StateV1 {
  createdAt: number;
  sealedUntil: number;
  ledgers: (Omit<MonitorRollup, "votes"> & { votes: VoteV1[] })[];
  runs: (Omit<Run, "nameList"> & { roster: string })[];
  rosters: RunLog["nameLists"];
  backfilled: boolean;
  told: (Pick<OutageAlert, "name" | "incident" | "confirmedAt" | "reminders"> & {
    toldAt: number;
    recovered: boolean;
  })[];
  outbox: DeliveryV2[];
}

const BLANK: StateV1 = {
  createdAt: 0,
  sealedUntil: 0,
  ledgers: [],
  runs: [],
  rosters: [],
  backfilled: false,
  told: [],
  outbox: [],
};

function migrateVote(vote: VoteV1): Vote {
  // The interval was not stored. A vote stays fresh for two to three of them, and the next run puts it right.
  const intervalMs = Math.round((vote.staleAt - vote.at) / 3);
  return { ...vote, intervalMs, renames: 0, sameCauseInRow: vote.failuresInRow, recent: "" };
}

function migrateAlerts({ told, outbox }: StateV1): AlertStateV2 {
  const outages = told.map(({ toldAt, recovered, ...rest }): OutageAlert => ({
    ...rest,
    sentAt: toldAt,
    ...(recovered && { closedAt: rest.confirmedAt }),
  }));
  return { outages, warnings: [], outbox, failingChannels: [] };
}

export function migrateVersion1(value: Record<string, unknown>, backfillTries: number): Record<string, unknown> {
  const state = withShapeOf(STATE_KEY, value, BLANK);
  return {
    sealedUntil: state.sealedUntil,
    rollups: state.ledgers.map((ledger): MonitorRollup => ({ ...ledger, votes: ledger.votes.map(migrateVote) })),
    runs: state.runs.map(({ roster, ...run }): Run => ({ ...run, nameList: roster })),
    nameLists: state.rosters,
    createdAt: state.createdAt,
    backfillTriesLeft: state.backfilled ? 0 : backfillTries,
    alerts: migrateAlerts(state),
  };
}
