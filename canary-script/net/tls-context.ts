// What a handshake trusts and presents. A context is slow to set up and keeps no sessions, so checks share them.
import { constants } from "node:crypto";
import { createSecureContext, DEFAULT_CIPHERS, type SecureContext } from "node:tls";
import type { TlsSettings } from "../../model/schema/monitors";
import { codeOf } from "../../model/util/errors";
import { TextCache } from "../../model/util/text-cache";
import { CheckFailure } from "../attempt/verdict";
import { wordsOf } from "./tls-failure";

const CLIENT_OPTIONS = {
  // Browsers still connect to servers from before secure renegotiation (RFC 5746), and OpenSSL 3 by default does not.
  secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
  // As in browsers, no DHE: a server that prefers it often has a weak group. The security level is Node 20's and 22's,
  // which Node 24 raises, so that a 1,024-bit RSA key gets one verdict on all of them.
  ciphers: `${DEFAULT_CIPHERS}:!kDHE:@SECLEVEL=1`,
};

// Room for a whole bundle of roots, or for hundreds of single ones.
const contexts = new TextCache<SecureContext>(512 * 1024);

function createContext({ ca_certificate: ca, client_certificate: client }: TlsSettings): SecureContext {
  try {
    return createSecureContext({
      ...CLIENT_OPTIONS,
      ca,
      // Lets `ca` hold an intermediate without its root, as curl does.
      allowPartialTrustChain: Boolean(ca),
      cert: client?.certificate,
      key: client?.private_key,
      passphrase: client?.passphrase,
    });
  } catch (error) {
    if (!ca && !client) throw error;
    throw new CheckFailure("setup", `the client certificate or its key cannot be used: ${wordsOf(codeOf(error))}`, {
      nextStep: "Check that both are PEM, that they belong together, and the passphrase.",
    });
  }
}

/** Looked up by the PEM text with its secrets filled in, so a rotated certificate gets a new context. */
export function contextFor(settings: TlsSettings): SecureContext {
  const text = JSON.stringify([settings.ca_certificate, settings.client_certificate]);
  return contexts.get(text) ?? contexts.add(text, createContext(settings));
}
