// The longest time from the start of an outage to the message about it. docs/cost-and-performance.md gives the method.
import { EVALUATION_SECONDS, INGESTION_SECONDS } from "../aws/cloudwatch-timing";
import type { Config } from "../config/config";
import { failuresToAlertOf } from "../monitors/alerting";
import { sendsRequests } from "../monitors/check-types";
import { waitMsOf } from "../monitors/monitor-kinds";
import type { Monitor } from "../schema/monitors";
import { groupBy } from "../util/collections";
import { plural } from "../util/text";
import { SECOND } from "../util/time";
import { planAgents } from "./agent-plan";
import { planRuns, type RunPlan } from "./run-plan";
import { statusLambdaMails } from "./status-plan";
import { BACKOFF_MS, checkingMs, RESERVES, retriesOf } from "./time-budget";

/** From the end of checking to a message in chat: the record, its event and the status Lambda. An estimate. */
export const DELIVERY_SECONDS = 8;

export interface AlertTime {
  monitors: string[];
  intervalSeconds: number;
  chatSeconds: number;
  mailSeconds: number;
}

/** Rounds up, to minutes from two minutes on. */
export function atMost(seconds: number): string {
  return seconds < 120 ? `${seconds} s` : plural(Math.ceil(seconds / 60), "minute");
}

type TimedRun = Pick<
  RunPlan,
  "runner" | "stepMode" | "concurrency" | "monitors" | "intervalSeconds" | "timeoutSeconds"
>;

/** Every monitor of the run fails, and each attempt is answered at once, as with a 503. */
function failingRunSeconds({ runner, stepMode, concurrency, monitors, timeoutSeconds }: TimedRun): number {
  const { startMs, stepMs } = RESERVES[runner];
  const sequential = stepMode === "sequential";
  const instant = monitors.map((monitor) => ({ ...monitor, timeout_ms: 0 }));
  const pausesMs = (monitor: Monitor): number => waitMsOf(monitor) + retriesOf(monitor) * BACKOFF_MS.max;
  const stepsMs = monitors.length * stepMs * (sequential ? 2 : 1);
  // A monitor that is pausing takes none of the concurrency.
  const checksMs = checkingMs(instant, sequential ? 1 : Math.max(concurrency, monitors.length), pausesMs);
  return Math.min(timeoutSeconds, (startMs + checksMs + stepsMs) / SECOND);
}

/** Monitors with the same times are listed together, quickest first. Push monitors have their own grace. */
export function alertTimesOf(config: Config): AlertTime[] {
  // An agent checks as a plain Lambda does, and hands in a failure at once.
  const onAgents = planAgents(config)
    .flatMap(({ runs }) => runs)
    .map((run): TimedRun => ({ ...run, runner: "lambda", stepMode: "concurrent" }));
  const times = [...planRuns(config), ...onAgents].flatMap((run) => {
    const { intervalSeconds } = run;
    const runSeconds = failingRunSeconds(run);
    return run.monitors.filter(sendsRequests).map((monitor) => {
      // The outage starts just after a check that passed. On an agent, a run that is too long delays the next.
      const laterRuns = (failuresToAlertOf(monitor) - 1) * Math.max(intervalSeconds, runSeconds);
      const verdictSeconds = intervalSeconds + laterRuns + runSeconds;
      const chatSeconds = Math.ceil(verdictSeconds + DELIVERY_SECONDS);
      const alarmSeconds = Math.ceil(verdictSeconds + INGESTION_SECONDS + EVALUATION_SECONDS);
      const mailSeconds = statusLambdaMails(config, monitor) ? chatSeconds : alarmSeconds;
      return { name: monitor.name, time: { intervalSeconds, chatSeconds, mailSeconds } };
    });
  });
  return [...groupBy(times, ({ time }) => JSON.stringify(time)).values()]
    .flatMap((group) => (group[0] ? { monitors: group.map(({ name }) => name), ...group[0].time } : []))
    .sort((a, b) => a.chatSeconds - b.chatSeconds);
}
