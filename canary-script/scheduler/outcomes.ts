// What an attempt comes to, and the verdict for each way in which it can end.
import type { AttemptTrace } from "../../model/formats/attempt-trace";
import type { Monitor } from "../../model/schema/monitors";
import { codeOrNameOf, messageOf } from "../../model/util/errors";
import type { Mask } from "../attempt/mask";
import { CannotCheck, CheckFailure, type RateLimit, type Verdict } from "../attempt/verdict";

export interface AttemptResult {
  verdict: Verdict;
  /** The extracted values, if the monitor's dependants may be checked. It is set even if it has no extractors. */
  extracted?: Map<string, string>;
  /** The failure is worth a retry. */
  transient?: boolean;
  rateLimit?: RateLimit;
  /** The process was too busy to time the answer. The verdict stands only if the attempt cannot be repeated. */
  inconclusive?: boolean;
  /** Absent when no attempt was made. */
  describe?: () => AttemptTrace;
}

export type Measured = Pick<Verdict, "attempts" | "durationMs" | "latencyMs" | "note">;

/** Node or the JSONPath library has refused something that the monitor says, once its references were filled in. */
const REFUSED_SETTING =
  /^(ERR_(INVALID_(CHAR|HTTP_TOKEN|URL)|UNESCAPED_CHARACTERS|HTTP2_HEADER_SINGLE_VALUE)|JSONPath\w*Error)$/;

/** Anything else that a check throws is a bug in Perch. */
export function asFailure(error: unknown): CheckFailure | CannotCheck {
  if (error instanceof CheckFailure || error instanceof CannotCheck) return error;
  const [code, observed] = [codeOrNameOf(error), messageOf(error)];
  return REFUSED_SETTING.test(code)
    ? new CheckFailure("setup", `the check could not be run (${code})`, { observed })
    : new CannotCheck("an error inside Perch stopped the check", { code, observed, nextStep: "Report it as a bug." });
}

export function reasonOf({ message: summary, details }: CheckFailure | CannotCheck, mask: Mask): string {
  const cause = details.observed ? `${summary}: ${mask.excerpt(details.observed)}` : summary;
  return details.nextStep ? `${cause.replace(/\.$/, "")}. ${details.nextStep}` : cause;
}

export function failedOutcome(
  { name }: Monitor,
  failure: CheckFailure | CannotCheck,
  mask: Mask,
  measured: Partial<Measured> & Pick<Verdict, "expiryOnly"> = {},
): AttemptResult {
  const { transient, rateLimit, code } = failure.details;
  const status =
    failure instanceof CannotCheck
      ? ({ status: "unchecked", errorCode: code } as const)
      : ({ status: "down", kind: failure.kind } as const);
  const words = { summary: failure.message, reason: reasonOf(failure, mask) };
  return { verdict: { name, ...status, attempts: 0, durationMs: 0, ...measured, ...words }, transient, rateLimit };
}

export function passedOutcome(monitor: Monitor, extracted: Map<string, string>, measured: Measured): AttemptResult {
  const slow = measured.durationMs > (monitor.degraded_after_ms ?? Infinity);
  const reason = slow ? `slower than ${monitor.degraded_after_ms} ms` : undefined;
  return { verdict: { name: monitor.name, status: slow ? "degraded" : "up", ...measured, reason }, extracted };
}
