// The table of check types: what each needs of its runner, and what it is aimed at.
import { truncate } from "../util/text";
import { parseUrl } from "../util/url";

/** Something that a runner may offer: connections of its own, the pings that jobs have sent, ICMP, or a Docker host. */
export type Need = "network" | "pings" | "icmp" | "docker";

/** The keys that name a target, on whichever types have them. */
export interface TargetKeys {
  /** A website, unless set. */
  type?: CheckType;
  url?: string;
  hostname?: string;
  port?: number;
  domain?: string;
  nameserver?: string;
  rdap_url?: string;
  container?: string;
}

export interface Target {
  /** The host that the monitor names to connect to, which `connect_to` replaces. Empty when it names none. */
  host: string;
  /** Undefined when it is the protocol's usual one. */
  port?: number;
  /** What people are shown. It has no path or query, which may hold a token. */
  label?: string;
}

export function targetOfUrl(url = ""): Target {
  // A secret reference before the @ has slashes, which would end the host early.
  const parsed = parseUrl(url.replace(/\$\{[^}]*\}(?=[^/]*@)/g, ""));
  const asWritten = /^[a-z]+:\/\/(?:[^/?#]*@)?([^/?#\\]*)/i.exec(url)?.[1];
  return { host: parsed?.hostname ?? "", port: Number(parsed?.port) || undefined, label: asWritten };
}

interface CheckTypeFacts {
  needs: Need;
  target(keys: TargetKeys): Target;
}

const AT_URL: CheckTypeFacts = { needs: "network", target: ({ url }) => targetOfUrl(url) };
const AT_PORT: CheckTypeFacts = {
  needs: "network",
  target: ({ hostname = "", port }) => ({ host: hostname, port, label: `${hostname}:${port}` }),
};

type CheckType =
  "website" | "api" | "websocket" | "ssl" | "tcp" | "grpc" | "dns" | "domain" | "ping" | "docker" | "push";

/** A type that has a schema and no line here does not compile. */
export const CHECK_TYPES: Record<CheckType, CheckTypeFacts> = {
  website: AT_URL,
  api: AT_URL,
  websocket: AT_URL,
  ssl: AT_PORT,
  tcp: AT_PORT,
  grpc: AT_PORT,
  dns: { needs: "network", target: ({ nameserver = "", port, domain }) => ({ host: nameserver, port, label: domain }) },
  domain: { needs: "network", target: ({ rdap_url, domain }) => ({ ...targetOfUrl(rdap_url), label: domain }) },
  ping: { needs: "icmp", target: ({ hostname = "" }) => ({ host: hostname, label: hostname }) },
  docker: { needs: "docker", target: ({ container }) => ({ host: "", label: container }) },
  push: { needs: "pings", target: () => ({ host: "" }) },
};

/** It has no label when its host comes from a reference. */
export function targetOf(keys: TargetKeys): Target {
  const target = CHECK_TYPES[keys.type ?? "website"].target(keys);
  return target.label?.includes("${") ? { ...target, label: undefined } : target;
}

/** For people who may see more. A URL keeps its path, and loses what may be a credential: a user, references and query values. */
export function fullTargetOf(keys: TargetKeys): string | undefined {
  const mask = (text: string): string => text.replace(/\$\{[^}]*\}/g, "***");
  if (keys.url === undefined) {
    const { label } = CHECK_TYPES[keys.type ?? "website"].target(keys);
    return label && mask(label);
  }
  const [address = "", ...query] = mask(keys.url).replace(/#.*/s, "").split("?");
  const parameters = query
    .join("?")
    .split("&")
    .filter(Boolean)
    .map((parameter) => parameter.replace(/^([^=]*=)?.*/s, "$1***"));
  const target =
    address.replace(/^([a-z]+:\/\/)[^/]*@/i, "$1") + (parameters.length > 0 ? `?${parameters.join("&")}` : "");
  return truncate(target, 300);
}

/** False for a monitor that waits to be told, so that trying it by hand shows nothing. */
export function sendsRequests({ type }: { type: CheckType }): boolean {
  return CHECK_TYPES[type].needs !== "pings";
}
