import { isIP } from "node:net";
import { domainToASCII } from "node:url";
import { withoutBrackets } from "../../model/util/url";

/** A host as it goes on the wire: in ASCII, and an IPv6 address without brackets. */
export function wireName(host: string): string {
  const bare = withoutBrackets(host.trim());
  return isIP(bare) ? bare : domainToASCII(bare) || bare;
}

/** A name in the form in which two can be compared: in lower case, with no final dot. */
export const canonicalName = (name: string): string => name.toLowerCase().replace(/(?<=.)\.$/, "");

export const withPort = (host: string, port: number): string => `${isIP(host) === 6 ? `[${host}]` : host}:${port}`;
