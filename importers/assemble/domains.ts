// Other tools watch a domain's expiry as a part of each monitor on it. In Perch that is one monitor of its own.
import { targetOf, type TargetKeys } from "../../model/monitors/check-types";
import { hasPublicSuffix, registeredNameOf } from "../../model/monitors/domains";
import { groupBy } from "../../model/util/collections";
import type { Draft } from "../common/draft";
import { DOMAIN_WARNINGS } from "../common/monitor-keys";
import { Notes } from "../common/notes";

function watchedDomainOf({ converted, notes }: Draft): string | undefined {
  if (!converted?.watchesDomain) return undefined;
  const keys = converted.keys as TargetKeys;
  const host = keys.domain ?? targetOf(keys).host;
  if (hasPublicSuffix(host)) return registeredNameOf(host);
  notes.add("differs", "No domain's expiry is watched for a host that is an address, an internal name or a variable.");
  return undefined;
}

/** Each tells whoever heard of any monitor on its domain. */
export function domainDrafts(drafts: readonly Draft[]): Draft[] {
  return [...groupBy(drafts, watchedDomainOf)].flatMap(([domain, sharing]) => {
    if (domain === undefined) return [];
    const watchers = sharing.flatMap(({ converted }) => converted ?? []);
    const falseIfAll = (key: string): false | undefined =>
      watchers.every(({ keys }) => keys[key] === false) ? false : undefined;
    return {
      title: `${domain} registration`,
      notes: new Notes().add(
        "differs",
        `A domain's expiry now has a monitor of its own, off the page. ${DOMAIN_WARNINGS}`,
      ),
      converted: {
        keys: { type: "domain", domain, public: false, enabled: falseIfAll("enabled"), alarm: falseIfAll("alarm") },
        channels: watchers.flatMap(({ channels }) => channels ?? []),
        emails: watchers.flatMap(({ emails }) => emails ?? []),
      },
    };
  });
}
