// Sizes that both the stack and the cost estimate need.
import type { Config } from "../config/config";
import { sum } from "../util/collections";
import { placementOf } from "./placement";
import { RUNNERS } from "./runners";

/** How often the status Lambda looks for anything that it missed. */
export const CATCH_UP_SECONDS = 300;

export function runnerMemoryMb(config: Config, runner = config.runner): number {
  return config.canary.memory_mb ?? RUNNERS[runner].memoryMb;
}

/** Fitted to the peak memory of a compaction in `npm run bench`. A compaction loads up to two days of results. */
const STATUS_PEAK_MB = { fixed: 110, perMonitor: 0.077, perResultAnHour: 0.002 };
const HEADROOM = 1.5;
/** A new AWS account cannot give a Lambda more than 3008 MB. */
const STATUS_MEMORY_MB = { min: 512, max: 3008, step: 64 };

export function statusFunctionSize(config: Config): { memoryMb: number; timeoutSeconds: number } {
  const { fixed, perMonitor, perResultAnHour } = STATUS_PEAK_MB;
  const { min, max, step } = STATUS_MEMORY_MB;
  const placements = config.monitors.map((monitor) => placementOf(monitor, config));
  const resultsAnHour = sum(placements.map((each) => ((each.locations?.length ?? 1) * 3600) / each.intervalSeconds));
  const peakMb = fixed + perMonitor * config.monitors.length + perResultAnHour * resultsAnHour;
  const memoryMb = Math.min(max, Math.max(min, Math.ceil((peakMb * HEADROOM) / step) * step));
  return { memoryMb, timeoutSeconds: resultsAnHour <= 12_000 && config.monitors.length <= 1000 ? 120 : 280 };
}

export const PING_MEMORY_MB = 256;
export const AGENT_API_MEMORY_MB = 256;

/**
 * The burst stays well under the ten concurrent executions of a new account. It cannot be lower: `curl --retry 5` makes
 * six attempts, and thirty jobs that start together also retry together.
 */
export const PING_THROTTLE = { burst: 6, perSecond: 10 };

/** Its schedule starts it again after its timeout, which is Lambda's longest. */
export const MAILER = { everySeconds: 60, memoryMb: 512, timeoutSeconds: 900 };
