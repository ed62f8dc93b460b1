// Plain words for the errors of certificates and TLS handshakes.
import { codeOf, messageOf } from "../../model/util/errors";
import { CheckFailure } from "../attempt/verdict";

type Wording = [summary: string, nextStep: string];

const TRUST_IT = "If that is intended, set ca_certificate or allow_self_signed.";
const REISSUE = "Have a new certificate issued.";
const UNTRUSTED_ISSUER: Wording = [
  "the certificate's chain is incomplete: the server left out its intermediate, or the issuer is not trusted",
  "Serve the full chain, or set ca_certificate for a private CA.",
];
const TOO_WEAK: Wording = ["the certificate's key or signature is too weak", REISSUE];

/** By Node's name for OpenSSL's verification error. */
const CERTIFICATE_ERRORS: Record<string, Wording> = {
  CERT_HAS_EXPIRED: ["the certificate has expired", "Renew it or its intermediate, and reload the server."],
  CERT_NOT_YET_VALID: ["the certificate is not valid yet", "Serve the previous one until its start date."],
  DEPTH_ZERO_SELF_SIGNED_CERT: ["the certificate is self-signed", TRUST_IT],
  SELF_SIGNED_CERT_IN_CHAIN: ["the certificate's chain ends in a self-signed root that is not trusted", TRUST_IT],
  UNABLE_TO_VERIFY_LEAF_SIGNATURE: UNTRUSTED_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT: UNTRUSTED_ISSUER,
  UNABLE_TO_GET_ISSUER_CERT_LOCALLY: UNTRUSTED_ISSUER,
  CERT_SIGNATURE_FAILURE: [
    "the certificate was not signed by the issuer in its chain",
    "Serve the intermediate that belongs to this certificate.",
  ],
  INVALID_CA: ["the certificate's issuer is not a certificate authority", REISSUE],
  INVALID_PURPOSE: ["the certificate, or its issuer, is not meant for a TLS server", REISSUE],
  PATH_LENGTH_EXCEEDED: ["the certificate's chain is longer than its CA allows", REISSUE],
  ERR_TLS_CERT_ALTNAME_INVALID: [
    "the certificate does not match the host name",
    "Add the name to the certificate, or check which site the server picks for it.",
  ],
};

/** By OpenSSL's words for the error, which stay the same between Node versions while the codes do not. */
const HANDSHAKE_ERRORS: [RegExp, ...Wording][] = [
  [
    /wrong version number|packet length too long|record layer failure/,
    "the server does not speak TLS on this port",
    "Check the port and the scheme. A mail or PostgreSQL port may need an ssl monitor with starttls.",
  ],
  [
    /protocol version|unsupported protocol/,
    "the server offers nothing newer than TLS 1.1",
    "Turn on TLS 1.2 or 1.3 in the server.",
  ],
  [/certificate required/, "the server requires a client certificate", "Set client_certificate."],
  [
    /alert (unknown ca|bad certificate|unsupported certificate|certificate \w+|access denied)/,
    "the server wants a client certificate that it trusts",
    "Check client_certificate, its dates and its issuer.",
  ],
  [
    /unrecognized name/,
    "the server has no certificate for this host name",
    "Check the name, and the server's list of sites.",
  ],
  [
    /no application protocol/,
    "the server speaks none of the protocols that were offered",
    "Check the port and the monitor's type.",
  ],
  [
    /handshake failure|insufficient security/,
    "the server rejected it",
    "It may need a client certificate, have no certificate for this name, or allow only outdated ciphers.",
  ],
  [
    /alert internal error/,
    "the server reported an internal error",
    "Check its log. It may have no certificate for this name.",
  ],
  [
    /key too small|wrong signature type|legacy sigalg/,
    "the server uses a key or a signature that is too weak",
    "Update the server's TLS settings.",
  ],
];

/** OpenSSL's own words for an error, which Node's code spells in capitals after a prefix. */
export const wordsOf = (code: string): string =>
  code
    .replace(/^ERR_(SSL|TLS|OSSL(_[A-Z0-9]+)?)_(\w+_ALERT_)?/, "")
    .toLowerCase()
    .replaceAll("_", " ");

function unlistedWording(error: string): Wording {
  if (error.includes("too weak")) return TOO_WEAK;
  return [`the certificate is not valid: ${wordsOf(error)}`, "Inspect the chain with openssl s_client -showcerts."];
}

/** `error` is Node's code for it, or OpenSSL's message where Node has no code. */
export function certificateFailure(error: string, observed?: string): CheckFailure {
  const [summary, nextStep] = CERTIFICATE_ERRORS[error] ?? unlistedWording(error);
  return new CheckFailure("certificate", summary, { observed, nextStep });
}

/** Undefined when the error has nothing to do with TLS. */
export function tlsFailure(error: unknown): CheckFailure | undefined {
  const code = codeOf(error);
  if (code in CERTIFICATE_ERRORS) return certificateFailure(code);
  if (code !== "EPROTO" && !/^ERR_(SSL|TLS)_/.test(code)) return undefined;
  const words = `${code} ${messageOf(error)}`.toLowerCase().replaceAll("_", " ");
  // After a failed write, the code is only EPROTO and OpenSSL's reason is in the message.
  const reported = /SSL routines:[^:]*:(?:\S+ alert )?([^:]+)/.exec(messageOf(error))?.[1] ?? wordsOf(code);
  const [, cause = reported, nextStep = "Try it with openssl s_client, and check the server's log."] =
    HANDSHAKE_ERRORS.find(([pattern]) => pattern.test(words)) ?? [];
  return new CheckFailure("tls", `the TLS handshake failed: ${cause}`, { nextStep, code });
}
