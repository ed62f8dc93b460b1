// Node does not show the path that OpenSSL verified, and a server may send certificates that are not on it.
import { X509Certificate } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { rootCertificates, type DetailedPeerCertificate, type PeerCertificate, type TLSSocket } from "node:tls";

let publicRoots: X509Certificate[] | undefined;
const chains = new WeakMap<TLSSocket, X509Certificate[]>();

function parseBundle(pem: string): X509Certificate[] {
  return (pem.match(/-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g) ?? []).flatMap((block) => {
    try {
      return new X509Certificate(block);
    } catch {
      return [];
    }
  });
}

function loadPublicRoots(): X509Certificate[] {
  const extraFile = process.env.NODE_EXTRA_CA_CERTS;
  return parseBundle(
    [...rootCertificates, extraFile && existsSync(extraFile) ? readFileSync(extraFile, "utf8") : ""].join("\n"),
  );
}

const leaves = new WeakMap<TLSSocket, PeerCertificate>();

/** The server's own certificate. It is kept from the handshake, since reading the chain removes it from the socket. */
export function leafOf(socket: TLSSocket): PeerCertificate {
  if (!leaves.has(socket)) leaves.set(socket, socket.getPeerCertificate());
  return leaves.get(socket) as PeerCertificate;
}

/** The leaf first. Each of Node's two views of the chain leaves some out, and the second can only be read once. */
function certificatesOf(socket: TLSSocket): X509Certificate[] {
  const known = chains.get(socket);
  if (known) return known;
  const linked = new Set<DetailedPeerCertificate>();
  for (let link = socket.getPeerCertificate(true); link?.raw && !linked.has(link); link = link.issuerCertificate)
    linked.add(link);
  const found = [...linked].map(({ raw }) => new X509Certificate(raw));
  for (let sent = socket.getPeerX509Certificate(); sent && found.length < 50; sent = sent.issuerCertificate)
    found.push(sent);
  chains.set(socket, found);
  return found;
}

const expiryOf = (certificate: X509Certificate): number => Date.parse(certificate.validTo);

/** Parses the trust store. The first call is slow, so keep it out of measured latency. */
export function trustedRoots(caCertificate: string | undefined): X509Certificate[] {
  return caCertificate ? parseBundle(caCertificate) : (publicRoots ??= loadPublicRoots());
}

/** The earliest expiry from the leaf up to a trusted root, choosing issuers as OpenSSL does: trusted ones first. */
export function earliestExpiry(socket: TLSSocket, roots: readonly X509Certificate[]): number {
  const sent = certificatesOf(socket);
  const issuerAmong = (candidates: readonly X509Certificate[], child: X509Certificate): X509Certificate | undefined =>
    candidates
      .filter(
        (candidate) =>
          child.checkIssued(candidate) &&
          Date.parse(candidate.validFrom) <= Date.now() &&
          child.verify(candidate.publicKey),
      )
      .sort((a, b) => expiryOf(b) - expiryOf(a))[0];

  const path = new Map<string, number>();
  for (let link = sent[0]; link && !path.has(link.fingerprint256); link = issuerAmong(sent, link)) {
    path.set(link.fingerprint256, expiryOf(link));
    const root = issuerAmong(roots, link);
    if (root) return Math.min(...path.values(), expiryOf(root));
  }
  return Math.min(...path.values());
}
