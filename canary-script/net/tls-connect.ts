import { X509Certificate } from "node:crypto";
import { isIP, isIPv6, type Socket } from "node:net";
import { checkServerIdentity, connect, type ConnectionOptions, type PeerCertificate, type TLSSocket } from "node:tls";
import type { TlsSettings } from "../../model/schema/monitors";
import { codeOf, messageOf } from "../../model/util/errors";
import { UNTRUSTED_CHAIN_ERRORS } from "../../model/util/tls";
import { parseUrl } from "../../model/util/url";
import type { Attempt } from "../attempt/attempt";
import { earliestExpiry, leafOf } from "./certificate-path";
import { canonicalName, wireName } from "../attempt/host-names";
import { networkFailure } from "./network-failure";
import type { AddressLookup } from "./resolver";
import { raceAddresses } from "./tcp-connect";
import { contextFor } from "./tls-context";
import { certificateFailure } from "./tls-failure";

export interface HandshakeSettings {
  tls: TlsSettings;
  sni?: boolean;
  /** Offered by ALPN. */
  protocols?: string[];
  /** The request's Host header. It names the site when the host is only an address. */
  hostHeader?: string;
  /** Only the server's certificate is wanted, so a server that goes on to demand ours is no failure. */
  certificateOnly?: boolean;
  /** Takes leave of a server whose certificate has failed. It must send nothing secret. */
  onRefusal?: (socket: TLSSocket) => Promise<unknown>;
}

function isValidForHost(certificate: PeerCertificate, host: string): boolean {
  // Node 22's checkServerIdentity takes an IPv6 address for a name, and so refuses every one.
  if (isIPv6(host)) return new X509Certificate(certificate.raw).checkIP(host) !== undefined;
  return checkServerIdentity(host, certificate) === undefined;
}

/** The name to send by SNI, which cannot be an address. */
function serverNameOf(host: string, { sni, hostHeader }: HandshakeSettings): string | undefined {
  if (sni === false) return undefined;
  const name = isIP(host) && hostHeader ? wireName(parseUrl(`https://${hostHeader}`)?.hostname ?? host) : host;
  return isIP(name) ? undefined : canonicalName(name);
}

/**
 * OpenSSL's judgement of the chain, which Node does not document. Nothing passes without it that would fail with it:
 * the two uses below fall back on a vaguer reason, and on a failed handshake.
 */
function chainJudgeOf(secure: TLSSocket): (() => string | undefined) | undefined {
  const { ssl } = secure as { ssl?: { verifyError?(): Error | null } };
  if (typeof ssl?.verifyError !== "function") return undefined;
  return () => {
    const error = ssl.verifyError?.();
    if (error === null) return undefined;
    // Node has codes for only some of OpenSSL's errors, and calls the rest UNSPECIFIED.
    return ["", "UNSPECIFIED"].includes(codeOf(error)) ? messageOf(error) : codeOf(error);
  };
}

function checkChain(
  chainError: string | undefined,
  socket: TLSSocket,
  leaf: PeerCertificate,
  settings: TlsSettings,
): void {
  if (!chainError) return;
  if (!settings.allow_self_signed || !UNTRUSTED_CHAIN_ERRORS.includes(chainError)) throw certificateFailure(chainError);
  // OpenSSL reports only one error, so an untrusted issuer can hide that the chain has expired.
  if (earliestExpiry(socket, []) < Date.now()) throw certificateFailure("CERT_HAS_EXPIRED");
  if (Date.parse(leaf.valid_from) > Date.now()) throw certificateFailure("CERT_NOT_YET_VALID");
}

function checkName(leaf: PeerCertificate, names: string[]): void {
  if (names.some((name) => isValidForHost(leaf, name))) return;
  const observed = `${names[0]} is not in ${leaf.subjectaltname ?? leaf.subject?.CN}`;
  throw certificateFailure("ERR_TLS_CERT_ALTNAME_INVALID", observed);
}

/**
 * In TLS 1.2, a server that demands a client certificate aborts the handshake after proving its own. Node would then
 * destroy the socket and the server's certificate with it, so this keeps the socket and reports the chain's error. Node
 * documents no way to do that. If it stopped calling `destroy`, such a server would be down, and none wrongly up.
 */
function onClientCertificateDemand(secure: TLSSocket, report: (chainError: string | undefined) => void): void {
  const destroy = secure.destroy.bind(secure);
  secure.destroy = (error) => {
    const abortedByServer = /ALERT|ECONNRESET|EPIPE/.test(codeOf(error));
    // A client learns the server's signature algorithms only from a request for its certificate.
    if (!abortedByServer || secure.destroyed || secure.getSharedSigalgs().length === 0) return destroy(error);
    const judgeChain = chainJudgeOf(secure);
    if (!judgeChain) return destroy(error);
    report(judgeChain());
    return secure;
  };
}

// A function of its own, so that the closure does not keep the socket in memory.
const parseLater = (der: Buffer | undefined) => () => der && new X509Certificate(der);

function clientOptions(host: string, settings: HandshakeSettings): ConnectionOptions {
  return {
    servername: serverNameOf(host, settings),
    ALPNProtocols: settings.protocols,
    secureContext: contextFor(settings.tls),
    // finishHandshake decides, because a monitor can allow one kind of error and still reject the others.
    rejectUnauthorized: false,
    checkServerIdentity: () => undefined,
  };
}

/** Waits for a full handshake. The caller gets the socket only once the certificate has passed. */
async function finishHandshake(
  secure: TLSSocket,
  host: string,
  settings: HandshakeSettings,
  attempt: Attempt,
): Promise<TLSSocket> {
  attempt.enter("in the TLS handshake");
  const { tls } = settings;
  const chainError = await new Promise<string | undefined>((resolve, reject) => {
    secure.once("secureConnect", () => {
      resolve(secure.authorized ? undefined : (chainJudgeOf(secure)?.() ?? String(secure.authorizationError)));
    });
    secure.on("error", (error) => reject(networkFailure(error)));
    // The handshake begins as the socket connects, so it may have failed already.
    if (secure.errored) reject(networkFailure(secure.errored));
    if (settings.certificateOnly && !tls.client_certificate) onClientCertificateDemand(secure, resolve);
  });
  const leaf = leafOf(secure);
  attempt.trace.hop.readCertificate = parseLater(leaf.raw);
  const servername = serverNameOf(host, settings);
  try {
    checkChain(chainError, secure, leaf, tls);
    if (tls.verify_hostname !== false) checkName(leaf, servername ? [servername, host] : [host]);
  } catch (error) {
    await settings.onRefusal?.(secure).catch(() => undefined);
    throw error;
  }
  return secure;
}

/** Connects with TLS from the start, which takes less CPU than connectTcp and then startTls. */
export async function connectTls(
  host: string,
  port: number,
  settings: HandshakeSettings,
  attempt: Attempt,
  resolver: AddressLookup,
): Promise<TLSSocket> {
  const options = clientOptions(host, settings);
  const addresses = await resolver.addressesOf(host, attempt);
  const secure = await raceAddresses(addresses, port, attempt, (address) => connect(port, address, options));
  return finishHandshake(secure, host, settings, attempt);
}

/** Turns to TLS on a socket that is already in use, as after STARTTLS or through a proxy's tunnel. */
export async function startTls(
  socket: Socket,
  host: string,
  settings: HandshakeSettings,
  attempt: Attempt,
): Promise<TLSSocket> {
  const secure = attempt.own(connect({ socket, ...clientOptions(host, settings) }));
  attempt.disown(socket);
  return finishHandshake(secure, host, settings, attempt);
}
