// Parsing the server's certificate takes a tenth of a check's CPU. Monitors share certificates, and a reused Lambda
// process meets the same ones in every run, so the result is kept under the certificate's exact bytes.
// No verdict is kept: each handshake is verified, and the name and the dates are checked each time.
import { TLSSocket, type PeerCertificate } from "node:tls";
import { TextCache } from "../../model/util/text-cache";

/** The tag of the field that holds the server's certificate, in the DER form of OpenSSL's session. */
const PEER_FIELD = 0xa3;

// Room for more than a thousand certificates of the usual size.
const parsed = new TextCache<PeerCertificate>(2 * 1024 * 1024);

/** Where the content of the DER element at `offset` lies. */
function contentAt(der: Buffer, offset: number): { start: number; end: number } {
  const first = der.readUInt8(offset + 1);
  const lengthBytes = first > 0x80 ? first - 0x80 : 0;
  const start = offset + 2 + lengthBytes;
  return { start, end: start + (lengthBytes > 0 ? der.readUIntBE(offset + 2, lengthBytes) : first) };
}

/** The certificate's bytes, as Latin-1. The session is the only place where Node gives them without parsing them. */
function certificateIn(session: Buffer | undefined): string | undefined {
  if (!session) return undefined;
  for (let offset = contentAt(session, 0).start; offset < session.length;) {
    const { start, end } = contentAt(session, offset);
    if (session[offset] === PEER_FIELD) return session.toString("latin1", start, end);
    offset = end;
  }
  return undefined;
}

/** The server's own certificate. Other checks may get the same object, so do not change it. */
export function readLeaf(socket: TLSSocket): PeerCertificate {
  const bytes = certificateIn(socket.getSession());
  const known = bytes && parsed.get(bytes);
  if (known) return known;
  const leaf = TLSSocket.prototype.getPeerCertificate.call(socket, false);
  // Should OpenSSL change its session's form, nothing is kept, and so no certificate can be taken for another.
  if (bytes && bytes === leaf.raw?.toString("latin1")) parsed.add(bytes, leaf);
  return leaf;
}
