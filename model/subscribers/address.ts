import { domainToASCII } from "node:url";

const MAX_LENGTH = 254;
const ATOM = "[a-z0-9!#$%&'*+/=?^_`{|}~-]+";
const LABEL = "[a-z0-9]([a-z0-9-]{0,61}[a-z0-9])?";
const ADDRESS = new RegExp(`^(?=[^@]{1,64}@)${ATOM}(\\.${ATOM})*@(${LABEL}\\.)+(?=[a-z].)${LABEL}$`);

/** One address, in lower case and in ASCII, which is all that SES takes. Undefined for any other text. */
export function addressOf(typed: string): string | undefined {
  const text = typed.trim();
  const parts = text.length <= MAX_LENGTH ? /^([^@]+)@([\p{L}\p{M}\p{N}.-]+)$/u.exec(text) : null;
  const [, local = "", domain = ""] = parts ?? [];
  const address = `${local.toLowerCase()}@${domainToASCII(domain)}`;
  // Mail programs would decode "=?" as the start of an encoded word.
  return address.length <= MAX_LENGTH && ADDRESS.test(address) && !local.includes("=?") ? address : undefined;
}

/** Splits `Name <address>`. Other text is all address. */
export function splitMailbox(typed: string): { name?: string; address: string } {
  const [, name, address = typed] = /^([^<>]*)<([^<>]*)>$/.exec(typed.trim()) ?? [];
  return { name: name?.trim().replace(/^"(.*)"$/, "$1") || undefined, address };
}
