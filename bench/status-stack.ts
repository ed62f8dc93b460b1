// The built status Lambda, in a new process for each call, against a stand-in for S3.
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { statusFiles } from "../lib/code/bundles";
import { writeFiles } from "../lib/code/write-files";
import { runKey, type RunRecord, type RunResult } from "../model/formats/run-record";
import { statusFunctionSize } from "../model/planning/function-sizes";
import { planRuns, type RunPlan } from "../model/planning/run-plan";
import { planStatus, type StatusPlan } from "../model/planning/status-plan";
import type { Store } from "../model/storage/store";
import { DAY, HOUR, iso } from "../model/util/time";
import { emptyArchive, saveArchive } from "../status-lambda/state/archive";
import { updateStatus } from "../status-lambda/update";
import { awsAt, configFrom, heapLimitsOf, median, scratch, scratchFile, seconds, timeNode, websites } from "./measure";
import { startS3, type S3StandIn } from "./s3-stand-in";
import { historyOf, roundAt } from "./status-history";

// At noon the archive holds its average number of whole runs.
export const NOON = Date.parse("2027-06-01T12:00:00Z");

export interface Size {
  monitors: number;
  minutes: number;
  regions: number;
}

/** A request takes one turn of the event loop, so at 25 ms each the shards end half a second apart. */
const TURNS_BETWEEN_SHARDS = 20;

const CALL_HANDLER = `
  const [bundle, now, key] = process.argv.slice(2);
  Date.now = () => Number(now);
  require(bundle)
    .handler({ Records: key ? [{ s3: { object: { key } } }] : [] }, { getRemainingTimeInMillis: () => 900000 })
    .then(() => console.log((process.cpuUsage().user + process.cpuUsage().system) / 1000));`;

export interface Call {
  cpuMs: number;
  peakMb: number;
  requests: number;
}

export const describeCall = ({ cpuMs, peakMb, requests }: Call): string =>
  `${seconds(cpuMs)} of CPU; ${peakMb.toFixed(0)} MB; ${requests} requests`;

export class StatusBench {
  /** Of the Lambda that the stack would deploy. */
  memoryMb = 0;
  private runs: RunPlan[] = [];
  private plan!: StatusPlan;
  private nextRound = NOON;

  private constructor(private readonly s3: S3StandIn) {}

  static async start(size: Size, days: number, { flapping = false } = {}): Promise<StatusBench> {
    const bench = new StatusBench(await startS3());
    bench.deploy(size);
    const history = historyOf(bench.plan, bench.runs, days, NOON, flapping);
    await saveArchive(bench.s3.history, { ...emptyArchive(NOON - days * DAY), ...history, backfillTriesLeft: 0 }, null);
    await bench.catchUp(NOON + 1);
    return bench;
  }

  deploy({ monitors, minutes, regions }: Size): void {
    const values = {
      runner: "lambda",
      canary_interval_minutes: minutes,
      regions: ["us-east-1", "eu-west-1", "ap-south-1"].slice(0, regions),
      monitors: websites(monitors),
    };
    const config = configFrom(values);
    this.runs = planRuns(config);
    this.plan = planStatus(config, this.runs);
    this.memoryMb = statusFunctionSize(config).memoryMb;
    writeFiles(join(scratch, "status"), statusFiles(this.plan));
  }

  async sizeOf(key: string): Promise<string> {
    return `${Math.round(((await this.s3.history.get(key))?.body.length ?? 0) / 1000)} kB`;
  }

  /** Takes in every round that starts before `until`. This is only setting up, so it is done in this process. */
  async catchUp(until: number, failureRate = 0): Promise<void> {
    while (this.nextRound < until) for (const record of this.round(failureRate)) await this.store(record);
    await this.update(this.s3);
  }

  /** Leaves the records that pile up while the Lambda is not running. */
  stopFor(ms: number): void {
    const templates = roundAt(this.runs, this.nextRound);
    for (const until = this.nextRound + ms; this.nextRound < until; this.nextRound += this.intervalMs) {
      for (const template of templates) {
        const record = { ...template, startedAt: iso(this.nextRound) };
        this.s3.history.putLazily(runKey(record), () => JSON.stringify(record));
      }
    }
  }

