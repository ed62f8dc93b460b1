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

const isNotFound = (error: unknown): boolean => ["ENOTFOUND", "ENODATA"].includes(codeOf(error));

function lookupFailure(error: unknown, host: string): CheckFailure {
  const [cause = codeOf(error), nextStep] = LOOKUP_ERRORS[codeOf(error)] ?? [];
  return new CheckFailure("dns", `the DNS lookup failed (${cause})`, { observed: host, transient: true, nextStep });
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

export class NameResolver {
  readonly servers: string[];
  private hosts: Map<string, string[]> | undefined;
  private searchList: SearchList | undefined;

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
        const addresses = await (ipVersion ? resolver[`resolve${ipVersion}`](name) : resolveBoth(resolver, name));
        if (addresses.length > 0) return addresses;
      } catch (error) {
        if (isNotFound(error)) continue;
        failure ??= lookupFailure(error, host);
        // As in glibc, one broken zone does not end the search, but a nameserver that is out of reach does.
        if (codeOf(error) !== "ESERVFAIL") break;
      }
    }
    if (failure) throw failure;
    return [];
  }
}
