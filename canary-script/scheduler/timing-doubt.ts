// An answer that arrives while the process is busy is read late, so its latency is known only to lie within a range.
import { assertionsOf } from "../../model/monitors/monitor-kinds";
import type { Monitor } from "../../model/schema/monitors";
import type { Attempt } from "../attempt/attempt";

/** Exceeding a limit by less than this is ordinary jitter. */
const TOLERANCE_MS = 50;

/** The limit that the answer may have missed: the deadline, or only `degraded_after_ms` or a RESPONSE_TIME assertion. */
export function timingDoubt(monitor: Monitor, { latencyMs, blockedMs }: Attempt): "deadline" | "threshold" | undefined {
  if (latencyMs === undefined) return undefined;
  const mayExceed = (limitMs: number): boolean => latencyMs + blockedMs > limitMs + TOLERANCE_MS;
  if (mayExceed(monitor.timeout_ms)) return "deadline";
  if (blockedMs <= TOLERANCE_MS) return undefined;
  const thresholds = assertionsOf(monitor).flatMap((assertion) =>
    assertion.type === "RESPONSE_TIME" && assertion.operator === "LESS_THAN" ? assertion.value : [],
  );
  thresholds.push(monitor.degraded_after_ms ?? Infinity);
  return thresholds.some((limitMs) => latencyMs <= limitMs && mayExceed(limitMs)) ? "threshold" : undefined;
}
