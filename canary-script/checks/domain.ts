import type { Warning } from "../../model/formats/run-record";
import { DOMAIN_EXPIRY, registeredNameOf } from "../../model/monitors/domains";
import type { MonitorOf } from "../../model/schema/monitors";
import { shortHash } from "../../model/util/short-hash";
import { plural } from "../../model/util/text";
import { DAY, iso } from "../../model/util/time";
import { Payload } from "../assertions/payload";
import { CheckFailure, StateUnknown } from "../attempt/verdict";
import { hourlyLookups, type Lookups } from "../registry/hourly-lookups";
import { IANA_REGISTRIES, lookUp, type Miss } from "../registry/rdap";
import type { Probe } from "./probe";

/** An answer stands for this long before a silent registry is worth a warning. */
const ANSWER_LASTS_MS = 3 * DAY;
const ON_HOLD = ["clienthold", "serverhold"];
/** A registry may renew a domain by itself when it expires, and then only these show that its owner has not. */
const LAPSED = ["redemptionperiod", "pendingdelete"];

const MISSES: Record<Miss["cause"], string> = {
  silent: "the registry does not answer, so the domain's expiry is not being watched",
  unregistered: "the registry does not know the domain. Check its spelling, its registration and rdap_url",
  unlisted: "IANA lists no RDAP service for its top-level domain, so its expiry cannot be watched without rdap_url",
};

function failureOf({ askedAt, answer, miss }: Lookups): CheckFailure | undefined {
  if (!answer) return undefined;
  const { expiresAt = Infinity, statuses, at } = answer;
  // A date that has passed since the answer proves nothing: the domain may have been renewed meanwhile.
  const heardAt = miss?.cause === "unregistered" ? askedAt : at;
  if (expiresAt <= heardAt || statuses.some((status) => LAPSED.includes(status)))
    return new CheckFailure("domain", "the domain has expired", {
      observed: expiresAt <= heardAt ? iso(expiresAt) : statuses.join(", "),
      nextStep: "Renew it with the registrar. The registry is asked again within an hour.",
    });
  if (!statuses.some((status) => ON_HOLD.includes(status))) return undefined;
  return new CheckFailure("domain", "the domain is on hold, so it is left out of DNS", {
    observed: statuses.join(", "),
    nextStep: "Ask the registrar why. An unpaid bill or an unverified email address is the usual cause.",
  });
}

function expiryWarnings(expiresAt: number | undefined, now: number): Warning[] {
  if (expiresAt === undefined)
    return [{ key: "domain-undated", summary: "the registry publishes no expiry date, so only a hold can be noticed" }];
  const days = Math.ceil((expiresAt - now) / DAY);
  if (days > DOMAIN_EXPIRY.warningDays) return [];
  const summary = `the domain expires within ${plural(Math.max(1, days), "day")}`;
  return [{ key: DOMAIN_EXPIRY.key, summary, reason: `${summary}, at ${iso(expiresAt)}`, expiresAt: iso(expiresAt) }];
}

function missWarnings({ answer, miss }: Lookups, now: number): Warning[] {
  if (!miss) return [];
  const answerStands = answer && now < Math.min(answer.at + ANSWER_LASTS_MS, answer.expiresAt ?? Infinity);
  if (miss.cause === "silent" && answerStands) return [];
  const summary = MISSES[miss.cause];
  return [{ key: `domain-${miss.cause}`, summary, reason: miss.detail && `${summary}: ${miss.detail}` }];
}

export const probeDomain: Probe<MonitorOf<"domain">> = async ({ domain, rdap_url: baseUrl }, attempt, context) => {
  const name = registeredNameOf(domain);
  if (!name)
    throw new CheckFailure("setup", "with its references filled in, the domain is not one that can be registered");
  // The lookup has a deadline of its own, since a slow registry or a slow store is no outage.
  attempt.pause();
  const withOwnDeadline: typeof context.withOwnDeadline = (work) =>
    context.withOwnDeadline(work).finally(() => attempt.pause());
  const { registries = {}, now = Date.now } = context;
  const { listUrl = IANA_REGISTRIES } = registries;
  const lookups = await hourlyLookups(`${name}-${shortHash(baseUrl ?? listUrl)}`, registries, now, () =>
    lookUp(name, { baseUrl, listUrl }, { ...context, withOwnDeadline }),
  );
  const failure = failureOf(lookups);
  if (failure) throw failure;
  const { answer, miss } = lookups;
  // Another region is making the first lookup.
  if (!answer && !miss) throw new StateUnknown();
  attempt.trace.findings.add(
    ...(answer ? expiryWarnings(answer.expiresAt, now()) : []),
    ...missWarnings(lookups, now()),
  );
  return new Payload("");
};
