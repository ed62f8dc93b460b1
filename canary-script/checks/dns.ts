import { isIP, isIPv6, SocketAddress } from "node:net";
import type { Answer, DecodedPacket } from "dns-packet";
import { RESPONSE_CODES } from "../../model/monitors/dns-codes";
import type { AssertionOf } from "../../model/schema/assertions";
import type { DnsMonitor } from "../../model/schema/monitors";
import { checkEach } from "../assertions/check-each";
import { assertionFailure, assertThat, holdsFor } from "../assertions/compare";
import { Payload } from "../assertions/payload";
import { assertResponseTime } from "../assertions/response-time";
import type { Attempt } from "../attempt/attempt";
import type { Probe } from "./probe";
import { CheckFailure } from "../attempt/verdict";
import { queryDns, type Nameserver } from "../net/dns-query";
import { canonicalName, wireName } from "../attempt/host-names";
import type { NameResolver } from "../net/resolver";

const NEXT_STEPS: Record<string, string> = {
  NXDOMAIN: "Check the spelling, the zone's records and the domain's registration.",
  SERVFAIL: "Check the domain's nameservers and its DNSSEC signatures.",
  REFUSED: "Check that this nameserver serves the zone, and allows queries from here.",
};
const MAX_ALIASES = 8;

const canonicalAddress = (address: string): string =>
  isIPv6(address) ? new SocketAddress({ address, family: "ipv6" }).address : address;

/** The name under which an address's PTR record is kept. */
function reverseName(address: string): string {
  if (!isIPv6(address)) return `${address.split(".").reverse().join(".")}.in-addr.arpa`;
  // A URL writes an embedded IPv4 address as two more groups.
  const [head = [], tail = []] = new URL(`http://[${canonicalAddress(address)}]`).hostname
    .slice(1, -1)
    .split("::")
    .map((half) => half.split(":"));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill(""), ...tail];
  const digits = groups.flatMap((group) => [...group.padStart(4, "0")]);
  return `${digits.reverse().join(".")}.ip6.arpa`;
}

/** A record as `dig +short` shows it, then any shorter spelling that people also mean by its value. */
function spellingsOf(answer: Answer): string[] {
  switch (answer.type) {
    case "A":
    case "AAAA":
      return [canonicalAddress(answer.data)];
    case "CNAME":
    case "NS":
    case "PTR":
      return [canonicalName(answer.data)];
    case "MX":
      return [`${answer.data.preference} ${canonicalName(answer.data.exchange)}`, canonicalName(answer.data.exchange)];
    case "TXT":
      return [Buffer.concat([answer.data].flat().map((piece) => Buffer.from(piece))).toString()];
    case "SRV": {
      const { priority, weight, port, target } = answer.data;
      return [`${priority} ${weight} ${port} ${canonicalName(target)}`, canonicalName(target)];
    }
    case "SOA": {
      const { mname, rname, serial, refresh, retry, expire, minimum } = answer.data;
      return [
        [canonicalName(mname), canonicalName(rname), serial, refresh, retry, expire, minimum].join(" "),
        canonicalName(mname),
      ];
    }
    case "TLSA": {
      const { usage, selector, matchingType, certificate } = answer.data;
      return [`${usage} ${selector} ${matchingType} ${certificate.toString("hex")}`, certificate.toString("hex")];
    }
    case "CAA": {
      const { flags = 0, tag, value } = answer.data;
      return [`${flags} ${tag} "${value}"`, `${flags} ${tag} ${value}`, value];
    }
    default:
      return [];
  }
}

/** Names compare without regard to case, a final dot or Unicode, and an IPv6 address in any of its forms. */
function assertValue(
  assertion: AssertionOf<"RECORD_VALUE">,
  type: DnsMonitor["record_type"],
  values: readonly string[],
  attempt: Attempt,
): Promise<void> {
  if (type === "TXT" || type === "CAA" || assertion.operator === "REGEX_MATCH")
    return assertThat(assertion, values, "any", attempt);
  const whole = assertion.operator.endsWith("EQUALS");
  const isAddress = type === "A" || type === "AAAA";
  const spell = (word: string): string => {
    if (isAddress) return whole ? canonicalAddress(word) : word.toLowerCase();
    return canonicalName(/\P{ASCII}/u.test(word) ? wireName(word) : word);
  };
  // dig breaks the digits of a TLSA record into groups.
  const words = type === "TLSA" ? assertion.value.trim().replace(/(?<=\w{3})\s+/g, "") : assertion.value.trim();
  // In part of a name, a final dot still says that the label ends there: "prod." is not in "production".
  const end = !whole && !isAddress && /.\.$/.test(words) ? "." : "";
  const value = words.split(/\s+/).map(spell).join(" ") + end;
  return assertThat(
    { ...assertion, value },
    values.map((found) => found + end),
    "any",
    attempt,
  );
}

