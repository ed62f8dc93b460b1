// The deployed parts, wired together in one process over a folder.
import { join } from "node:path";
import { Semaphore } from "../../canary-script/attempt/semaphore";
import { runCanary } from "../../canary-script/run-canary";
import { siteAssets } from "../../lib/code/site-assets";
import { DOCUMENTS_PREFIX, STATE_KEY } from "../../model/aws/names";
import { HEARTBEAT_STEP, runKey, RUNS_PREFIX, type RunRecord, type RunResult } from "../../model/formats/run-record";
import type { RunPlan } from "../../model/planning/run-plan";
import type { StatusPlan } from "../../model/planning/status-plan";
import { isTimed } from "../../model/schema/channels";
import type { Store } from "../../model/storage/store";
import { messageOf, UserError } from "../../model/util/errors";
import { SECOND } from "../../model/util/time";
import { saveArchive } from "../../status-lambda/state/archive";
import { updateStatus } from "../../status-lambda/update";
import { paint, printable } from "../terminal";
import type { LocalApiServices } from "./api-server";
import { folderStore, historyStoreIn } from "./folder-store";
import { LocalMailer } from "./local-mailer";
import type { LocalPlan } from "./local-plan";
import { localSteps } from "./local-steps";
import { writeManifest } from "./manifest";
import { sampleHistory } from "./sample-history";
import { localSecretReader } from "./secrets";

const REGION = "local";
const SAMPLE_MARKER_KEY = "simulated";
const UPDATE_TIMEOUT_MS = 60_000;
const TIMED_ALERT_SECONDS = 2;

/** The schedule is needed only to notice a silent agent, and for reminders and escalation, which keep real time. */
function scheduleSecondsOf({ agents, channels }: StatusPlan): number {
  return Math.min(agents?.[0]?.uploadSeconds ?? Infinity, channels.some(isTimed) ? TIMED_ALERT_SECONDS : Infinity);
}

/** Of the text it prints only a link to acknowledge, which can be tried here. An alarm's mail would have none. */
async function printMail(subject: string, text: string, channel?: string): Promise<void> {
  const link = text.split("\n").findLast((line) => line.startsWith("Acknowledge"));
  console.log(paint("yellow", `  Would mail${channel ? ` ${channel}` : ""}: ${printable(subject)}`));
  if (link && channel) console.log(`  ${printable(link)}`);
}

export class LocalStack {
  readonly siteFolder: string;
  private readonly history: Store;
  private readonly site: Store;
  readonly mailer: LocalMailer;
  /** A run can outlast a reload, and its update must not publish the old plan again. */
  private latest: LocalPlan | undefined;
  private readonly updating = new Semaphore(1);
  private documentEtags = "";
  private scheduledAt = 0;

  constructor(
    private readonly folder: string,
    private readonly options: { dockerSocket?: string; onUpload(record: RunRecord): void },
  ) {
    this.siteFolder = join(folder, "site");
    this.history = historyStoreIn(folder);
    this.site = folderStore(this.siteFolder, join(folder, "scratch", "site"));
    this.mailer = new LocalMailer(folder, { history: this.history, site: this.site });
  }

  async fillWithSample({ status }: LocalPlan): Promise<void> {
    if (await this.history.head(STATE_KEY)) {
      if (await this.history.head(SAMPLE_MARKER_KEY)) return;
      throw new UserError(
        `${this.folder} holds real history, and --sample-history would mix simulated days into it. Give --data an empty folder.`,
      );
    }
    await this.history.put(SAMPLE_MARKER_KEY, "The history in this folder is simulated.\n");
    await saveArchive(this.history, sampleHistory(status, REGION, Date.now()), null);
  }

  async deploy(deployed: LocalPlan, pageUrl: string): Promise<void> {
    for (const [path, content] of siteAssets(deployed.config.status_page))
      await this.site.put(path, Buffer.from(content));
    this.latest = deployed;
    await this.update(deployed, pageUrl, []);
    await writeManifest(this.folder, {
      url: pageUrl,
      config: deployed.config,
      plan: { ...(await this.markedIfSample(deployed.status)), channels: [] },
    });
  }

  apiServices(deployed: LocalPlan, pageUrl: string): LocalApiServices {
    const put: Store["put"] = async (key, body, options) => {
      const etag = await this.history.put(key, body, options);
      if (!key.startsWith(RUNS_PREFIX)) return etag;
      this.options.onUpload(JSON.parse(String(body)) as RunRecord);
      // Stands in for the S3 event, which nobody waits for.
      this.update(this.latest ?? deployed, pageUrl, [key]).catch((error: unknown) => console.error(messageOf(error)));
      return etag;
    };
    const readSecret = localSecretReader(deployed.config);
    return { history: { ...this.history, put }, readSecret, now: Date.now, log: console, plans: deployed.api };
  }

  /** Stands in for the S3 event that follows a command's write, and for the schedule. */
  async updateIfDue(deployed: LocalPlan, pageUrl: string): Promise<void> {
    const keys = await this.history.list(DOCUMENTS_PREFIX, "");
    const etags = (await Promise.all(keys.map((key) => this.history.head(key)))).map((info) => info?.etag).join();
    const everyMs = scheduleSecondsOf(deployed.status) * SECOND;
    if (etags === this.documentEtags && performance.now() < this.scheduledAt + everyMs) return;
    [this.documentEtags, this.scheduledAt] = [etags, performance.now()];
    await this.update(deployed, pageUrl, keys);
  }

  /** Shards go one after another, because steps must not overlap within a process. */
  async run(deployed: LocalPlan, shards: readonly RunPlan[], pageUrl: string): Promise<RunResult[]> {
    const records: RunRecord[] = [];
    const storeRecord = async (record: RunRecord): Promise<void> => {
      records.push(record);
      await this.history.put(runKey(record), JSON.stringify(record));
    };
    // Failure lines are formatted for Logs Insights, and the caller prints the results anyway. Only heartbeat errors are shown.
    const log = { error: (line: string) => line.includes(HEARTBEAT_STEP) && console.error(line) };
    for (const plan of shards)
      await runCanary(plan, {
        region: REGION,
        steps: localSteps,
        log,
        storeRecord,
        history: this.history,
        dockerSocket: this.options.dockerSocket,
        readSecret: localSecretReader(deployed.config),
      });
    await this.update(this.latest ?? deployed, pageUrl, records.map(runKey));
    return records.flatMap(({ results }) => results);
  }

  private async update(deployed: LocalPlan, pageUrl: string, keys: string[]): Promise<void> {
    const release = await this.updating.acquire();
    await this.callStatusHandler(deployed, pageUrl, keys).finally(release);
  }

  private async markedIfSample(plan: StatusPlan): Promise<StatusPlan> {
    return (await this.history.head(SAMPLE_MARKER_KEY)) ? { ...plan, page: { ...plan.page, sample: true } } : plan;
  }

  private async callStatusHandler({ config, status }: LocalPlan, pageUrl: string, keys: string[]): Promise<void> {
    const plan = await this.markedIfSample(status);
    const end = performance.now() + UPDATE_TIMEOUT_MS;
    const services = {
      history: this.history,
      site: this.site,
      pageUrl,
      apiUrl: pageUrl,
      now: () => Date.now(),
      remainingMs: () => end - performance.now(),
      log: console,
      readSecret: localSecretReader(config),
      sendEmail: printMail,
    };
    await updateStatus(plan, services, keys);
  }
}
