import type { RunResult } from "../../model/formats/run-record";
import type { Verdict } from "../attempt/verdict";

/** The status Lambda reads every record, so a mass outage must not make one huge. */
const MAX_TRACE_BYTES = 256 * 1024;

/** The verdicts as a run record holds them. Failures keep their traces, for as long as there is room. */
export function recordResults(verdicts: readonly Verdict[]): RunResult[] {
  let room = MAX_TRACE_BYTES;
  return verdicts.flatMap(({ durationMs, note, describeAttempts, ...verdict }) => {
    if (verdict.status === "unknown") return [];
    const result = { ...verdict, status: verdict.status };
    const trace = result.status === "down" && room > 0 ? describeAttempts?.() : undefined;
    if (!trace) return result;
    room -= JSON.stringify(trace).length;
    return { ...result, trace };
  });
}
