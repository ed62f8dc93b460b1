// Checks share what is slow to make for a handshake. None of it may carry one check's verdict over to another.
import { once } from "node:events";
import { connect } from "node:tls";
import { readLeaf } from "../../canary-script/net/leaf-certificate";
import { contextFor } from "../../canary-script/net/tls-context";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { down, UP, verdictOf } from "../support/verdicts";

const root = mint();
const leaf = (more = {}) => mint({ hosts: ["www.test"], issuer: root, ...more });

async function handshake({ port }) {
  const socket = connect({ host: "127.0.0.1", port, rejectUnauthorized: false });
  await once(socket, "secureConnect");
  return socket;
}

async function leafAt(server, session = undefined) {
  const socket = await handshake(server);
  if (session) socket.getSession = () => session;
  const found = readLeaf(socket);
  expect(found).toEqual(socket.getPeerCertificate());
  socket.destroy();
  return found;
}

describe.each(["TLSv1.2", "TLSv1.3"])("a certificate over %s", (maxVersion) => {
  const serving = (certificate) => httpsServer({ ...chainOf(certificate, root), maxVersion });

  test.each([1, 500])("with %i names is parsed once, whichever server sends it", async (count) => {
    const certificate = leaf({ hosts: Array.from({ length: count }, (_, index) => `site${index}.test`) });
    expect(await leafAt(await serving(certificate))).toBe(await leafAt(await serving(certificate)));
  });

  test("is not taken for the one that it renews, with the same key and names", async () => {
    const old = leaf({ days: 3 });
    const before = await leafAt(await serving(old));
    const after = await leafAt(await serving(leaf({ keys: old.keys })));
    expect(Date.parse(after.valid_to)).toBeGreaterThan(Date.parse(before.valid_to));
  });
});

test.each([
  ["something else in the certificate's place", "3005a303040100"],
  ["no certificate", "3003020101"],
])("a session with %s does not mix two certificates up", async (_title, hex) => {
  for (const name of ["a.test", "b.test"]) {
    const found = await leafAt(await httpsServer(chainOf(leaf({ hosts: [name] }))), Buffer.from(hex, "hex"));
    expect(found.subject.CN).toBe(name);
  }
});

test("a certificate that has passed is judged afresh for each monitor", async () => {
  const { port } = await httpsServer(chainOf(leaf(), root));
  const verdictFor = (host, ca_certificate) => verdictOf({ url: `https://${host}:${port}`, ca_certificate });
  expect(await verdictFor("www.test", root.cert)).toMatchObject(UP);
  expect(await verdictFor("other.test", root.cert)).toMatchObject(down("does not match"));
  expect(await verdictFor("www.test", mint().cert)).toMatchObject(down("not trusted"));
  expect(await verdictFor("www.test", undefined)).toMatchObject(down("not trusted"));
});

test("monitors share a context only when they trust and present the same", () => {
  const identityOf = ({ cert, key }) => ({ certificate: cert, private_key: key });
  const settings = [
    {},
    { ca_certificate: root.cert },
    { ca_certificate: mint().cert },
    { client_certificate: identityOf(leaf()) },
    { client_certificate: identityOf(leaf()) },
  ];
  settings.push({ ...settings[1], ...settings[3] });
  const contexts = settings.map(contextFor);
  expect(new Set(contexts).size).toBe(settings.length);
  expect(structuredClone(settings).map((copy) => contexts.indexOf(contextFor(copy)))).toEqual([0, 1, 2, 3, 4, 5]);
});

test("checks that share a context each make a full handshake", async () => {
  const { port, requests, server } = await httpsServer(chainOf(leaf()));
  const resumed = [];
  server.on("secureConnection", (socket) => resumed.push(socket.isSessionReused()));
  while (requests.length < 2)
    expect(await verdictOf({ url: `https://www.test:${port}`, ca_certificate: root.cert })).toMatchObject(UP);
  expect(resumed).toEqual([false, false]);
});
