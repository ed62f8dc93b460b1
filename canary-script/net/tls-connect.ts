import { constants, X509Certificate } from "node:crypto";
import { isIP, type Socket } from "node:net";
import {
  checkServerIdentity,
  connect,
  createSecureContext,
  type PeerCertificate,
  type SecureContext,
  type TLSSocket,
} from "node:tls";
import { codeOf } from "../../model/errors";
import type { TlsSettings } from "../../model/schema/monitors";
import type { Attempt } from "../engine/attempt";
import { CheckFailure } from "../engine/verdict";
import { certificateFailure, networkFailure } from "./network-failure";

const SELF_SIGNED = ["DEPTH_ZERO_SELF_SIGNED_CERT", "SELF_SIGNED_CERT_IN_CHAIN"];
// Browsers still connect to servers from before secure renegotiation (RFC 5746), and OpenSSL 3 by default does not.
const secureOptions = constants.SSL_OP_LEGACY_SERVER_CONNECT;

// Holds the trust store, which is slow to set up. A client's context keeps no sessions.
let sharedContext: SecureContext | undefined;

function contextFor({ ca_certificate: ca, client_certificate: client }: TlsSettings): SecureContext {
  if (!ca && !client) return (sharedContext ??= createSecureContext({ secureOptions }));
  try {
    return createSecureContext({
      secureOptions,
      ca,
      cert: client?.certificate,
      key: client?.private_key,
      passphrase: client?.passphrase,
    });
  } catch (error) {
    throw new CheckFailure("setup", `the client certificate or its key cannot be used (${codeOf(error)})`);
  }
}

function covers(certificate: PeerCertificate, host: string): boolean {
  // Node 22's checkServerIdentity takes an IPv6 address for a name, and so refuses every one.
  if (isIP(host)) return new X509Certificate(certificate.raw).checkIP(host) !== undefined;
  return checkServerIdentity(host, certificate) === undefined;
}

function verify(socket: TLSSocket, verified: PeerCertificate | undefined, host: string, settings: TlsSettings): void {
  const fault = String(socket.authorizationError);
  if (!socket.authorized && !(settings.allow_self_signed && SELF_SIGNED.includes(fault)))
    throw certificateFailure(fault);
  const certificate = verified ?? socket.getPeerCertificate();
  // OpenSSL reports one fault only, so being self-signed can hide being out of date.
  if (!socket.authorized && Date.parse(certificate.valid_to) < Date.now()) throw certificateFailure("CERT_HAS_EXPIRED");
  if (!socket.authorized && Date.parse(certificate.valid_from) > Date.now())
    throw certificateFailure("CERT_NOT_YET_VALID");
  if (settings.verify_hostname !== false && !covers(certificate, host)) {
    throw certificateFailure(
      "ERR_TLS_CERT_ALTNAME_INVALID",
      `${host} is not in ${certificate.subjectaltname ?? certificate.subject?.CN}`,
    );
  }
}

/** Makes a full handshake on a connected socket. Nothing is written to it until the certificate has passed. */
export async function startTls(
  socket: Socket,
  host: string,
  settings: TlsSettings & { sni?: boolean; protocols?: string[] },
  attempt: Attempt,
): Promise<TLSSocket> {
  attempt.enter("in the TLS handshake");
  let verified: PeerCertificate | undefined;
  const secure = connect({
    socket,
    servername: settings.sni === false || isIP(host) ? undefined : host.replace(/\.$/, ""),
    ALPNProtocols: settings.protocols,
    secureContext: contextFor(settings),
    // `verify` makes the decision, because a monitor can allow one fault and still refuse the others.
    rejectUnauthorized: false,
    checkServerIdentity: (_name, certificate) => void (verified = certificate),
  });
  attempt.own(secure);
  attempt.disown(socket);
  await new Promise((resolve, reject) => {
    secure.once("secureConnect", resolve).on("error", (error) => reject(networkFailure(error)));
  });
  verify(secure, verified, host, settings);
  return secure;
}
