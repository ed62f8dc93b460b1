import type { Warning } from "../../model/formats/run-record";
import type { Assertion } from "../../model/schema/assertions";
import { shortHash } from "../../model/util/short-hash";
import { plural } from "../../model/util/text";
import { DAY, iso } from "../../model/util/time";
import type { CheckFailure } from "./verdict";

function expiryWarning(expiresAt: number): Warning {
  const summary = `the certificate expires within ${plural(Math.ceil((expiresAt - Date.now()) / DAY), "day")}`;
  return { key: "certificate", summary, reason: `${summary}, at ${iso(expiresAt)}`, expiresAt: iso(expiresAt) };
}

/** The problems that do not stop an attempt: warnings, and a certificate that expires too soon. */
export class Findings {
  /** A failed expiry assertion. It makes the monitor down, and is the reason only if nothing else failed. */
  expiryFailure: CheckFailure | undefined;
  private readonly failedAssertions = new Map<Assertion, CheckFailure>();
  private readonly others: Warning[] = [];
  private earliestExpiry = Infinity;

  add(...warnings: Warning[]): void {
    this.others.push(...warnings);
  }

  warn(assertion: Assertion, failure: CheckFailure): void {
    this.failedAssertions.set(assertion, failure);
  }

  /** However many hops and rules find an expiry, it is one warning. */
  expiresSoon(expiresAt: number): void {
    this.earliestExpiry = Math.min(this.earliestExpiry, expiresAt);
  }

  /**
   * Undefined when there are none. `asWritten` gives an assertion before its references were filled in, which is what
   * its key is made from: that survives a new token and a reordered list.
   */
  warnings(
    asWritten: (assertion: Assertion) => Assertion,
    reasonOf: (failure: CheckFailure) => string,
  ): Warning[] | undefined {
    const warnings: Warning[] = [...this.failedAssertions].map(([assertion, failure]) => ({
      key: `assertion-${shortHash(JSON.stringify(asWritten(assertion)))}`,
      summary: failure.message,
      reason: reasonOf(failure),
    }));
    if (this.earliestExpiry < Infinity) warnings.unshift(expiryWarning(this.earliestExpiry));
    warnings.push(...this.others);
    return warnings.length > 0 ? warnings : undefined;
  }
}
