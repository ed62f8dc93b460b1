// Turns a trace into the form that is shown and stored, with secrets masked.
import type { X509Certificate } from "node:crypto";
import type { AssertionTrace, AttemptTrace, CertificateTrace, HopTrace } from "../../model/formats/attempt-trace";
import type { Assertion } from "../../model/schema/assertions";
import { unique } from "../../model/util/collections";
import { iso } from "../../model/util/time";
import { describeExpectation } from "../assertions/compare";
import type { Mask } from "../attempt/mask";
import type { Hop, Trace } from "../attempt/trace";

function describeCertificate(certificate: X509Certificate, mask: Mask): CertificateTrace {
  // A certificate may have an empty subject, and Node then gives none.
  const oneLine = (name = ""): string => mask.excerpt(name.replaceAll("\n", ", "));
  const { subject, issuer, subjectAltName, validFrom, validTo } = certificate;
  const date = (text: string): string => (Date.parse(text) ? iso(Date.parse(text)) : text);
  return {
    subject: oneLine(subject),
    issuer: oneLine(issuer),
    names: subjectAltName && mask.excerpt(subjectAltName.replace(/(?<=^|, )(DNS|IP Address):/g, "")),
    validFrom: date(validFrom),
    validTo: date(validTo),
  };
}

function describeHop(
  { method, url, address, timingsMs, readCertificate, httpVersion, status }: Hop,
  mask: Mask,
): HopTrace {
  const certificate = readCertificate?.();
  return {
    method,
    // Without the user name and the password.
    url: url && mask.excerpt(url.origin + url.pathname + url.search),
    address: address && mask.excerpt(address),
    timingsMs: Object.fromEntries(Object.entries(timingsMs).map(([phase, ms]) => [phase, Math.round(ms * 10) / 10])),
    certificate: certificate && describeCertificate(certificate, mask),
    httpVersion,
    status,
  };
}

/** `assertions` are the monitor's. The trace may have more, such as one for each text of `body_contains`. */
export function describeAttempt(
  trace: Trace,
  assertions: readonly Assertion[],
  { durationMs, reason }: Pick<AttemptTrace, "durationMs" | "reason">,
  mask: Mask,
): AttemptTrace {
  const resultOf = (assertion: Assertion): AssertionTrace["result"] => {
    const passed = trace.assertions.get(assertion);
    if (passed === undefined && reason !== undefined) return "skipped";
    return passed === false ? "failed" : "passed";
  };
  return {
    durationMs,
    reason,
    hops: trace.hops.map((hop) => describeHop(hop, mask)),
    assertions: unique([...trace.assertions.keys(), ...assertions]).map((assertion) => ({
      assertion: mask.excerpt(`${assertion.type} ${describeExpectation(assertion)}`),
      result: resultOf(assertion),
    })),
  };
}
