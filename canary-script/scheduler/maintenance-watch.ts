// Tells a run which monitors are in maintenance: by the config's windows, or by one that someone has just started.
import { asConfigured, WINDOWS } from "../../model/notices/ad-hoc-maintenance";
import { scopeResolver, type ScopeResolver } from "../../model/notices/scope";
import { maintenanceFrom, type MaintenanceWindow } from "../../model/planning/maintenance";
import type { RunPlan } from "../../model/planning/run-plan";
import { readDocument, type DocumentStore } from "../../model/storage/document";
import { awsStatusOf } from "../../model/util/errors";
import { within } from "../attempt/within";

const READ_TIMEOUT_MS = 2000;
/** After this many the run stops looking, so that a stalled S3 cannot use up the time of its checks. */
const MAX_FAILED_READS = 2;

export class MaintenanceWatch {
  private windows: MaintenanceWindow[];
  private sinceRunStart: ReturnType<typeof maintenanceFrom>;
  private readonly resolveScope: ScopeResolver;
  private failedReads = 0;
  private currentRead: Promise<void> = Promise.resolve();
  private nextRead: Promise<void> | undefined;

  constructor(
    private readonly plan: Pick<RunPlan, "maintenance" | "monitors">,
    private readonly history: DocumentStore,
    private readonly startedAt: number,
    private readonly now = Date.now,
  ) {
    this.windows = plan.maintenance;
    this.sinceRunStart = maintenanceFrom(this.windows, startedAt);
    this.resolveScope = scopeResolver(
      plan.monitors.map(({ name, previous_names }) => ({ name, previousNames: previous_names })),
    );
  }

  /** Whether the monitor has been in maintenance at any moment of this run, as far as the latest read shows. */
  covers(monitor: string): boolean {
    return this.sinceRunStart(monitor, this.now()) !== undefined;
  }

  endOfWindowAt(monitor: string, time: number): number | undefined {
    return maintenanceFrom(this.windows, time)(monitor);
  }

  /** Resolves after a read that began after this call. Callers that wait at the same time share one. Never rejects. */
  refresh(): Promise<void> {
    return (this.nextRead ??= this.currentRead.then(() => {
      this.nextRead = undefined;
      return (this.currentRead = this.read());
    }));
  }

  private async read(): Promise<void> {
    if (this.failedReads >= MAX_FAILED_READS) return;
    try {
      const stored = await within(READ_TIMEOUT_MS, readDocument(this.history, WINDOWS).catch(refusedAsEmpty));
      if (!stored) throw new Error("timed out");
      // A window that can be read has started, even if the clock of the machine that wrote it is ahead.
      const started = stored.windows.map((window) => ({ ...window, start: Math.min(window.start, this.now()) }));
      const adHoc = started.map((window) => asConfigured(window, this.resolveScope));
      this.windows = [...this.plan.maintenance, ...adHoc];
      this.sinceRunStart = maintenanceFrom(this.windows, this.startedAt);
    } catch {
      this.failedReads++;
    }
  }
}

/** A role that may not list the bucket gets 403 for an object that does not exist yet. */
function refusedAsEmpty(error: unknown): typeof WINDOWS.empty {
  if (awsStatusOf(error) === 403) return WINDOWS.empty;
  throw error;
}
