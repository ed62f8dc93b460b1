// Judges when a certificate expires. Nothing here stops a check, so that an expiry cannot hide a real fault.
import type { TLSSocket } from "node:tls";
import type { Assertion, AssertionOf } from "../../model/schema/assertions";
import type { TlsSettings } from "../../model/schema/monitors";
import { DAY, HOUR, iso } from "../../model/util/time";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { earliestExpiry, leafOf, trustedRoots } from "../net/certificate-path";
import { checkEach } from "./check-each";
import { holdsFor } from "./compare";

const DEFAULT_WARNING_DAYS = 14;
/** A short-lived certificate is renewed before only this share of its life is left, so it does not warn all the time. */
const WARNING_SHARE_OF_LIFE = 1 / 5;

type Asserting = TlsSettings & { assertions: readonly Assertion[] };
type ExpiryAssertion = AssertionOf<"CERTIFICATE_EXPIRY">;

const expiryAssertionsOf = ({ assertions }: Asserting): ExpiryAssertion[] =>
  assertions.filter((assertion) => assertion.type === "CERTIFICATE_EXPIRY");

function expiryFailure(assertion: ExpiryAssertion, expiresAt: number): CheckFailure | undefined {
  const left = (expiresAt - Date.now()) / (assertion.unit === "HOURS" ? HOUR : DAY);
  if (holdsFor(assertion, left)) return undefined;
  const unit = assertion.unit.toLowerCase();
  const needed = `${assertion.operator === "GREATER_THAN" ? "more" : "less"} than ${assertion.value} ${unit}`;
  return new CheckFailure("certificate", `the certificate's expiry must be ${needed} away`, {
    observed: `it expires in ${left.toFixed(1)} ${unit}, at ${iso(expiresAt)}`,
    nextStep:
      assertion.operator === "GREATER_THAN" ? "Renew it or its intermediate, and reload the server." : undefined,
  });
}

/** It reads only the server's own certificate, because reading the chain takes longer than the handshake. */
function warnIfExpiring(monitor: Asserting, socket: TLSSocket, { trace }: Attempt): void {
  const { certificate_warning_days: days = DEFAULT_WARNING_DAYS } = monitor;
  const { valid_from, valid_to } = leafOf(socket);
  const expiresAt = Date.parse(valid_to);
  const warnsWithinMs = Math.min(days * DAY, (expiresAt - Date.parse(valid_from)) * WARNING_SHARE_OF_LIFE);
  if (days > 0 && expiresAt - Date.now() < warnsWithinMs) trace.findings.expiresSoon(expiresAt);
}

/** Call it after each handshake and while the socket is open, since Node forgets the certificate when it closes. */
export function judgeCertificate(monitor: Asserting, socket: TLSSocket, attempt: Attempt): void {
  warnIfExpiring(monitor, socket, attempt);
  const assertions = expiryAssertionsOf(monitor);
  if (assertions.length === 0) return;
  attempt.pause();
  const expiresAt = earliestExpiry(socket, trustedRoots(monitor.ca_certificate));
  attempt.resume();
  const { findings, assertions: results } = attempt.trace;
  for (const assertion of assertions) {
    const failure = expiryFailure(assertion, expiresAt);
    results.set(assertion, !failure && (results.get(assertion) ?? true));
    if (!failure) continue;
    if (assertion.severity !== "warning") findings.expiryFailure ??= failure;
    else if (assertion.operator === "GREATER_THAN") findings.expiresSoon(expiresAt);
    else findings.warn(assertion, failure);
  }
}

/** Fails the expiry assertions that no handshake has judged. */
export function requireCertificate(monitor: Asserting, because: string, attempt: Attempt): Promise<void> {
  const unjudged = expiryAssertionsOf(monitor).filter((assertion) => !attempt.trace.assertions.has(assertion));
  return checkEach(unjudged, attempt, () => {
    throw new CheckFailure("certificate", `there is no certificate to check, because ${because}`, {
      nextStep: "Use a URL with TLS, or remove the CERTIFICATE_EXPIRY assertion.",
    });
  });
}
