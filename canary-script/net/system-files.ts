// Reads the hosts file and resolv.conf as the system's own resolver does.
import { readFileSync } from "node:fs";
import { isIP } from "node:net";
import { entryOf, unique } from "../../model/util/collections";
import { canonicalName } from "../attempt/host-names";

export const HOSTS_FILE =
  process.platform === "win32" ? `${process.env.SystemRoot}\\System32\\drivers\\etc\\hosts` : "/etc/hosts";
export const RESOLV_CONF = "/etc/resolv.conf";

export interface SearchList {
  domains: string[];
  /** A name with fewer dots than this is tried in the search domains first. */
  ndots: number;
}

const wordsOf = (line: string): string[] => line.toLowerCase().match(/\S+/g) ?? [];

function readLines(path: string): string[][] {
  try {
    return readFileSync(path, "utf8")
      .split("\n")
      .map((line) => wordsOf(line.replace(/[#;].*/, "")));
  } catch {
    return [];
  }
}

export function readHosts(path: string): Map<string, string[]> {
  const hosts = new Map<string, string[]>();
  for (const [address = "", ...names] of readLines(path)) {
    if (isIP(address)) for (const name of names) entryOf(hosts, name, () => []).push(address);
  }
  return hosts;
}

/** The environment variables LOCALDOMAIN and RES_OPTIONS override the file. */
export function readSearchList(path: string): SearchList {
  const { LOCALDOMAIN, RES_OPTIONS = "" } = process.env;
  const lines = readLines(path);
  const listed = lines.findLast(([keyword]) => keyword === "search" || keyword === "domain")?.slice(1) ?? [];
  const options = [...lines.filter(([keyword]) => keyword === "options").flat(), ...wordsOf(RES_OPTIONS)];
  const ndots = options.findLast((option) => /^ndots:\d+$/.test(option))?.slice("ndots:".length);
  const domains = LOCALDOMAIN === undefined ? listed : wordsOf(LOCALDOMAIN);
  return { domains: domains.filter((domain) => domain !== ".").map(canonicalName), ndots: Number(ndots ?? 1) };
}

/** The names to look up for a host, in order. A final dot turns the search list off. */
export function namesToTry(host: string, { domains, ndots }: SearchList): string[] {
  const name = canonicalName(host);
  if (host.endsWith(".")) return [name];
  const searched = domains.map((domain) => `${name}.${domain}`);
  const dots = name.split(".").length - 1;
  return unique(dots >= ndots ? [name, ...searched] : [...searched, name]);
}
