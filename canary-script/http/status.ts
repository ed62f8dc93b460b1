// Whether a response's status passes, and the reason when it does not.
import { coversStatus } from "../../model/monitors/statuses";
import type { AssertionOf } from "../../model/schema/assertions";
import type { HttpMonitor } from "../../model/schema/monitors";
import { retryAfterMs } from "../../model/util/retry-after";
import { checkEach } from "../assertions/check-each";
import { assertThat, holdsFor } from "../assertions/compare";
import type { Attempt } from "../attempt/attempt";
import type { Trace } from "../attempt/trace";
import { CheckFailure, type RateLimit } from "../attempt/verdict";
import { botChallenge } from "./bot-challenge";
import type { HttpResponse } from "./client";
import { describeStatus, failureKindOf, isTransientStatus } from "./status-codes";

const UPSTREAM_STEP = "Check the service behind the proxy or the load balancer that answered.";
const NEXT_STEPS: Record<number, string> = {
  400: "Check the method, the headers and the body that the monitor sends.",
  401: "Check the monitor's authentication.",
  403: "Check the monitor's authentication, and any firewall in front of the site.",
  404: "Check the path in url.",
  405: "Check http_method.",
  415: "Set Content-Type in headers.",
  429: "Exempt Perch from the rate limit, or check less often.",
  502: UPSTREAM_STEP,
  503: "Check whether the service is stopped, overloaded or being deployed.",
  504: UPSTREAM_STEP,
};

const nextStepFor = (status: number): string =>
  NEXT_STEPS[status] ??
  (status >= 500 && status <= 599
    ? "Look at the server's log."
    : "If that is the right answer, add it to expect_status.");

const statusAssertionsOf = ({ assertions }: HttpMonitor): AssertionOf<"STATUS_CODE">[] =>
  assertions.filter((assertion) => assertion.type === "STATUS_CODE");

/** One that only warns has no say in which statuses pass, or "NOT_EQUALS 204" would let a 500 through. */
const statusRulesOf = (monitor: HttpMonitor): AssertionOf<"STATUS_CODE">[] =>
  statusAssertionsOf(monitor).filter(({ severity }) => severity !== "warning");

export function warnOfStatus(monitor: HttpMonitor, status: number, attempt: Attempt): Promise<void> {
  const warnings = statusAssertionsOf(monitor).filter(({ severity }) => severity === "warning");
  return checkEach(warnings, attempt, (assertion) => assertThat(assertion, [status], "all", attempt));
}

export function acceptsStatus(monitor: HttpMonitor, status: number): boolean {
  const rules = statusRulesOf(monitor);
  if (!monitor.expect_status && rules.length === 0) return status >= 200 && status <= 299;
  const isExpected = monitor.expect_status?.some((expected) => coversStatus(expected, status)) ?? true;
  return isExpected && rules.every((rule) => holdsFor(rule, status));
}

function namesStatus(monitor: HttpMonitor, status: number): boolean {
  const isNamed = statusRulesOf(monitor).some(({ operator, value }) => operator === "EQUALS" && value === status);
  return isNamed || (monitor.expect_status?.includes(status) ?? false);
}

export function rateLimitOf({ status, headers }: Pick<HttpResponse, "status" | "headers">): RateLimit | undefined {
  if (status !== 429) return undefined;
  // A date is measured from the server's own clock, when it gives one.
  return { retryAfterMs: retryAfterMs(headers["retry-after"]?.[0], Date.parse(headers.date?.[0] ?? "") || Date.now()) };
}

/** Undefined when the status passes. */
export function statusFailure(monitor: HttpMonitor, response: HttpResponse, trace: Trace): CheckFailure | undefined {
  const { status } = response;
  for (const rule of statusRulesOf(monitor)) trace.assertions.set(rule, holdsFor(rule, status));
  const challenge = namesStatus(monitor, status) ? undefined : botChallenge(response);
  if (challenge || acceptsStatus(monitor, status)) return challenge;

  // A proxy that relays plain HTTP reports its own errors as if they were the endpoint's.
  const isRelayed = monitor.proxy !== undefined && trace.hop.url?.protocol === "http:" && status >= 400;
  const summary = describeStatus(status);
  return new CheckFailure(failureKindOf(status), status < 400 ? `unexpected ${summary}` : summary, {
    transient: isTransientStatus(status),
    rateLimit: rateLimitOf(response),
    nextStep: nextStepFor(status) + (isRelayed ? " The proxy may have answered in the endpoint's place." : ""),
  });
}