/** True only when a RECORD_COUNT accepts 0 but not 1. LESS_THAN 5 must not pass a record that has disappeared. */
function expectsNoRecord({ assertions }: DnsMonitor): boolean {
  return assertions.some((rule) => rule.type === "RECORD_COUNT" && holdsFor(rule, 0) && !holdsFor(rule, 1));
}

async function nameserversFor(
  { nameserver, port }: DnsMonitor,
  attempt: Attempt,
  resolver: NameResolver,
): Promise<Nameserver[]> {
  if (nameserver)
    return (await resolver.addressesOf(wireName(nameserver), attempt)).map((address) => ({
      address,
      port: port ?? 53,
    }));
  const servers = resolver.servers.map((server) => {
    const url = isIP(server) ? undefined : new URL(`dns://${server}`);
    return { address: wireName(url?.hostname ?? server), port: port ?? Number(url?.port || 53), isOwn: !port };
  });
  return attempt.addressPolicy.choose(servers, ({ address }) => address, "this machine's nameserver");
}

function assertResponseCode(reply: DecodedPacket, expected: string): void {
  const number = (reply.flags ?? 0) & 0xf;
  const code = RESPONSE_CODES[number] ?? `error ${number}`;
  if (code === expected) return;
  const transient = code === "SERVFAIL";
  if (expected !== "NOERROR")
    throw new CheckFailure("dns", `the nameserver answered ${code}, and ${expected} was expected`, {
      transient,
      nextStep: "Check the zone and the nameserver's settings, or expect_rcode.",
    });
  const summary = code === "NXDOMAIN" ? "no such name (NXDOMAIN)" : `the nameserver answered ${code}`;
  throw new CheckFailure("dns", summary, { transient, nextStep: NEXT_STEPS[code] });
}

/** The records of the type for the name, or for what its aliases lead to. Others in the answer say nothing about it. */
function recordsFor(name: string, type: string, answers: readonly Answer[], aliases = 0): Answer[] {
  const own = answers.filter((answer) => canonicalName(answer.name) === canonicalName(name));
  const direct = own.filter((answer) => answer.type === type);
  const alias = own.find((answer) => answer.type === "CNAME");
  return direct.length === 0 && alias?.type === "CNAME" && aliases < MAX_ALIASES
    ? recordsFor(alias.data, type, answers, aliases + 1)
    : direct;
}

export const probeDns: Probe<DnsMonitor> = async (monitor, attempt, { resolver }) => {
  const { record_type: type, assertions } = monitor;
  const domain = wireName(monitor.domain);
  const name = type === "PTR" && isIP(domain) ? reverseName(domain) : domain;
  const servers = await nameserversFor(monitor, attempt, resolver);
  const reply = await queryDns({ name, type }, servers, monitor.protocol, attempt).catch((error: unknown) => {
    if (error instanceof CheckFailure && servers[0]?.isOwn) error.details.resolverSilent = true;
    throw error;
  });
  const latencyMs = attempt.answered();
  const expectedCode = monitor.expect_rcode ?? "NOERROR";
  assertResponseCode(reply, expectedCode);
  // The code is about the last name in a chain of aliases (RFC 6604), so a dangling alias also gets NXDOMAIN.
  if (expectedCode === "NXDOMAIN" && recordsFor(name, "CNAME", reply.answers ?? []).length > 0)
    throw new CheckFailure("dns", "the name exists, as an alias of a missing name", {
      nextStep: "Delete its CNAME record.",
    });

  const records = recordsFor(name, type, reply.answers ?? []);
  if (records.length === 0 && expectedCode === "NOERROR" && !expectsNoRecord(monitor)) {
    const [alias] = recordsFor(name, "CNAME", reply.answers ?? []).flatMap(spellingsOf);
    throw new CheckFailure("dns", `the name has no ${type} record`, {
      observed: alias && `it is an alias of ${alias}`,
      nextStep: "Add one, or check record_type.",
    });
  }
  await checkEach(assertions, attempt, async (assertion) => {
    if (assertion.type === "RESPONSE_TIME") assertResponseTime(assertion, latencyMs);
    else if (assertion.type === "RECORD_VALUE")
      await assertValue(assertion, type, records.flatMap(spellingsOf), attempt);
    else if (assertion.type === "RECORD_COUNT") await assertThat(assertion, [records.length], "all", attempt);
    else if (assertion.type === "TTL")
      await assertThat(
        assertion,
        records.map((record) => ("ttl" in record ? record.ttl : 0)),
        "all",
        attempt,
      );
    else if (assertion.value !== reply.flag_aa) throw assertionFailure(assertion, [reply.flag_aa]);
  });
  const values = records.map((record) => spellingsOf(record)[0]);
  return new Payload(values.join("\n"), values);
};
