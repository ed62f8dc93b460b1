import { runCanary } from "../canary-script/run-canary";
import { localSteps } from "../cli/local/local-steps";
import { validateConfig } from "../model/config/validate";
import { planRuns } from "../model/planning/run-plan";
import type { RunRecord } from "../model/formats/run-record";
import { secretReader } from "../model/aws/secrets";
import { startBlackbox, type Blackbox } from "./blackbox";
import { DELAY_MS, startEndpoints, startManySites } from "./endpoints";
import {
  median,
  PERCH,
  percentile,
  repeat,
  ROUNDS,
  scratch,
  scratchFile,
  seconds,
  timeNode,
  type Cost,
  type Row,
  type Throttle,
  type Timed,
} from "./measure";

const CONCURRENCY = 200;
/** A ratio has the noise of two figures in it. */
const COMPARISON_ROUNDS = 9;
/** About the share of a core that a 512 MB Lambda has. */
const SMALL_LAMBDA: Throttle = { stoppedMs: 14, periodMs: 20 };

const urlsAt = (base: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => `${base}/${index}`);
const monitorsFor = (urls: string[]): object[] =>
  urls.map((url, index) => ({ name: `m${index}`, url, body_contains: "ok" }));

interface CheckOptions {
  certificate: string;
  concurrency?: number;
  throttle?: Throttle;
}

/** `perch check` exits with 0 only when every monitor is up. */
function checker(urls: string[], { certificate, concurrency, throttle }: CheckOptions): () => Promise<Timed> {
  const config = scratchFile("check.json", { concurrency, monitors: monitorsFor(urls) });
  const env = urls[0]?.startsWith("https") ? { NODE_EXTRA_CA_CERTS: certificate } : {};
  return () => timeNode([PERCH, "check", "--config", config], env, throttle);
}

async function compare(urls: string[], certificate: string, blackbox: Blackbox | undefined): Promise<string> {
  const check = checker(urls, { certificate, concurrency: CONCURRENCY });
  // In turns, so that both meet the same machine.
  const rounds = await repeat(COMPARISON_ROUNDS, async () => ({
    ours: await check(),
    theirs: await blackbox?.(urls, CONCURRENCY),
  }));
  const figure = (key: keyof Cost): string => {
    const ours = median(rounds.map((round) => round.ours[key]));
    if (!blackbox) return `${seconds(ours)} (blackbox_exporter is not installed)`;
    const theirs = median(rounds.map((round) => round.theirs?.[key] ?? NaN));
    return `${seconds(ours)} against ${seconds(theirs)}, ratio ${(ours / theirs).toFixed(2)}`;
  };
  return `CPU ${figure("cpuMs")}; time ${figure("ms")}`;
}

/** How far the reported latencies are above the endpoints' true delay. */
async function latencyError(urls: string[], options: CheckOptions): Promise<string> {
  const rounds = await repeat(ROUNDS, checker(urls, options));
  const excess = rounds.map(({ stdout }) => {
    const latencies = [...stdout.matchAll(/ (\d+) ms /g)].map(([, ms]) => Number(ms));
    if (latencies.length !== urls.length) throw new Error("perch check did not print a time for each monitor");
    return percentile(latencies, 0.95) - DELAY_MS;
  });
  return `p95 +${median(excess)} ms, in a run of ${seconds(median(rounds.map(({ ms }) => ms)))}`;
}

export async function* checkRows(): AsyncGenerator<Row> {
  const { certificate, ...bases } = await startEndpoints();
  const blackbox = await startBlackbox(certificate);
  for (const [scheme, base] of Object.entries(bases)) {
    const name = scheme.toUpperCase();
    const thousand = urlsAt(base, 1000);
    // This warms up the endpoints and the exporter.
    await checker(thousand, { certificate })();
    await blackbox?.(thousand, CONCURRENCY);
    const target = `both ratios at most ${scheme === "https" ? "1.25" : "1.0"}`;
    yield [`4,000 checks, ${name}`, await compare(urlsAt(base, 4000), certificate, blackbox), target];
    yield [`1,000 checks, ${name}`, await compare(thousand, certificate, blackbox), "none"];
    yield [
      `Latency over the true ${DELAY_MS} ms, ${name}`,
      await latencyError(thousand, { certificate }),
      "within 20 ms",
    ];
  }
  yield [
    "The same for 500 over HTTPS, on 30% of a core",
    await latencyError(urlsAt(bases.https, 500), { certificate, throttle: SMALL_LAMBDA }),
    "within 60 ms; under 30 s",
  ];
  // Perch parses each certificate once, so this is its worst case.
  const sites = urlsAt(await startManySites(4000), 4000);
  yield ["4,000 checks, HTTPS, no two with one certificate", await compare(sites, certificate, blackbox), "none"];
}

export async function* scaleRows(): AsyncGenerator<Row> {
  const { certificate, ...bases } = await startEndpoints();
  for (const [scheme, base] of Object.entries(bases)) {
    const run = (count: number): Promise<Timed[]> =>
      repeat(ROUNDS, checker(urlsAt(base, count), { certificate, concurrency: CONCURRENCY }));
    const smallMs = median((await run(1000)).map(({ ms }) => ms));
    const large = await run(10_000);
    const [largeMs, peakMb] = [median(large.map(({ ms }) => ms)), median(large.map((round) => round.peakMb))];
    yield [
      `10,000 checks, ${scheme.toUpperCase()}`,
      `${seconds(largeMs)}, ${(largeMs / smallMs).toFixed(1)} times that of 1,000; ${peakMb.toFixed(0)} MB`,
      "at most 11 times; under 400 MB",
    ];
  }
}

export async function* hangingRows(): AsyncGenerator<Row> {
  const { http } = await startEndpoints();
  const urls = urlsAt(http, 600).map((url, index) => (index % 6 === 0 ? `${http}/hang/${index}` : url));
  const plans = planRuns(
    validateConfig({ canary_interval_minutes: 5, monitors: monitorsFor(urls) }, { source: "bench", baseDir: scratch }),
  );
  const records: RunRecord[] = [];
  const services = {
    region: "local",
    steps: localSteps,
    log: { error() {} },
    history: { get: async () => undefined, put: async () => undefined },
    storeRecord: async (record: RunRecord) => void records.push(record),
    readSecret: secretReader(undefined),
  };
  const started = performance.now();
  for (const plan of plans) await runCanary(plan, services);
  const right = records
    .flatMap(({ results }) => results)
    .filter(({ name, status }) => status === (Number(name.slice(1)) % 6 === 0 ? "down" : "up"));
  yield [
    "600 monitors, 100 hanging, every 5 minutes",
    `${plans.length} canary; ${right.length} verdicts right in ${seconds(performance.now() - started)}`,
    `one canary; all right within ${plans[0]?.timeoutSeconds} s`,
  ];
}