  /** The call that takes in the whole of the next round. */
  async takeInRound(failureRate: number): Promise<Call> {
    for (const record of this.round(failureRate)) await this.store(record);
    return this.call();
  }

  /** Counts the requests of a round in which all fail, and of the next scheduled call. The shards' calls overlap. */
  async requestsOfFailingRound(): Promise<number> {
    let requests = 0;
    const counted = (store: Store): Store =>
      new Proxy(store, {
        get:
          (_store, operation: keyof Store) =>
          async (...given: unknown[]) => {
            requests++;
            await nextTurn();
            return Reflect.apply(store[operation], store, given) as unknown;
          },
      });
    const buckets = { history: counted(this.s3.history), site: counted(this.s3.site) };
    const calls: Promise<void>[] = [];
    for (const record of this.round(1)) {
      calls.push(this.update(buckets, [await this.store(record)]));
      for (let turn = 0; turn < TURNS_BETWEEN_SHARDS; turn++) await nextTurn();
    }
    await Promise.all(calls);
    await this.update(buckets);
    return requests;
  }

  private update({ history, site }: Record<"history" | "site", Store>, keys?: string[]): Promise<void> {
    const unused = (): Promise<never> => Promise.reject(new Error("The benchmark reads no secret."));
    const messages = { readSecret: unused, sendEmail: async () => {}, sleep: async () => {} };
    const clock = { now: () => this.now, remainingMs: () => 900_000 };
    return updateStatus(this.plan, { history, site, pageUrl: this.s3.url, log: console, ...messages, ...clock }, keys);
  }

  /** The median of the calls for the next few records. It stops at the full hour, whose first call does more. */
  async takeInRecords(count: number): Promise<Call> {
    const calls: Call[] = [];
    do {
      for (const record of this.round()) {
        const key = await this.store(record);
        if (calls.length < count) calls.push(await this.call(key));
      }
    } while (calls.length < count && this.nextRound % HOUR !== 0);
    const typical = (key: keyof Call): number => median(calls.map((call) => call[key]));
    return { cpuMs: typical("cpuMs"), peakMb: typical("peakMb"), requests: typical("requests") };
  }

  /** The call for a record in which one monitor fails, which changes most kinds of published file. */
  async takeInFailure(): Promise<Call> {
    const [record, ...others] = this.round() as [RunRecord, ...RunRecord[]];
    const results = record.results.map((result, index): RunResult =>
      index === 0 ? { name: result.name, status: "down", kind: "timeout", attempts: 3 } : result,
    );
    const call = await this.call(await this.store({ ...record, results, quorum: 1 }));
    for (const other of others) await this.store(other);
    return call;
  }

  private get now(): number {
    return this.nextRound - this.intervalMs + 20_000;
  }

  private get intervalMs(): number {
    return (this.runs[0]?.intervalSeconds ?? 0) * 1000;
  }

  private round(failureRate = 0): RunRecord[] {
    const records = roundAt(this.runs, this.nextRound, failureRate);
    this.nextRound += this.intervalMs;
    return records;
  }

  private async store(record: RunRecord): Promise<string> {
    await this.s3.history.put(runKey(record), JSON.stringify(record));
    return runKey(record);
  }

  async call(key = ""): Promise<Call> {
    const env = {
      ...awsAt(this.s3.url),
      AWS_PROFILE: undefined,
      AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: "true",
      PERCH_HISTORY_BUCKET: "history",
      PERCH_SITE_BUCKET: "site",
      PERCH_PAGE_URL: this.s3.url,
      PERCH_TOPIC_ARN: "arn:aws:sns:us-east-1:123456789012:bench",
    };
    this.s3.requests = 0;
    const script = [scratchFile("call.js", CALL_HANDLER), join(scratch, "status/index.js"), String(this.now), key];
    const { stdout, peakMb } = await timeNode([...heapLimitsOf(this.memoryMb), ...script], env);
    return { cpuMs: Number(stdout), peakMb, requests: this.s3.requests };
  }
}
