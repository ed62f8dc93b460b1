import { mkdtempSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { runCanary } from "../canary-script/run-canary";
import { localSteps } from "../cli/local/local-steps";
import { listenOnLoopback } from "../cli/local/site-server";
import { runnerFiles } from "../lib/code/bundles";
import { runnerMemoryMb } from "../model/planning/function-sizes";
import { planRuns, type RunPlan } from "../model/planning/run-plan";
import type { RunRecord } from "../model/formats/run-record";
import { secretReader } from "../model/aws/secrets";
import { startBlackbox, type Blackbox } from "./blackbox";
import { DELAY_MS, startEndpoints } from "./endpoints";
import {
  awsAt,
  configFrom,
  heapLimitsOf,
  median,
  percentile,
  repeat,
  ROUNDS,
  scratch,
  seconds,
  timeNode,
  type Cost,
  type Row,
  type Throttle,
  type Timed,
} from "./measure";

const CONCURRENCY = 200;
/** About the share of a core that a 512 MB Lambda has. */
const SMALL_LAMBDA: Throttle = { stoppedMs: 14, periodMs: 20 };

const urlsAt = (base: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => `${base}/${index}`);
const monitorsFor = (urls: string[]): object[] =>
  urls.map((url, index) => ({ name: `m${index}`, url, body_contains: "ok" }));

/** Calls the handler as Lambda would. */
const CALL_HANDLER = "require(process.argv[1]).handler().then(() => process.exit())";

interface CheckOptions {
  certificate: string;
  concurrency?: number;
  throttle?: Throttle;
}

/** Stands in for an empty bucket and for CloudWatch, and keeps the last record that it was sent. */
async function startAws(): Promise<{ url: string; lastRecord(): RunRecord }> {
  let stored = "";
  const server = createServer(async (request, response) => {
    const body = await text(request);
    if (request.method === "PUT") stored = body;
    response.writeHead(request.method === "GET" ? 404 : 200, { "smithy-protocol": "rpc-v2-cbor" }).end();
  });
  return { url: await listenOnLoopback(server, 0), lastRecord: () => JSON.parse(stored) as RunRecord };
}

/** Times one run of the built lambda runner, in a new process. It throws unless every monitor is up. */
function checker(urls: string[], options: CheckOptions): () => Promise<Timed & { latencies: number[] }> {
  const { certificate, concurrency, throttle } = options;
  const values = {
    runner: "lambda",
    concurrency,
    monitors: monitorsFor(urls).map((monitor) => ({ ...monitor, alarm: false })),
  };
  const config = configFrom(values);
  const shards = planRuns(config);
  // One process takes them all, though synth would share out a list so long in case every check timed out.
  const plan = { ...shards[0], monitors: shards.flatMap(({ monitors }) => monitors) } as RunPlan;
  const folder = mkdtempSync(join(scratch, "runner-"));
  for (const [name, content] of runnerFiles(plan)) writeFileSync(join(folder, name), content);
  const started = startAws();
  return async () => {
    const aws = await started;
    const env = {
      ...awsAt(aws.url),
      PERCH_HOME_REGION: "us-east-1",
      PERCH_HISTORY_BUCKET: "history",
      NODE_EXTRA_CA_CERTS: urls[0]?.startsWith("https") ? certificate : undefined,
    };
    const words = [...heapLimitsOf(runnerMemoryMb(config)), "--eval", CALL_HANDLER, join(folder, "index.js")];
    const timed = await timeNode(words, env, throttle);
    const latencies = aws
      .lastRecord()
      .results.flatMap(({ status, latencyMs = NaN }) => (status === "up" ? latencyMs : []));
    if (latencies.length !== urls.length)
      throw new Error(`Only ${latencies.length} of ${urls.length} monitors were up`);
    return { ...timed, latencies };
  };
}

async function compare(urls: string[], certificate: string, blackbox: Blackbox | undefined): Promise<string> {
  const check = checker(urls, { certificate, concurrency: CONCURRENCY });
  // In turns, so that both meet the same machine.
  const rounds = await repeat(ROUNDS, async () => ({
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
  const excess = rounds.map(({ latencies }) => percentile(latencies, 0.95) - DELAY_MS);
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
    yield [`4,000 checks, ${name}`, await compare(urlsAt(base, 4000), certificate, blackbox), "none"];
    yield [`1,000 checks, ${name}`, await compare(thousand, certificate, blackbox), "none"];
  }
}

export async function* latencyRows(): AsyncGenerator<Row> {
  const { certificate, ...bases } = await startEndpoints();
  for (const [scheme, base] of Object.entries(bases)) {
    const work = `Latency over the true ${DELAY_MS} ms, ${scheme.toUpperCase()}`;
    yield [work, await latencyError(urlsAt(base, 1000), { certificate }), "none"];
  }
  yield [
    "The same for 500 over HTTPS, on 30% of a core",
    await latencyError(urlsAt(bases.https, 500), { certificate, throttle: SMALL_LAMBDA }),
    "within 60 ms",
  ];
}

export async function* scaleRows(): AsyncGenerator<Row> {
  const { certificate, ...bases } = await startEndpoints();
  for (const [scheme, base] of Object.entries(bases)) {
    const rounds = await repeat(3, checker(urlsAt(base, 10_000), { certificate, concurrency: CONCURRENCY }));
    const [ms, peakMb] = [median(rounds.map(({ ms }) => ms)), median(rounds.map((round) => round.peakMb))];
    yield [`10,000 checks, ${scheme.toUpperCase()}`, `${seconds(ms)}; ${peakMb.toFixed(0)} MB`, "under 400 MB"];
  }
}

export async function* hangingRows(): AsyncGenerator<Row> {
  const { http } = await startEndpoints();
  const urls = urlsAt(http, 600).map((url, index) => (index % 6 === 0 ? `${http}/hang/${index}` : url));
  const plans = planRuns(configFrom({ canary_interval_minutes: 5, monitors: monitorsFor(urls) }));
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
