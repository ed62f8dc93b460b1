import http from "node:http";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { dnsServer, loopbackDns, NXDOMAIN, resolverOf } from "../support/dns-server";
import { tempFolder } from "../support/files";
import { describeWithIpv6 } from "../support/ipv6";
import { freePort, httpServer, listen } from "../support/servers";
import { casesOf, down, EVERY_WAY, testCases, UP, verdictOf } from "../support/verdicts";

const noLatency = ({ latencyMs, durationMs }) => {
  expect(latencyMs).toBeUndefined();
  expect(durationMs).not.toBe(0);
};

testCases(EVERY_WAY, {
  ...casesOf(
    Array.from({ length: 10 }, (_, index) => [`name ${index + 1} of ten that get no answer is down`, index]),
    (index) => [{ url: `http://silent${index}.test`, timeout_ms: 200 }, down("looking up the name in DNS")],
  ),
  ...casesOf(
    [
      ["another name stays up", "www.test"],
      ["localhost stays up", "localhost"],
      ["a name under localhost is loopback", "app.localhost"],
      ["a name with both families is up on 127.0.0.1", "dual.test"],
      ["a name with a final dot", "www.test."],
      ["a name with an underscore", "my_app.test"],
      ["a name in Unicode is sent in ASCII", "BÜCHER.test", "xn--bcher-kva.test"],
    ],
    async (host, sent = host) => {
      const { port, requests } = await httpServer();
      return [{ url: `http://${host}:${port}` }, UP, () => expect(requests[0].headers.host).toBe(`${sent}:${port}`)];
    },
  ),
  "a refusal": async () => [{ url: `http://dual.test:${await freePort()}` }, down("connection refused"), noLatency],
  "no such name": () => [{ url: "http://missing.test" }, down("no such host name"), noLatency],
  silence: async () => [{ url: (await httpServer(() => {})).url, timeout_ms: 300 }, down("timed out"), noLatency],
  "a bad certificate": async () => {
    const { url, requests } = await httpsServer(chainOf(mint({ hosts: ["127.0.0.1"] })));
    return [{ url }, down("self-signed"), (result) => (noLatency(result), expect(requests).toEqual([]))];
  },
  "HTTPS to a port that speaks HTTP": async () => [
    { url: `https://127.0.0.1:${(await httpServer()).port}` },
    down("the TLS handshake failed"),
  ],
});

describeWithIpv6("a server on ::1 alone", () =>
  testCases(
    EVERY_WAY,
    casesOf(
      [
        ["by its address", "[::1]"],
        ["by a name with no IPv4 address", "six.test"],
        ["by a name with both families", "dual.test"],
        ["as localhost", "localhost"],
      ],
      async (host) => {
        const server = http.createServer((_request, response) => response.end("six"));
        // 127.0.0.1 is tried first, so the same port must be closed there.
        const port = await listen(server, "::1", await freePort());
        return [{ url: `http://${host}:${port}`, body_contains: "six" }, UP];
      },
    ),
  ),
);

describe("finding an address", () => {
  const reach = async (host, servers, settings = {}) =>
    verdictOf({ url: `http://${host}:${(await httpServer()).port}` }, { resolver: resolverOf(servers, settings) });
  const home = (name) => ({ name, type: "A", data: "127.0.0.1" });

  test("a hosts-file name needs no nameserver, and its second address is tried", async () => {
    const silent = await dnsServer(() => undefined);
    const hostsFile = `${tempFolder({ hosts: "# note\n::1 Wiki\r\n127.0.0.1\tother wiki # note\n" })}/hosts`;
    expect(await reach("wiki", [silent], { hostsFile })).toMatchObject(UP);
    expect(silent.questions).toEqual([]);
  });

  test("a short name takes the search domains", async () => {
    const resolvConf = `${tempFolder({ conf: "search elsewhere.example test\n" })}/conf`;
    expect(await reach("wiki", [await loopbackDns()], { resolvConf })).toMatchObject(UP);
  });

  test.each([
    ["is silent about", undefined],
    ["denies the name for", NXDOMAIN],
    ["fails on", { flags: 2 }],
  ])("a nameserver that %s AAAA does no harm", async (_title, reply) => {
    const server = await dnsServer(({ name, type }) => (type === "A" ? [home(name)] : reply));
    expect(await reach("www.test", [server])).toMatchObject(UP);
  });

  test("an alias is followed", async () => {
    const server = await dnsServer(({ name }) => [{ name, type: "CNAME", data: "real.test" }, home("real.test")]);
    expect(await reach("www.test", [server])).toMatchObject(UP);
  });

  test("a nameserver that fails is told from a name that is absent", async () => {
    expect(await reach("www.test", [await dnsServer(() => ({ flags: 2 }))])).toMatchObject(down("DNS lookup failed"));
  });
});
