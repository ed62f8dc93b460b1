import type { AttemptTrace } from "../../model/formats/attempt-trace";
import { assertionsOf } from "../../model/monitors/monitor-kinds";
import type { Monitor } from "../../model/schema/monitors";
import { codeOf, messageOf, nameOf } from "../../model/util/errors";
import { extractAll } from "../assertions/extract";
import { probeFor } from "../checks";
import { AddressPolicy } from "../attempt/address-policy";
import { Attempt, OutOfTime } from "../attempt/attempt";
import { describeAttempt } from "./describe-attempt";
import type { Mask } from "../attempt/mask";
import type { ProbeContext, RunContext } from "../checks/probe";
import { protectTiming } from "../attempt/quiet-period";
import { substitute } from "./substitution";
import { timingDoubt } from "./timing-doubt";
import { Trace } from "../attempt/trace";
import { CheckFailure, StateUnknown, type RateLimit, type Verdict } from "../attempt/verdict";

export interface AttemptResult {
  verdict: Verdict;
  /** The extracted values. Set whenever the check passed, even if it has no extractors, and never when it failed. */
  extracted?: Map<string, string>;
  /** The failure is worth a retry. */
  transient?: boolean;
  rateLimit?: RateLimit;
  /** The process was too busy to time the answer. The verdict stands only if the attempt cannot be repeated. */
  inconclusive?: boolean;
  /** Absent when no attempt was made. */
  describe?: () => AttemptTrace;
}

interface TryOptions extends Pick<ProbeContext, "firstSend" | "waitOutRateLimit"> {
  context: RunContext;
  valueOf: (reference: string) => string;
  cutoff: number;
  attempts: number;
  needsExactTiming: boolean;
  /** Where the monitor's earlier attempts failed. A failure of this attempt is added. */
  failedAddresses: string[];
}

type Measured = Pick<Verdict, "attempts" | "durationMs" | "latencyMs" | "note">;

function reasonOf({ message: summary, details: { observed, nextStep } }: CheckFailure, mask: Mask): string {
  const cause = observed ? `${summary}: ${mask.excerpt(observed)}` : summary;
  return nextStep ? `${cause.replace(/\.$/, "")}. ${nextStep}` : cause;
}

export function failedOutcome(
  monitor: Monitor,
  failure: CheckFailure,
  mask: Mask,
  measured: Partial<Measured> & Pick<Verdict, "expiryOnly"> = {},
): AttemptResult {
  const { kind, message: summary } = failure;
  const { transient, rateLimit } = failure.details;
  const reason = reasonOf(failure, mask);
  return {
    verdict: { name: monitor.name, status: "down", attempts: 0, durationMs: 0, ...measured, kind, summary, reason },
    transient,
    rateLimit,
  };
}

function passedOutcome(monitor: Monitor, extracted: Map<string, string>, measured: Measured): AttemptResult {
  const slow = measured.durationMs > (monitor.degraded_after_ms ?? Infinity);
  const reason = slow ? `slower than ${monitor.degraded_after_ms} ms` : undefined;
  return { verdict: { name: monitor.name, status: slow ? "degraded" : "up", ...measured, reason }, extracted };
}

function asFailure(error: unknown): CheckFailure {
  if (error instanceof CheckFailure) return error;
  return new CheckFailure("setup", `the check could not be run (${codeOf(error) || nameOf(error)})`, {
    observed: messageOf(error),
  });
}

const untimedFailure = ({ timeout_ms }: Monitor): CheckFailure =>
  new CheckFailure(
    "timeout",
    `the answer may have come after the deadline of ${timeout_ms} ms: Perch was too busy to time it`,
    {
      nextStep: "Raise timeout_ms, or simplify the JSONPaths that other monitors run on large bodies.",
    },
  );

/** Makes one attempt and never throws. Undefined when the run ended before the attempt did. */
export async function tryMonitor(template: Monitor, options: TryOptions): Promise<AttemptResult | undefined> {
  const { context, valueOf, cutoff, attempts, needsExactTiming, failedAddresses, firstSend, waitOutRateLimit } =
    options;
  const { resolver, mask, largeBodies, jobs } = context;
  const trace = new Trace();
  let monitor = template;
  let current: Attempt | undefined;
  const measured = (): Measured => ({
    attempts,
    durationMs: current?.latencyMs ?? Math.max(1, Math.round(current?.elapsedMs ?? 0)),
    latencyMs: current?.latencyMs,
    note: trace.note && mask.excerpt(trace.note),
  });
  const probe = async (attempt: Attempt): Promise<Map<string, string>> => {
    current = attempt;
    attempt.addressPolicy = new AddressPolicy(monitor, failedAddresses);
    if (needsExactTiming) protectTiming(attempt);
    const withOwnDeadline = <T>(work: (inner: Attempt) => Promise<T>): Promise<T> => {
      attempt.pause();
      return Attempt.run(monitor.timeout_ms, cutoff, work, trace).finally(() => attempt.resume());
    };
    const probeContext = { resolver, mask, largeBodies, jobs, template, withOwnDeadline, firstSend, waitOutRateLimit };
    const payload = await probeFor(monitor)(monitor, attempt, probeContext);
    return extractAll(monitor.extractors ?? [], payload, attempt);
  };

  let outcome: AttemptResult;
  try {
    monitor = substitute(template, valueOf);
    const extracted = await Attempt.run(monitor.timeout_ms, cutoff, probe, trace);
    for (const value of extracted.values()) mask.addToken(value);
    const doubt = current && timingDoubt(monitor, current);
    const { expiryFailure } = trace.findings;
    if (doubt === "deadline")
      outcome = failedOutcome(monitor, untimedFailure(monitor), mask, { ...measured(), latencyMs: undefined });
    else if (expiryFailure) outcome = failedOutcome(monitor, expiryFailure, mask, { ...measured(), expiryOnly: true });
    else outcome = passedOutcome(monitor, extracted, measured());
    outcome.inconclusive = doubt !== undefined;
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    if (error instanceof StateUnknown)
      return { verdict: { name: monitor.name, status: "unknown", ...measured() }, extracted: new Map() };
    failedAddresses.push(...(current?.addressPolicy.current ?? []));
    outcome = failedOutcome(template, asFailure(error), mask, measured());
  }
  outcome.verdict.warnings = trace.findings.warnings(
    (assertion) => assertionsOf(template)[assertionsOf(monitor).indexOf(assertion)] ?? assertion,
    (failure) => reasonOf(failure, mask),
  );
  outcome.describe = describer(trace, monitor, outcome.verdict, mask);
  return outcome;
}

// A function of its own, so that the closure does not keep the attempt, and with it the body, in memory.
function describer(
  trace: Trace,
  monitor: Monitor,
  { status, durationMs, reason }: Verdict,
  mask: Mask,
): () => AttemptTrace {
  const result = { durationMs, reason: status === "down" ? reason : undefined };
  return () => describeAttempt(trace, assertionsOf(monitor), result, mask);
}
