// A firewall may answer in the site's place with a test that only a browser can pass, sometimes with a 2xx status.
import { CheckFailure } from "../attempt/verdict";
import type { HttpResponse } from "./client";
import { isTransientStatus } from "./status-codes";

const CHALLENGE_HEADERS = Object.entries({
  "x-amzn-waf-action": "AWS WAF",
  "cf-mitigated": "Cloudflare",
  "x-vercel-mitigated": "Vercel",
  "sg-captcha": "SiteGround",
});

export function botChallenge({ status, headers }: Pick<HttpResponse, "status" | "headers">): CheckFailure | undefined {
  const [, vendor] =
    CHALLENGE_HEADERS.find(([name]) => headers[name]?.some((value) => /^(challenge|captcha)$/i.test(value))) ?? [];
  if (!vendor) return undefined;
  return new CheckFailure("status", `a bot challenge from ${vendor} kept Perch out (HTTP ${status})`, {
    transient: isTransientStatus(status),
    nextStep: "Let Perch through the firewall, for example with a rule for a secret header that the monitor sends.",
  });
}
