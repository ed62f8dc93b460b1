// What the public suffix list says about a name, and when people are told that a domain expires.
import { domainToASCII } from "node:url";
import { parse } from "tldts";

/** The warning's key, the days left at which it is first sent, and those at which it is sent again. */
export const DOMAIN_EXPIRY = { key: "domain", warningDays: 30, reminderDays: [14, 7, 1] };

/** The name that a registry knows, in ASCII: example.co.uk for www.example.co.uk. An address has none. */
export const registeredNameOf = (host: string): string | undefined => parse(domainToASCII(host)).domain ?? undefined;

/** False for a name under a top-level domain that public DNS does not have, such as .lan or .homelab. */
export const hasPublicSuffix = (host: string): boolean =>
  parse(domainToASCII(host), { validateHostname: false }).isIcann === true;
