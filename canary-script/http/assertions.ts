// The assertions on where an HTTP request ended and on what came back.
import type { AssertionOf } from "../../model/schema/assertions";
import type { HttpMonitor } from "../../model/schema/monitors";
import { parseUrl } from "../../model/util/url";
import { checkEach, checkedElsewhere } from "../assertions/check-each";
import { assertionFailure, assertThat, holds } from "../assertions/compare";
import { asText } from "../assertions/payload";
import { assertResponseTime } from "../assertions/response-time";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import type { HttpPayload } from "./http-payload";

/** Without a FINAL_URL assertion, it only notes a change of host, which is often a redirect to a sign-in page. */
export async function assertFinalUrl(
  { assertions }: HttpMonitor,
  first: URL,
  final: URL,
  attempt: Attempt,
): Promise<void> {
  const rules = assertions.filter((assertion) => assertion.type === "FINAL_URL");
  if (rules.length === 0 && final.host !== first.host)
    attempt.trace.note = `ended at another host, ${final.host}. Add a FINAL_URL assertion to say where it must end.`;
  const url = final.origin + final.pathname + final.search;
  await checkEach(rules, attempt, async (rule) => {
    // "https://Example.com" is the URL "https://example.com/".
    const normalized =
      rule.operator === "EQUALS" || rule.operator === "STARTS_WITH" ? parseUrl(rule.value)?.href : undefined;
    for (const value of [rule.value, normalized ?? []].flat())
      if (await holds({ ...rule, value }, [url, url + final.hash], "any", attempt)) return;
    throw assertionFailure(rule, [url + final.hash], "redirect");
  });
}

async function assertBody(assertion: AssertionOf<"BODY">, payload: HttpPayload, attempt: Attempt): Promise<void> {
  const { path, operator, value } = assertion;
  if (path !== undefined) return assertThat(assertion, await payload.select(path, attempt), "all", attempt);
  if (operator.endsWith("CONTAINS")) {
    if ((await payload.contains(asText(value))) === (operator === "CONTAINS")) return;
    throw assertionFailure(assertion, [payload.text]);
  }
  // A body often ends in a line break, which the expected value would not include.
  const trims = operator.endsWith("EQUALS") && String(value) === String(value).trim();
  const text = trims ? payload.text.trim() : payload.text;
  return assertThat(assertion, text === "" && operator.startsWith("EXIST") ? [] : [text], "all", attempt);
}

export async function assertContent(monitor: HttpMonitor, payload: HttpPayload, attempt: Attempt): Promise<void> {
  const texts = (monitor.body_contains ?? []).map((value) => ({ type: "BODY", operator: "CONTAINS", value }) as const);
  await checkEach(texts, attempt, async ({ value }) => {
    if (await payload.contains(value)) return;
    throw new CheckFailure("content", "the body does not contain the expected text", {
      observed: JSON.stringify(value),
    });
  });
  const remaining = monitor.assertions.filter((assertion) => !attempt.trace.assertions.has(assertion));
  await checkEach(remaining, attempt, async (assertion) => {
    if (assertion.type === "RESPONSE_TIME") assertResponseTime(assertion, attempt.latencyMs ?? attempt.answered());
    else if (assertion.type === "BODY") await assertBody(assertion, payload, attempt);
    else if (assertion.type === "HEADER") {
      const values = payload.header(assertion.header_name);
      await assertThat(assertion, values.length > 1 ? [...values, values.join(", ")] : values, "any", attempt);
    } else checkedElsewhere<"STATUS_CODE" | "CERTIFICATE_EXPIRY" | "FINAL_URL">(assertion.type);
  });
}
