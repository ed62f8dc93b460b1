// Mints X.509 certificates (RFC 5280) with nothing but Node, so that any date, name or chain is one call away.
import { generateKeyPairSync, randomBytes, sign, X509Certificate } from "node:crypto";
import https from "node:https";
import { isIP } from "node:net";
import { listen } from "./servers";

function der(tag, ...parts) {
  const content = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { length } = content;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.from([tag, ...size]), content]);
}

const sequence = (...parts) => der(0x30, ...parts);
const oid = (hex) => der(0x06, Buffer.from(hex, "hex"));
const ECDSA_WITH_SHA256 = sequence(oid("2a8648ce3d040302"));
const RSA_WITH_SHA256 = sequence(oid("2a864886f70d01010b"), der(0x05));
const FIELDS = { CN: "550403", C: "550406", L: "550407", ST: "550408", O: "55040a", OU: "55040b" };

const nameOf = (subject) =>
  sequence(
    ...Object.entries(subject).flatMap(([field, values]) =>
      [values].flat().map((value) => der(0x31, sequence(oid(FIELDS[field]), der(0x0c, value)))),
    ),
  );

const inDays = (days) =>
  der(0x17, new Date(Date.now() + days * 86_400_000).toISOString().replace(/^\d\d|[-:T]|\.\d+/g, ""));

function alternativeName(host) {
  if (host === "::1") return der(0x87, [...Array(15).fill(0), 1]);
  return isIP(host) ? der(0x87, host.split(".").map(Number)) : der(0x82, host);
}

/** Self-signed without an `issuer`, and an authority without `hosts`. `from` and `days` count from now. */
export function mint({
  hosts = undefined,
  subject = { CN: hosts?.[0] ?? `Authority ${randomBytes(4).toString("hex")}` },
  issuer = undefined,
  from = -100,
  days = 365,
  keys = generateKeyPairSync("ec", { namedCurve: "P-256" }),
} = {}) {
  const extension = hosts
    ? sequence(oid("551d11"), der(0x04, sequence(...hosts.map(alternativeName))))
    : sequence(oid("551d13"), der(0x04, sequence(der(0x01, [0xff]))));
  const { privateKey } = issuer?.keys ?? keys;
  const algorithm = privateKey.asymmetricKeyType === "rsa" ? RSA_WITH_SHA256 : ECDSA_WITH_SHA256;
  const signed = sequence(
    der(0xa0, der(0x02, [2])),
    der(0x02, [1], randomBytes(8)),
    algorithm,
    nameOf(issuer?.subject ?? subject),
    sequence(inDays(from), inDays(days)),
    nameOf(subject),
    keys.publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(extension)),
  );
  const signature = der(0x03, [0], sign("sha256", signed, privateKey));
  const cert = new X509Certificate(sequence(signed, algorithm, signature)).toString();
  return { subject, keys, cert, key: keys.privateKey.export({ type: "pkcs8", format: "pem" }) };
}

/** What a server presents: its own certificate, then the others that it sends along. */
export const chainOf = (leaf, ...others) => ({
  key: leaf.key,
  cert: [leaf, ...others].map(({ cert }) => cert).join(""),
});

export async function httpsServer(options, respond = (_request, response) => response.end("ok"), host = undefined) {
  const requests = [];
  const server = https.createServer(options, (request, response) => respond(request, response, requests.push(request)));
  const port = await listen(server, host);
  return { server, port, url: `https://127.0.0.1:${port}`, requests };
}
