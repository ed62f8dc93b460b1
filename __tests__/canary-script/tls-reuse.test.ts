// Checks share what is slow to make for a handshake. None of it may carry one check's verdict over to another.
import { contextFor } from "../../canary-script/net/tls-context";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { down, UP, verdictOf } from "../support/verdicts";

const root = mint();
const leaf = (more = {}) => mint({ hosts: ["www.test"], issuer: root, ...more });

test.each(["TLSv1.2", "TLSv1.3"])(
  "twenty sites with a certificate each get twenty verdicts over %s",
  async (maxVersion) => {
    for (let index = 0; index < 20; index++) {
      const host = `${"s".repeat(index + 1)}.test`;
      const { port } = await httpsServer({ ...chainOf(leaf({ hosts: [host] }), root), maxVersion });
      expect(await verdictOf({ url: `https://${host}:${port}`, ca_certificate: root.cert })).toMatchObject(UP);
    }
  },
);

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
