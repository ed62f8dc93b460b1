// Targets that a laptop can reach and a Lambda cannot.
import { BlockList, isIP, isIPv6 } from "node:net";
import type { Config } from "../config/config";
import { targetOf, targetOfUrl, type TargetKeys } from "../monitors/check-types";
import { hasPublicSuffix } from "../monitors/domains";
import { monitorsOnAws } from "../planning/placement";
import type { Monitor } from "../schema/monitors";
import { nameMonitors } from "./name-monitors";

const SMTP_PORT = 25;
// A single label, or one of the private suffixes that lie under a real top-level domain.
const INTERNAL_NAME = /^[^.]+$|\.(home\.arpa|fritz\.box)$/;

function addressRanges(...cidrs: string[]): (host: string) => boolean {
  const familyOf = (address: string): "ipv4" | "ipv6" => (isIPv6(address) ? "ipv6" : "ipv4");
  const list = new BlockList();
  for (const [network = "", bits] of cidrs.map((cidr) => cidr.split("/")))
    list.addSubnet(network, Number(bits), familyOf(network));
  return (host) => isIP(host) !== 0 && list.check(host, familyOf(host));
}

const isLoopbackAddress = addressRanges("127.0.0.0/8", "0.0.0.0/32", "::1/128");
const isPrivateAddress = addressRanges("10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "100.64.0.0/10", "fc00::/7");
const isLoopback = (host: string): boolean => isLoopbackAddress(host) || /(^|\.)localhost$/.test(host);
const isPrivate = (host: string): boolean =>
  isIP(host)
    ? isPrivateAddress(host)
    : host !== "" && (INTERNAL_NAME.test(host) || !hasPublicSuffix(host)) && !isLoopback(host);

/** The keys that say where a monitor connects to, on whichever types have them. */
export interface ConnectionKeys extends TargetKeys {
  proxy?: string;
  connect_to?: string;
  ip_version?: number;
}

interface Endpoint {
  /** Empty when a reference gives it. */
  host: string;
  port: number | undefined;
  needsIpv6: boolean;
}

function endpointOf(keys: ConnectionKeys): Endpoint {
  const { proxy, domain = "", connect_to, ip_version } = keys;
  const { host: named, port } = proxy ? targetOfUrl(proxy) : targetOf(keys);
  // With no nameserver, only a private zone can answer for an internal name. A single label is a top-level domain.
  const written = connect_to ?? (named || (/\.\w/.test(domain) ? domain : ""));
  const host = written.includes("${") ? "" : written.toLowerCase().replace(/^\[|\]$|\.$/g, "");
  return { host, port, needsIpv6: ip_version === 6 || isIPv6(host) };
}

interface Obstacle {
  applies(endpoint: Endpoint, vpc: Config["canary"]["vpc"]): boolean;
  advice: string;
}

const OBSTACLES: Obstacle[] = [
  {
    applies: ({ port }) => port === SMTP_PORT,
    advice:
      "AWS blocks port 25. Check port 587 or 465, or use canary.vpc with a NAT gateway and ask AWS to lift the block.",
  },
  {
    applies: ({ host }, vpc) => !vpc && isPrivate(host),
    advice:
      "a private or cluster-internal address cannot be reached from AWS without canary.vpc. Set it, or give the monitor an agent as its location.",
  },
  {
    applies: ({ needsIpv6 }, vpc) => needsIpv6 && !vpc?.ipv6,
    advice: "checks on AWS have no IPv6 outside a dual-stack VPC. Set canary.vpc with ipv6 = true, or use IPv4.",
  },
];

const LOOPBACK: Obstacle = {
  applies: ({ host }) => isLoopback(host),
  advice: "on AWS, a loopback address is the canary itself. Use an address that it can reach.",
};

function adviseOn(obstacles: readonly Obstacle[], config: Config, monitors: readonly Monitor[]): string[] {
  const endpoints = monitorsOnAws({ ...config, monitors }).map((monitor) => ({
    monitor,
    endpoint: endpointOf(monitor),
  }));
  return obstacles.flatMap(({ applies, advice }) => {
    const affected = endpoints.filter(({ endpoint }) => applies(endpoint, config.canary.vpc));
    return affected.length > 0
      ? `${config.source}: ${nameMonitors(affected.map(({ monitor }) => monitor))}: ${advice}`
      : [];
  });
}

/** All that would keep a stack with no VPC from reaching one target. */
export function obstaclesTo(target: ConnectionKeys): string[] {
  const endpoint = endpointOf(target);
  return [...OBSTACLES, LOOPBACK].filter(({ applies }) => applies(endpoint, undefined)).map(({ advice }) => advice);
}

export const reachabilityAdvice = (config: Config, monitors: readonly Monitor[]): string[] =>
  adviseOn(OBSTACLES, config, monitors);

export const loopbackAdvice = (config: Config): string[] => adviseOn([LOOPBACK], config, config.monitors);
