// The status Lambda's requests in a mass outage, and its memory at the worst of times.
import { LIVE_KEYS } from "../model/aws/names";
import { HOUR } from "../model/util/time";
import type { Row } from "./measure";
import { describeCall, NOON, StatusBench, type Call, type Size } from "./status-stack";

const SMALL: Size = { monitors: 1000, minutes: 1, regions: 1 };
const LARGE: Size = { monitors: 10_000, minutes: 5, regions: 1 };

export async function* requestRows(): AsyncGenerator<Row> {
  const requestsOf = async (size: Size): Promise<number> => {
    // History adds no request, and takes time to make.
    const bench = await StatusBench.start(size, 2);
    return bench.requestsOfFailingRound();
  };
  const [small, large] = [await requestsOf(SMALL), await requestsOf(LARGE)];
  const measured = `${small} and ${large}: ${(large / small).toFixed(1)} times`;
  yield ["S3 requests in a round in which 1,000 and 10,000 fail", measured, "At most 12 times"];
}

async function* memoryRowsFor(size: Size): AsyncGenerator<Row> {
  let bench = await StatusBench.start(size, 400);
  const row = (when: string, call: Call, ...more: string[]): Row => [
    `${size.monitors} monitors, ${size.minutes} min: ${when}`,
    [describeCall(call), `${Math.round((100 * call.peakMb) / bench.memoryMb)}% of ${bench.memoryMb} MB`, ...more].join(
      "; ",
    ),
    "Under 80%",
  ];
  bench.stopFor(72 * HOUR);
  // One of the first two pieces seals a day.
  for (const nth of ["first", "second"]) yield row(`the ${nth} call after 72 hours' stop`, await bench.call());

  bench = await StatusBench.start(size, 400);
  await bench.catchUp(NOON + HOUR - size.minutes * 60_000);
  yield row("all fail", await bench.takeInRound(1));
  yield row("all fail again, and are alerted about, on the hour", await bench.takeInRound(1));
  bench.deploy({ ...size, monitors: 500 });
  yield row("the list is cut to 500", await bench.call());

  bench = await StatusBench.start(size, 400, { flapping: true });
  await bench.catchUp(NOON + HOUR / 2, 0.5);
  const live = `live state ${await bench.sizeOf(LIVE_KEYS.state)}`;
  yield row("a round after a day of flapping", await bench.takeInRound(0.5), live);
  await bench.catchUp(NOON + HOUR, 0.5);
  yield row("the same, on the hour", await bench.takeInRound(0.5));
}

export const memoryRows = (): AsyncGenerator<Row> => memoryRowsFor(SMALL);
export const largeMemoryRows = (): AsyncGenerator<Row> => memoryRowsFor(LARGE);
