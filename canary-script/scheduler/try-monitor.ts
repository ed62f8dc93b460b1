import type { AttemptTrace } from "../../model/formats/attempt-trace";
import { assertionsOf } from "../../model/monitors/monitor-kinds";
import type { Monitor } from "../../model/schema/monitors";
import { extractAll } from "../assertions/extract";
import { probeFor } from "../checks";
import { AddressPolicy } from "../attempt/address-policy";
import { Attempt, OutOfTime } from "../attempt/attempt";
import { describeAttempt } from "./describe-attempt";
import type { Mask } from "../attempt/mask";
import type { ProbeContext, RunContext } from "../checks/probe";
import { substitute } from "./substitution";
import { asFailure, failedOutcome, passedOutcome, reasonOf, type AttemptResult, type Measured } from "./outcomes";
import { Trace } from "../attempt/trace";
import { CannotCheck, CheckFailure, StateUnknown, type Verdict } from "../attempt/verdict";

interface TryOptions extends Pick<ProbeContext, "firstSend" | "waitOutRateLimit"> {
  context: RunContext;
  valueOf: (reference: string) => string;
  cutoff: number;
  attempts: number;
  needsExactTiming: boolean;
  /** Where the monitor's earlier attempts failed. A failure of this attempt is added. */
  failedAddresses: string[];
}

const untimedFailure = ({ timeout_ms }: Monitor): CheckFailure =>
  new CheckFailure(
    "timeout",
    `the answer may have come after the deadline of ${timeout_ms} ms: Perch was too busy to time it`,
    {
      nextStep: "Raise timeout_ms, or simplify the JSONPaths that other monitors run on large bodies.",
    },
  );

const silentResolver = (): CannotCheck =>
  new CannotCheck("the runner's own DNS resolver does not answer", {
    transient: true,
    nextStep: "Check the nameservers of the machine that runs the check.",
  });

function latencyLimitsOf(monitor: Monitor): number[] {
  const asserted = assertionsOf(monitor).flatMap((assertion) =>
    assertion.type === "RESPONSE_TIME" && assertion.operator === "LESS_THAN" ? assertion.value : [],
  );
  return [...asserted, monitor.degraded_after_ms ?? Infinity];
}

/** Makes one attempt. Undefined when the run ended before the attempt did. */
export async function tryMonitor(template: Monitor, options: TryOptions): Promise<AttemptResult | undefined> {
  const { context, valueOf, cutoff, attempts, needsExactTiming, failedAddresses, firstSend, waitOutRateLimit } =
    options;
  const { resolver, mask } = context;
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
    if (needsExactTiming) attempt.onEnd(attempt.stopwatch.timeExactly());
    const withOwnDeadline = <T>(work: (inner: Attempt) => Promise<T>): Promise<T> =>
      attempt.untimed(() => Attempt.run(monitor.timeout_ms, cutoff, work, trace));
    const probeContext = { ...context, template, withOwnDeadline, firstSend, waitOutRateLimit };
    const payload = await probeFor(monitor)(monitor, attempt, probeContext);
    return extractAll(monitor.extractors ?? [], payload, attempt);
  };

  let outcome: AttemptResult;
  try {
    monitor = substitute(template, valueOf);
    const extracted = await Attempt.run(monitor.timeout_ms, cutoff, probe, trace);
    for (const value of extracted.values()) mask.addToken(value);
    const stopwatch = current?.stopwatch;
    const mayBeLate = stopwatch?.mayHaveMissed(monitor.timeout_ms);
    const { expiryFailure } = trace.findings;
    if (mayBeLate)
      outcome = failedOutcome(monitor, untimedFailure(monitor), mask, { ...measured(), latencyMs: undefined });
    // The endpoint works, so its dependants are checked.
    else if (expiryFailure)
      outcome = { ...failedOutcome(monitor, expiryFailure, mask, { ...measured(), expiryOnly: true }), extracted };
    else outcome = passedOutcome(monitor, extracted, measured());
    outcome.inconclusive = mayBeLate || latencyLimitsOf(monitor).some((limitMs) => stopwatch?.isInDoubt(limitMs));
  } catch (error) {
    if (error instanceof OutOfTime) return undefined;
    if (error instanceof StateUnknown)
      return { verdict: { name: monitor.name, status: "unknown", ...measured() }, extracted: new Map() };
    failedAddresses.push(...(current?.addressPolicy.current ?? []));
    const [failure, atFailure] = [asFailure(error), measured()];
    const isOwnFault = failure.details.resolverSilent && !(await resolver.isAnswering());
    outcome = failedOutcome(template, isOwnFault ? silentResolver() : failure, mask, atFailure);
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
  { summary, durationMs, reason }: Verdict,
  mask: Mask,
): () => AttemptTrace {
  const result = { durationMs, reason: summary && reason };
  return () => describeAttempt(trace, assertionsOf(monitor), result, mask);
}
