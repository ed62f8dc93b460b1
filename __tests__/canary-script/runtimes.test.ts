// Cases on which releases of Node, OpenSSL or c-ares differ. Each must get one verdict on all of them.
import { generateKeyPairSync, getDiffieHellman } from "node:crypto";
import { connect } from "node:net";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { dnsServer, resolverOf } from "../support/dns-server";
import { rawUrl, tcpServer } from "../support/raw-servers";
import { casesOf, down, EVERY_WAY, runMonitors, runMonitorsInBundle, testCases, UP } from "../support/verdicts";

const root = mint();
const trusting = { ca_certificate: root.cert };
const rsa = (modulusLength) => generateKeyPairSync("rsa", { modulusLength });
const leaf = (more = {}) => chainOf(mint({ hosts: ["127.0.0.1"], issuer: root, ...more }));

/** An Oakley group as PKCS #3 parameters: a sequence of the prime and the generator, 2. */
function dhParameters(group) {
  const tagged = (tag, bytes) => Buffer.from([tag, ...(bytes.length > 127 ? [0x81] : []), bytes.length, ...bytes]);
  const der = tagged(0x30, [...tagged(2, [0, ...getDiffieHellman(group).getPrime()]), 2, 1, 2]);
  return `-----BEGIN DH PARAMETERS-----\n${der.toString("base64")}\n-----END DH PARAMETERS-----\n`;
}

const OK = "HTTP/1.1 200 OK\r\n";
const WAYS = { ...EVERY_WAY, "in the built canary": runMonitorsInBundle };

testCases(WAYS, {
  "a server that prefers DHE of 1,024 bits, and also has ECDHE": async () => {
    const { url } = await httpsServer({
      ...leaf({ keys: rsa(2048) }),
      maxVersion: "TLSv1.2",
      ciphers: "DHE-RSA-AES128-GCM-SHA256:ECDHE-RSA-AES128-GCM-SHA256:@SECLEVEL=0",
      honorCipherOrder: true,
      dhparam: dhParameters("modp2"),
    });
    return [{ url, ...trusting }, UP];
  },
  "a self-signed RSA key of 1,024 bits, allowed": async () => {
    const { url } = await httpsServer({
      ...leaf({ keys: rsa(1024), issuer: undefined }),
      ciphers: "DEFAULT@SECLEVEL=0",
    });
    return [{ url, allow_self_signed: true }, UP];
  },
  ...casesOf(
    [
      ["after its headers, with no blank line", `${OK}Server: x\r\n`, {}, UP],
      ["after its status line", OK, {}, UP],
      ["after the headers of an error", "HTTP/1.1 503 Busy\r\nServer: x\r\n", {}, down("HTTP 503")],
      ["before a body that it announced", `${OK}Content-Length: 2\r\n`, { body_contains: "ok" }, down("mid-body")],
      ["after an interim status", "HTTP/1.1 100 Continue\r\n", {}, down("closed before an answer")],
    ].map(([title, ...rest]) => [`a server that closes ${title}`, ...rest]),
    async (text, settings, verdict) => [{ url: await rawUrl(text), ...settings }, verdict],
  ),
});

// OpenSSL will not serve so small a group, so a front stands in for it, and fails any client that offers DHE.
test("a server that prefers DHE of 768 bits, and also has ECDHE, is up", async () => {
  const DHE_RSA_SUITES = [0x0033, 0x0039, 0x0067, 0x006b, 0x009e, 0x009f, 0xccaa];
  const behind = await httpsServer({ ...leaf({ keys: rsa(2048) }), maxVersion: "TLSv1.2" });
  const { port } = await tcpServer((socket) =>
    socket.once("data", (hello) => {
      const at = 44 + hello[43];
      const suites = Array.from({ length: hello.readUInt16BE(at) / 2 }, (_, nth) =>
        hello.readUInt16BE(at + 2 + 2 * nth),
      );
      if (suites.some((suite) => DHE_RSA_SUITES.includes(suite))) return socket.destroy();
      const onward = connect(behind.port, "127.0.0.1").on("error", () => socket.destroy());
      onward.write(hello);
      socket.pipe(onward).pipe(socket);
    }),
  );
  const { results } = await runMonitors([{ name: "site", url: `https://127.0.0.1:${port}`, ...trusting }]);
  expect(results.site).toMatchObject(UP);
});

const hasMlKem = process.versions.openssl.localeCompare("3.5", "en", { numeric: true }) >= 0;
(hasMlKem ? describe : describe.skip)(`X25519MLKEM768${hasMlKem ? "" : " [skipped: OpenSSL is older than 3.5]"}`, () =>
  testCases(WAYS, {
    "as a server's only key exchange": async () => [
      { url: (await httpsServer({ ...leaf(), ecdhCurve: "X25519MLKEM768" })).url, ...trusting },
      UP,
    ],
  }),
);

test("twenty HTTPS monitors with different host names get twenty verdicts", async () => {
  const monitors = [];
  for (let length = 1; length <= 20; length++) {
    const host = `${"a".repeat(3 * length)}.test`;
    const { port } = await httpsServer(leaf({ hosts: [host] }));
    monitors.push({ name: `m${length}`, url: `https://${host}:${port}`, ...trusting });
  }
  expect(Object.values((await runMonitorsInBundle(monitors)).results)).toMatchObject(Array(20).fill(UP));
});

test("a DNS answer that holds only a CNAME is down, and the reason names the alias", async () => {
  const server = await dnsServer(({ name }) => [{ name, type: "CNAME", data: "gone.test" }]);
  const monitors = [
    { name: "site", url: "http://www.test" },
    { name: "record", type: "dns", domain: "www.test" },
  ];
  const { results } = await runMonitors(monitors, { resolver: resolverOf([server]) });
  expect(results).toMatchObject({ site: down(/alias.*gone\.test/), record: down(/alias of gone\.test/) });
});
