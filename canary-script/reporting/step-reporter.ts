import { FAILURE_LOG_MARK, HEARTBEAT_STEP } from "../../model/formats/run-record";
import type { Monitor } from "../../model/schema/monitors";
import { nameOf } from "../../model/util/errors";
import type { Verdict } from "../attempt/verdict";
import { stepConfig, type Logger, type Steps } from "./runtime";

const failIf = (message: string | undefined): Promise<void> =>
  message === undefined ? Promise.resolve() : Promise.reject(new Error(message));

/** Reports a run as steps and log lines. */
export class StepReporter {
  private firstFault: string | undefined;

  constructor(
    readonly steps: Steps,
    private readonly log: Logger,
  ) {}

  /** `published` says that the monitor's request has already made its step. */
  async report(monitor: Monitor, verdict: Verdict | undefined, published = false): Promise<void> {
    if (verdict?.status === "down") this.logFailure(monitor.name, verdict.summary);
    // Any other monitor gets no step, so its alarm sees no data.
    if (published || !verdict || !["up", "degraded", "down"].includes(verdict.status)) return;
    try {
      await this.steps.executeStep(monitor.name, () => failIf(verdict.summary), stepConfig(monitor.alarm));
    } catch (error) {
      this.failHeartbeat(`the step ${monitor.name} could not be reported (${nameOf(error)})`);
    }
  }

  failHeartbeat(message: string): void {
    this.firstFault ??= message;
    this.logFailure(HEARTBEAT_STEP, message);
  }

  async reportHeartbeat(): Promise<void> {
    await this.steps.executeStep(HEARTBEAT_STEP, () => failIf(this.firstFault), stepConfig(true));
  }

  private logFailure(name: string, reason: string | undefined): void {
    this.log.error(`${FAILURE_LOG_MARK} monitor=${name} reason=${reason};`);
  }
}
