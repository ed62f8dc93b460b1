// What the status Lambda's usual calls cost.
import { LIVE_KEYS, STATE_KEY } from "../model/aws/names";
import { plural } from "../model/util/text";
import { HOUR, MINUTE } from "../model/util/time";
import type { Row } from "./measure";
import { describeCall, NOON, StatusBench, type Size } from "./status-stack";

const SIZES = [
  { monitors: 7, minutes: 30, regions: 1 },
  { monitors: 200, minutes: 1, regions: 3 },
  { monitors: 1000, minutes: 1, regions: 1 },
  { monitors: 10_000, minutes: 5, regions: 1 },
];

async function* rowsFor(size: Size, days: number): AsyncGenerator<Row> {
  const bench = await StatusBench.start(size, days);
  const row = (call: string, ...figures: string[]): Row => [
    `${size.monitors} monitors, ${size.minutes} min, ${plural(size.regions, "region")}, day ${days}: ${call}`,
    figures.join("; "),
    "",
  ];
  await bench.catchUp(NOON + 30 * MINUTE);
  yield row(
    "a record",
    describeCall(await bench.takeInRecords(9)),
    `live state ${await bench.sizeOf(LIVE_KEYS.state)}`,
  );
  await bench.catchUp(NOON + HOUR);
  yield row("a scheduled call", describeCall(await bench.call()));
  yield row(
    "the hour's first record",
    describeCall(await bench.takeInRecords(1)),
    `archive ${await bench.sizeOf(STATE_KEY)}`,
    `digests ${await bench.sizeOf(LIVE_KEYS.days)} and ${await bench.sizeOf(LIVE_KEYS.details)}`,
  );
  if (size.minutes >= 30) return;
  yield row("a record with a new failure", describeCall(await bench.takeInFailure()));
  await bench.catchUp(NOON + HOUR + 3 * size.minutes * MINUTE, 0.1);
  await bench.catchUp(NOON + 90 * MINUTE);
  yield row("a record, after a tenth have failed today", describeCall(await bench.takeInRecords(9)));
}

export async function* statusRows(): AsyncGenerator<Row> {
  for (const size of SIZES) yield* rowsFor(size, 400);
  yield* rowsFor(SIZES[2] as Size, 2);
}
