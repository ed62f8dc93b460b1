// Finds addresses without dns.lookup, which cannot be cancelled and blocks all others once two are stuck.
import dns from "node:dns";
import { isIP } from "node:net";
import { unique } from "../../model/util/collections";
import { codeOf } from "../../model/util/errors";
import type { Attempt } from "../attempt/attempt";
import { CheckFailure } from "../attempt/verdict";
import { within } from "../attempt/within";
import { canonicalName } from "../attempt/host-names";
import { noSuchHost } from "./network-failure";
import { HOSTS_FILE, namesToTry, readHosts, readSearchList, RESOLV_CONF, type SearchList } from "./system-files";

const LOOPBACK = ["127.0.0.1", "::1"];
// Some nameservers never answer for AAAA, and a browser does not wait for them either.
const AAAA_GRACE_MS = 50;
/** For the questions that only explain a failure. */
const DIAGNOSIS_MS = 1500;

const LOOKUP_ERRORS: Record<string, [cause: string, nextStep: string]> = {
  ESERVFAIL: ["the nameserver answered SERVFAIL", "Check the domain's nameservers and its DNSSEC signatures."],
  EREFUSED: ["the nameserver answered REFUSED", "Check the nameserver of the machine that runs the check."],
  ECONNREFUSED: ["no nameserver could be reached", "Check the nameserver of the machine that runs the check."],
  ETIMEOUT: ["no nameserver answered", "Check that the domain's nameservers are running."],
  EBADRESP: ["the nameserver's answer is malformed", "Check the domain's nameservers."],
  EBADNAME: ["that is not a valid host name", "Check the spelling."],
};

export interface ResolverSettings {
  servers?: string[];
  hostsFile?: string;
  resolvConf?: string;
}

const isUnanswered = (error: unknown): boolean => ["ETIMEOUT", "ECONNREFUSED", "ECANCELLED"].includes(codeOf(error));

/** For a name that exists and has no address. Undefined unless it is an alias. */
async function aliasFailure(
  resolver: dns.promises.Resolver,
  name: string,
  attempt: Attempt,
): Promise<CheckFailure | undefined> {
  const [alias] =
    (await within(
      Math.min(DIAGNOSIS_MS, attempt.remainingMs / 2),
      resolver.resolveCname(name).catch(() => []),
    )) ?? [];
  if (alias === undefined) return undefined;
  return new CheckFailure("dns", "the host name is an alias of a name that has no address", {
    observed: alias,
    transient: true,
    nextStep: "Check its CNAME record, and the records of the name that it leads to.",
  });
}

function lookupFailure(error: unknown, host: string): CheckFailure {
  const [cause = codeOf(error), nextStep] = LOOKUP_ERRORS[codeOf(error)] ?? [];
  const details = { observed: host, transient: true, nextStep, resolverSilent: isUnanswered(error) };
  return new CheckFailure("dns", `the DNS lookup failed (${cause})`, details);
}

/** IPv4 comes first, because a Lambda outside a dual-stack VPC has no other. */
async function resolveBoth(resolver: dns.promises.Resolver, name: string): Promise<string[]> {
  const pendingIpv6 = resolver.resolve6(name).catch(() => []);
  try {
    const ipv4 = await resolver.resolve4(name);
    if (ipv4.length === 0) return await pendingIpv6;
    const ipv6 = (await within(AAAA_GRACE_MS, pendingIpv6)) ?? [];
    return [...ipv4.slice(0, 1), ...ipv6.slice(0, 1), ...ipv4.slice(1), ...ipv6.slice(1)];
  } catch (error) {
    const ipv6 = await pendingIpv6;
    if (ipv6.length === 0) throw error;
    return ipv6;
  }
}

export type AddressLookup = Pick<NameResolver, "addressesOf">;

export class NameResolver {
  readonly servers: string[];
  private hosts: Map<string, string[]> | undefined;
  private searchList: SearchList | undefined;
  private selfTest: Promise<boolean> | undefined;

  constructor(private readonly settings: ResolverSettings = {}) {
    this.servers = settings.servers ?? dns.getServers();
  }

  /** The addresses that the attempt should try for a host, in order. There is at least one. */
  async addressesOf(host: string, attempt: Attempt): Promise<string[]> {
    const destination = attempt.addressPolicy.destinationOf(host);
    const known = this.knownAddressesOf(destination) ?? (await this.search(destination, attempt));
    const addresses = attempt.addressPolicy.choose(known, (address) => address, destination);
    if (addresses.length === 0) throw noSuchHost(destination);
    return addresses;
  }

  /** Whether any nameserver answers at all. It asks for the root's nameservers, which depend on no monitored domain. */
  isAnswering(): Promise<boolean> {
    const ask = async (server: string): Promise<void> => {
      const resolver = new dns.promises.Resolver({ timeout: DIAGNOSIS_MS / 3 });
      resolver.setServers([server]);
      const answer = resolver.resolveNs(".").catch((error: unknown) => !isUnanswered(error));
      if (!(await within<unknown>(DIAGNOSIS_MS, answer).finally(() => resolver.cancel()))) throw new Error("silent");
    };
    return (this.selfTest ??= Promise.any(this.servers.map(ask))
      .then(
        () => true,
        () => false,
      )
      .finally(() => (this.selfTest = undefined)));
  }

  /** Undefined when it takes DNS to find them. */
  private knownAddressesOf(host: string): string[] | undefined {
    if (isIP(host)) return [host];
    const name = canonicalName(host);
    const listed = (this.hosts ??= readHosts(this.settings.hostsFile ?? HOSTS_FILE)).get(name);
    if (name === "localhost") return unique([...(listed ?? []), ...LOOPBACK]);
    return listed ?? (name.endsWith(".localhost") ? LOOPBACK : undefined);
  }

  private async search(host: string, attempt: Attempt): Promise<string[]> {
    attempt.enter("looking up the name in DNS", "dns");
    const resolver = new dns.promises.Resolver({ timeout: 1000, tries: 6 });
    resolver.setServers(this.servers);
    attempt.onEnd(() => resolver.cancel());
    const { ipVersion } = attempt.addressPolicy;
    this.searchList ??= readSearchList(this.settings.resolvConf ?? RESOLV_CONF);
    let failure: CheckFailure | undefined;
    for (const name of namesToTry(host, this.searchList)) {
      try {
        const lookup = ipVersion ? resolver[`resolve${ipVersion}`](name) : resolveBoth(resolver, name);
        // For an answer without addresses, one Node gives an empty list and another an error.
        const addresses = await lookup.catch((error: unknown) =>
          codeOf(error) === "ENODATA" ? [] : Promise.reject(error),
        );
        if (addresses.length > 0) return addresses;
        if (!ipVersion) failure ??= await aliasFailure(resolver, name, attempt);
      } catch (error) {
        if (codeOf(error) === "ENOTFOUND") continue;
        failure ??= lookupFailure(error, host);
        // As in glibc, one broken zone does not end the search, but a nameserver that is out of reach does.
        if (codeOf(error) !== "ESERVFAIL") break;
      }
    }
    if (failure) throw failure;
    return [];
  }
}
