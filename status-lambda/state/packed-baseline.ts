// The stored form of a baseline. Each record reads and writes it, so what monitors have in common is stored only once.
import { entryOf } from "../../model/util/collections";
import type { Baseline, MonitorBaseline } from "../history/baseline";

/** The same for monitors that ran together and alike. Its votes have no latency. */
type Shared = Omit<MonitorBaseline, "name" | "beforeToday" | "sharedStateIndex">;

type Row = [
  name: string,
  sharedIndex: number,
  latencyOfEachVote: number[],
  passed7d: number,
  failed7d: number,
  passed30d: number,
  failed30d: number,
  passed90d: number,
  failed90d: number,
];

export interface PackedBaseline extends Omit<Baseline, "monitors"> {
  shared: Shared[];
  rows: Row[];
}

/** A baseline never changes, so one that was just read need not be packed again. */
const packedForms = new WeakMap<Baseline, PackedBaseline>();

export function packBaseline(baseline: Baseline): PackedBaseline {
  const known = packedForms.get(baseline);
  if (known) return known;
  const { monitors, ...rest } = baseline;
  const shared: Shared[] = [];
  const indexes = new Map<string, number>();
  const rows = monitors.map(({ name, beforeToday, sharedStateIndex, votes, ...others }): Row => {
    const own = { ...others, votes: votes.map((vote) => ({ ...vote, latencyMs: 0 })) };
    const index = entryOf(indexes, JSON.stringify(own), () => shared.push(own) - 1);
    const { "7d": week, "30d": month, "90d": quarter } = beforeToday;
    const latencies = votes.map(({ latencyMs }) => latencyMs);
    return [
      name,
      index,
      latencies,
      week.passed,
      week.failed,
      month.passed,
      month.failed,
      quarter.passed,
      quarter.failed,
    ];
  });
  return { ...rest, shared, rows };
}

export function unpackBaseline(packed: PackedBaseline): Baseline {
  const { shared, rows, ...rest } = packed;
  const monitors = rows.map((row): MonitorBaseline => {
    const { votes, incidents, exclusions, today, earlierOutages, last24Hours, expiring, hasLatency } = shared[
      row[1]
    ] as Shared;
    return {
      name: row[0],
      votes: votes.map((vote, index) => ({ ...vote, latencyMs: row[2][index] ?? 0 })),
      incidents,
      exclusions,
      today,
      earlierOutages,
      beforeToday: {
        "7d": { passed: row[3], failed: row[4] },
        "30d": { passed: row[5], failed: row[6] },
        "90d": { passed: row[7], failed: row[8] },
      },
      last24Hours,
      expiring,
      hasLatency,
      sharedStateIndex: row[1],
    };
  });
  const baseline = { ...rest, monitors };
  packedForms.set(baseline, packed);
  return baseline;
}
