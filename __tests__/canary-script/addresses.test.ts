// Which address a check connects to: search lists, connect_to, ip_version, and the turns that retries take.
import http from "node:http";
import net from "node:net";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { dnsServer, NXDOMAIN, resolverOf } from "../support/dns-server";
import { tempFolder } from "../support/files";
import { describeWithIpv6 } from "../support/ipv6";
import { freePort, httpServer, listen } from "../support/servers";
import { casesOf, checkMonitors, down, EVERY_WAY, runMonitors, testCases, UP, verdictOf } from "../support/verdicts";

const SERVFAIL = { flags: 2 };
const zoneOf = (zone) =>
  dnsServer(({ name, type }) => {
    const entry = zone[name] ?? NXDOMAIN;
    return Array.isArray(entry) ? (type === "A" ? entry.map((data) => ({ name, type, data })) : []) : entry;
  });

/** EVERY_WAY with a nameserver of the test's own, and a search list. */
function waysWith(zone, search = "") {
  const resolvConf = () => `${tempFolder({ conf: `search ${search}\n` })}/conf`;
  const inProcess = (stepMode) => async (monitors) =>
    runMonitors(monitors, { stepMode, resolver: resolverOf([await zoneOf(zone)], { resolvConf: resolvConf() }) });
  return {
    "in a concurrent run": inProcess("concurrent"),
    "in a sequential run": inProcess("sequential"),
    "in perch check": async (monitors) =>
      checkMonitors(monitors, { env: { TEST_NAMESERVER: (await zoneOf(zone)).address, LOCALDOMAIN: search } }),
  };
}

const loopbacks = (count) => Array.from({ length: count }, (_, index) => `127.0.0.${index + 1}`);

/** One port, with a server at each of 127.0.0.1, 127.0.0.2 and so on. */
async function onePort(...servers) {
  const port = await freePort();
  for (const [index, server] of servers.entries()) await listen(server, `127.0.0.${index + 1}`, port);
  return port;
}

const stalling = () => net.createServer(() => {});
const page = (status = 200) => http.createServer((_request, response) => response.writeHead(status).end());
const secondTry = { ...UP, attempts: 2 };

// Other systems have only 127.0.0.1 on their loopback interface.
(process.platform === "linux" ? describe : describe.skip)("a name with several addresses", () => {
  const certificate = mint({ hosts: ["two.test"] });
  const quick = { timeout_ms: 1500, retries: 2 };
  testCases(waysWith({ "two.test": loopbacks(2), "three.test": loopbacks(3) }), {
    "the first stalls": async () => [
      { url: `http://two.test:${await onePort(stalling(), page())}`, ...quick },
      secondTry,
    ],
    "the first two fail": async () => [
      { url: `http://three.test:${await onePort(page(503), page(502), page())}`, retries: 2 },
      { ...UP, attempts: 3 },
    ],
    "all fail, and each has had its turn": async () => {
      const turns = [];
      const servers = [1, 2].map((number) => page(503).on("request", () => turns.push(number)));
      const url = `http://two.test:${await onePort(...servers)}`;
      return [{ url, retries: 2 }, down("HTTP 503"), () => expect(turns).toEqual([1, 2, 1])];
    },
    "a redirect stays with the address that works": async () => {
      const redirecting = http.createServer(({ url }, response) =>
        response.writeHead(url === "/" ? 302 : 200, { location: "/in" }).end(),
      );
      return [{ url: `http://two.test:${await onePort(page(503), redirecting)}`, retries: 1 }, secondTry];
    },
    "the first resets the handshake": async () => {
      const { server } = await httpsServer(chainOf(certificate));
      const port = await onePort(
        net.createServer((socket) => socket.destroy()),
        net.createServer((socket) => server.emit("connection", socket)),
      );
      return [{ type: "ssl", hostname: "two.test", port, ca_certificate: certificate.cert, retries: 1 }, secondTry];
    },
    "the first sends no banner": async () => {
      const port = await onePort(
        net.createServer((socket) => socket.end()),
        net.createServer((socket) => socket.end("220")),
      );
      return [
        { type: "tcp", hostname: "two.test", port, expected_response: "220", read_timeout_ms: 30_000, retries: 1 },
        secondTry,
      ];
    },
    "connect_to finds the broken one, and no retry leaves it": async () => [
      { url: `http://two.test:${await onePort(page(), page(503))}`, connect_to: "127.0.0.2", retries: 1 },
      down("HTTP 503"),
    ],
  });

  test("the fifth is reached when four never answer", async () => {
    const port = await listen(page(), "127.0.0.5");
    const { connect } = net.Socket.prototype;
    const silent = [];
    const spy = jest.spyOn(net.Socket.prototype, "connect").mockImplementation(function (toPort, host) {
      if (host === "127.0.0.5") return connect.call(this, toPort, host);
      silent.push(host);
      return this;
    });
    const resolver = resolverOf([await zoneOf({ "five.test": loopbacks(5) })]);
    const verdict = await verdictOf({ url: `http://five.test:${port}`, timeout_ms: 10_000 }, { resolver });
    spy.mockRestore();
    expect(verdict).toMatchObject(UP);
    expect(silent).toEqual(loopbacks(4));
  });
});

