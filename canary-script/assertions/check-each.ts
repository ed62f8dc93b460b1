import type { Assertion } from "../../model/schema/assertions";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";

/**
 * Runs `check`, which throws when an assertion fails, on each in turn, and notes the results in the trace. The first
 * failure ends it, unless that assertion only warns.
 */
export async function checkEach<A extends Assertion>(
  assertions: readonly A[],
  { trace }: Attempt,
  check: (assertion: A) => unknown,
): Promise<void> {
  for (const assertion of assertions) {
    trace.assertions.set(assertion, false);
    try {
      await check(assertion);
      trace.assertions.set(assertion, true);
    } catch (error) {
      if (assertion.severity !== "warning" || !(error instanceof CheckFailure)) throw error;
      trace.findings.warn(assertion, error);
    }
  }
}

/** An exhaustiveness check: a new assertion type does not compile until the probe handles it or lists it here. */
export function checkedElsewhere<Type>(type: Type): Type {
  return type;
}
