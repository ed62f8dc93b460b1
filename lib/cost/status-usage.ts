// What the status Lambda uses in a month.
import { RETENTION_DAYS } from "../../model/aws/names";
import { detailsFileCount } from "../../model/formats/site";
import { CATCH_UP_SECONDS } from "../../model/planning/function-sizes";
import { WEEKDAYS, type MaintenanceWindow } from "../../model/planning/maintenance";
import { sum } from "../../model/util/collections";
import { ASSUMED, DAYS_IN_MONTH, HOURS_IN_MONTH, SECONDS_IN_MONTH } from "./assumptions";

/** With less memory than this a Lambda has a share of one core, and takes that much longer. */
const MB_PER_CORE = 1769;
const KEYS_PER_LISTING = 1000;
/** The archive holds whole runs for 25 to 49 hours, and at least 200 of them. */
const UNSEALED = { hours: 37, runs: 200 };

/** A figure that grows with the list, and with the runs and the results that are held. */
interface Growth {
  fixed: number;
  perMonitor: number;
  perRun: number;
  perResult: number;
}

/**
 * Fitted to `npm run bench -- status`, with 400 days of history. Each call is measured in a new process, as if Lambda
 * never kept one warm.
 */
const MEASURED = {
  callCpuSeconds: { fixed: 0.35, perMonitor: 7e-5, perRun: 0, perResult: 0.5e-6 },
  compactionCpuSeconds: { fixed: 0.2, perMonitor: 1.85e-3, perRun: 0, perResult: 1.7e-6 },
  liveBytes: { fixed: 4000, perMonitor: 14, perRun: 20, perResult: 1.9 },
  archiveBytes: { fixed: 1000, perMonitor: 1150, perRun: 30, perResult: 1.8 },
  /** The two digests and the manifest. */
  derivedBytes: { fixed: 2000, perMonitor: 1250, perRun: 0, perResult: 0 },
} satisfies Record<string, Growth>;

/** S3 prices a listing as a write, and a HEAD as a read. A test compares these with a day of the real handler's. */
const REQUESTS = {
  /** Writes the live state and status.json. Reads the record and the live state, and sends HEAD for three objects. */
  record: { writes: 2, reads: 5 },
  /** Lists the records, reads the live state, and sends HEAD for the same three objects and the archive. */
  scheduledCall: { writes: 1, reads: 5 },
  /** Writes the archive, digests, manifest, live state and status.json. Its listing and details are counted apart. */
  compaction: { writes: 6, reads: 10 },
  /** Each details file once an hour, and history.json once a day. */
  changedFile: { writes: 1, reads: 1 },
  /** At the start and at the end of maintenance: the manifest, the summary, the feed and the API. */
  maintenanceEdge: { writes: 10, reads: 14 },
};

export interface StatusLoad {
  monitors: number;
  publicMonitors: number;
  /** In a month, of all shards and regions. */
  records: number;
  /** More than the records, where an agent hands in several at once. */
  runs: number;
  results: number;
  /** Scheduled calls that find a new run of a scripted canary. */
  scriptUpdates: number;
  memoryMb: number;
  hasMetrics: boolean;
  /** With the number of public monitors that each covers. */
  maintenance: { window: MaintenanceWindow; publicMonitors: number }[];
}

export interface StatusUsage {
  calls: number;
  gbSeconds: number;
  s3Writes: number;
  s3Reads: number;
  /** Averages over the month. */
  bytes: { live: number; archive: number; withVersions: number };
}

/** One that does not repeat is not part of a usual month. */
function occurrencesInMonth({ repeat, weekdays }: MaintenanceWindow): number {
  if (repeat === "weekly") return (DAYS_IN_MONTH / WEEKDAYS.length) * (weekdays?.length ?? 1);
  return repeat === "daily" ? DAYS_IN_MONTH : Number(repeat === "monthly");
}

/** Each edge of a window changes its monitors' two status badges, and each record within it changes today's bars. */
function maintenanceRequests({ maintenance, records }: StatusLoad, kind: "writes" | "reads"): number {
  const { maintenanceEdge, changedFile } = REQUESTS;
  return sum(
    maintenance.map(({ window, publicMonitors }) => {
      const recordsWithin = (records * window.durationMinutes * 60) / SECONDS_IN_MONTH;
      const each = 2 * maintenanceEdge[kind] + (4 * publicMonitors + recordsWithin) * changedFile[kind];
      return publicMonitors > 0 ? occurrencesInMonth(window) * each : 0;
    }),
  );
}

export function statusUsage(load: StatusLoad): StatusUsage {
  const { monitors, records, runs, results, scriptUpdates, memoryMb } = load;
  const [scheduledCalls, compactions] = [SECONDS_IN_MONTH / CATCH_UP_SECONDS, HOURS_IN_MONTH];
  const calls = records + scheduledCalls;
  // The live state holds the runs since the full hour.
  const liveRuns = runs / HOURS_IN_MONTH / 2;
  const unsealed = (inMonth: number): number => Math.max(UNSEALED.runs, (inMonth / HOURS_IN_MONTH) * UNSEALED.hours);
  const unsealedRuns = unsealed(runs);
  const figure = ({ fixed, perMonitor, perRun, perResult }: Growth, held: number): number =>
    fixed + perMonitor * monitors + held * (perRun + (perResult * results) / Math.max(1, runs));

  const changedFiles = detailsFileCount(load.publicMonitors) * HOURS_IN_MONTH + DAYS_IN_MONTH;
  // Each call looks at metrics.txt, and each new run changes it.
  const metricsRequests = { writes: records + scriptUpdates, reads: calls + scriptUpdates + compactions };
  const requests = (kind: "writes" | "reads"): number =>
    (records + scriptUpdates) * REQUESTS.record[kind] +
    scheduledCalls * REQUESTS.scheduledCall[kind] +
    compactions * REQUESTS.compaction[kind] +
    changedFiles * REQUESTS.changedFile[kind] +
    maintenanceRequests(load, kind) +
    (load.hasMetrics ? metricsRequests[kind] : 0);
  const s3Writes = requests("writes") + compactions * Math.ceil(unsealed(records) / KEYS_PER_LISTING);
  const s3Reads = requests("reads");

  const cpuSeconds =
    calls * figure(MEASURED.callCpuSeconds, liveRuns) +
    compactions * figure(MEASURED.compactionCpuSeconds, unsealedRuns);
  // Each call's three HEAD requests are made together. Other requests overlap too, but are counted as if they did not.
  const waitSeconds = (s3Writes + s3Reads - 2 * calls) * ASSUMED.s3RequestSeconds;

  const [live, archive] = [figure(MEASURED.liveBytes, liveRuns), figure(MEASURED.archiveBytes, unsealedRuns)];
  // S3 expires a version at the midnight after its time is up, which can add a day.
  const byteDays =
    ((records + scriptUpdates + compactions) * live + compactions * figure(MEASURED.derivedBytes, 0)) *
      (RETENTION_DAYS.liveVersions + 1) +
    compactions * archive * (RETENTION_DAYS.stateVersions + 1);

  return {
    calls,
    gbSeconds: (cpuSeconds * Math.max(MB_PER_CORE, memoryMb) + waitSeconds * memoryMb) / 1024,
    s3Writes,
    s3Reads,
    bytes: { live, archive, withVersions: byteDays / DAYS_IN_MONTH },
  };
}