describe("a search list", () => {
  const HOME = ["127.0.0.1"];
  const zone = {
    "api.shop.corp.test": HOME,
    "db.shop.broken.test": SERVFAIL,
    "db.shop.corp.test": HOME,
    "bad.shop": SERVFAIL,
  };
  testCases(
    waysWith(zone, "broken.test corp.test"),
    casesOf(
      [
        ["completes a name with a dot", "api.shop", UP],
        ["goes on past a broken zone", "db.shop", UP],
        [
          "does not apply after a final dot",
          "api.shop.",
          down("no such host name in DNS: api.shop. Check the spelling"),
        ],
        ["does not hide SERVFAIL", "bad.shop", down(/answered SERVFAIL.*DNSSEC/)],
      ],
      async (host, verdict) => [{ url: `http://${host}:${(await httpServer()).port}` }, verdict],
    ),
  );

  test.each([
    ["search a.test b.test", "x.y", ["x.y", "x.y.a.test", "x.y.b.test"]],
    ["search a.test", "x", ["x.a.test", "x"]],
    ["search a.test\noptions timeout:1 ndots:2", "x.y", ["x.y.a.test", "x.y"]],
    ["search a.test\noptions ndots:2", "x.y.z", ["x.y.z", "x.y.z.a.test"]],
    ["search a.test\noptions ndots:0", "x", ["x", "x.a.test"]],
    ["search a.test\ndomain b.test.\n; search c.test", "x", ["x.b.test", "x"]],
    ["search .", "x", ["x"]],
  ])("%j tries %s as %j", async (conf, hostname, names) => {
    const server = await zoneOf({});
    const resolver = resolverOf([server], { resolvConf: `${tempFolder({ conf })}/conf` });
    expect(await verdictOf({ type: "tcp", hostname, port: 1 }, { resolver })).toMatchObject(down("no such host"));
    expect([...new Set(server.questions.filter(({ type }) => type === "A").map(({ name }) => name))]).toEqual(names);
  });
});

const HERE = { connect_to: "127.0.0.1" };
const redirectingTo = async (location) =>
  (await httpServer(({ url }, response) => response.writeHead(url === "/" ? 302 : 200, { location }).end())).port;

testCases(EVERY_WAY, {
  "connect_to keeps the name in Host, SNI and the certificate check": async () => {
    const certificate = mint({ hosts: ["missing.test"] });
    const { port, requests } = await httpsServer(chainOf(certificate));
    const named = () =>
      expect([requests[0].headers.host, requests[0].socket.servername]).toEqual([
        `missing.test:${port}`,
        "missing.test",
      ]);
    return [{ url: `https://missing.test:${port}`, ca_certificate: certificate.cert, ...HERE }, UP, named];
  },
  "a certificate for connect_to alone does not pass": async () => {
    const certificate = mint({ hosts: ["127.0.0.1"] });
    const { port } = await httpsServer(chainOf(certificate));
    return [
      { type: "ssl", hostname: "missing.test", port, ca_certificate: certificate.cert, ...HERE },
      down("does not match"),
    ];
  },
  "connect_to may be a name": async () => [
    { type: "tcp", hostname: "Missing.test.", port: (await httpServer()).port, connect_to: "origin.test" },
    UP,
  ],
  "connect_to holds for a redirect to the same host": async () => [
    { url: `http://missing.test:${await redirectingTo("/in")}`, ...HERE },
    UP,
  ],
  "connect_to does not hold for another host": async () => [
    {
      url: `http://missing.test:${await redirectingTo(`//missing-too.test:${(await httpServer()).port}/in`)}`,
      ...HERE,
    },
    down("no such host name in DNS: missing-too.test"),
  ],
  "connect_to picks a nameserver's address": async () => [
    {
      type: "dns",
      domain: "a.test",
      nameserver: "missing.test",
      port: (await zoneOf({ "a.test": ["127.0.0.1"] })).port,
      ...HERE,
    },
    UP,
  ],
  ...casesOf(
    [
      [
        "ip_version 4 on a name that has only IPv6",
        { hostname: "six.test", ip_version: 4 },
        "no IPv4 address: six.test. Add an A record",
      ],
      ["ip_version 6 on a name that has only IPv4", { hostname: "www.test", ip_version: "6" }, "no IPv6 address"],
    ],
    async (keys, reason) => [{ type: "tcp", port: (await httpServer()).port, ...keys }, down(reason)],
  ),
  "ip_version holds for the machine's nameservers": () => [
    { type: "dns", domain: "a.test", ip_version: 6 },
    down("no IPv6 address"),
  ],
});

describeWithIpv6("a name with both versions", () =>
  testCases(
    EVERY_WAY,
    casesOf(
      ["dual.test", "localhost"].flatMap((host) =>
        [
          [4, "127.0.0.1", UP],
          [6, "::1", UP],
          [4, "::1", down("refused")],
          [6, "127.0.0.1", down("refused")],
        ].map((row) => [`${host} with ip_version ${row[0]}, served at ${row[1]}`, host, ...row]),
      ),
      async (host, ip_version, address, verdict) => [
        { url: `http://${host}:${await listen(page(), address, await freePort())}`, ip_version },
        verdict,
      ],
    ),
  ),
);
