import { createSocket, Socket } from "node:dgram";
import { AUTHORITATIVE_ANSWER, TRUNCATED_RESPONSE } from "dns-packet";
import { atEnd } from "../support/cleanup";
import { dnsServer, loopbackDns, NXDOMAIN, resolverOf } from "../support/dns-server";
import { tcpServer } from "../support/raw-servers";
import { freePort } from "../support/servers";
import { casesOf, down, ONE_WAY, runMonitors, testCases, UP, verdictOf } from "../support/verdicts";

const FAILS = down("assertion failed");
const asking = ({ port }, more = {}) => ({ type: "dns", domain: "shop.test", nameserver: "127.0.0.1", port, ...more });
const valueIs = (operator, value) => ({ assertions: [{ type: "RECORD_VALUE", operator, value }] });
const address = (name, data = "192.0.2.1") => ({ name, type: "A", data });
const alias = (name, data) => ({ name, type: "CNAME", data });

const RECORDS = {
  A: ["192.0.2.1", "192.0.2.2", "192.0.2.30"],
  AAAA: ["2001:db8::1"],
  CNAME: ["Edge.XN--BCHER-KVA.test"],
  NS: ["ns1.shop.test", "production.test"],
  MX: [
    { preference: 10, exchange: "MX1.shop.test" },
    { preference: 20, exchange: "mx2.shop.test" },
  ],
  TXT: [["v=spf1 ", "-all"], ["second"], [Buffer.from([0xc3]), Buffer.from([0xa9])]],
  SRV: [{ priority: 1, weight: 2, port: 5060, target: "sip.shop.test" }],
  SOA: [{ mname: "ns1.shop.test", rname: "admin.shop.test", serial: 7, refresh: 1, retry: 2, expire: 3, minimum: 4 }],
  CAA: [{ tag: "issue", value: "ca.test" }],
};
const zone = () =>
  dnsServer(({ name, type }) => ({
    flags: AUTHORITATIVE_ANSWER,
    answers: RECORDS[type].map((data, index) => ({ name, type, data, ttl: 300 + index })),
  }));

async function udpServer(reply) {
  const socket = createSocket("udp4").on("message", (query, from) =>
    reply(query).forEach((datagram) => socket.send(datagram, from.port, from.address)),
  );
  await new Promise((resolve) => socket.bind(0, "127.0.0.1", resolve));
  atEnd(() => socket.close());
  return socket.address();
}

testCases(ONE_WAY, {
  ...casesOf(
    Object.keys(RECORDS).flatMap((type) =>
      ["UDP", "TCP"].map((protocol) => [`${type} over ${protocol}`, type, protocol]),
    ),
    async (type, protocol) => {
      const server = await zone();
      const asked = () => expect(server.questions[0]).toMatchObject({ name: "shop.test", type, protocol });
      return [asking(server, { record_type: type, protocol }), UP, asked];
    },
  ),

  ...casesOf(
    [
      ["A", "EQUALS", "192.0.2.3", FAILS],
      ["A", "NOT_EQUALS", "192.0.2.2", FAILS],
      ["A", "NOT_EQUALS", "192.0.2.3", UP],
      ["A", "CONTAINS", "2.30", UP],
      ["A", "CONTAINS", "192.0.2.3.", FAILS],
      ["A", "NOT_CONTAINS", "2.30", FAILS],
      ["A", "NOT_CONTAINS", "10.", UP],
      ["A", "REGEX_MATCH", "\\.2$", UP],
      ["A", "REGEX_MATCH", "^10\\.", FAILS],
      ["AAAA", "EQUALS", "2001:0DB8:0:0:0:0:0:1", UP],
      ["AAAA", "NOT_EQUALS", "2001:db8:0::1", FAILS],
      ["AAAA", "CONTAINS", "2001:DB8", UP],
      ["CNAME", "EQUALS", "EDGE.bücher.test.", UP],
      ["CNAME", "EQUALS", "edge.xn--bcher-kva.test", UP],
      ["NS", "NOT_EQUALS", "NS1.shop.test.", FAILS],
      ["NS", "CONTAINS", "shop.test.", UP],
      ["NS", "CONTAINS", "ns1.", UP],
      ["NS", "CONTAINS", "prod.", FAILS],
      ["NS", "NOT_CONTAINS", "prod.", UP],
      ["MX", "EQUALS", "mx1.shop.test", UP],
      ["MX", "EQUALS", "10  mx1.shop.test.", UP],
      ["MX", "EQUALS", "20 mx1.shop.test", FAILS],
      ["MX", "NOT_EQUALS", "mx2.shop.test", FAILS],
      ["TXT", "EQUALS", "v=spf1 -all", UP],
      ["TXT", "EQUALS", "V=SPF1 -ALL", FAILS],
      ["TXT", "CONTAINS", "-allsecond", FAILS],
      ["TXT", "REGEX_MATCH", "all\\ssecond", FAILS],
      ["TXT", "EQUALS", "é", UP],
      ["SRV", "EQUALS", "1 2 5060 sip.shop.test.", UP],
      ["SRV", "EQUALS", "sip.shop.test", UP],
      ["SOA", "EQUALS", "ns1.shop.test. admin.shop.test. 7 1 2 3 4", UP],
      ["SOA", "CONTAINS", "ns1.shop.test. admin.shop.test. 7", UP],
      ["CAA", "EQUALS", '0 issue "ca.test"', UP],
      ["CAA", "EQUALS", "ca.test", UP],
    ].map((row) => [row.slice(0, 3).join(" "), ...row]),
    async (record_type, operator, value, verdict) => [
      asking(await zone(), { record_type, ...valueIs(operator, value) }),
      verdict,
    ],
  ),

  ...casesOf(
    [
      ["RECORD_COUNT", "EQUALS", 3, UP],
      ["RECORD_COUNT", "GREATER_THAN", 3, FAILS],
      ["RECORD_COUNT", "LESS_THAN", 4, UP],
      ["TTL", "GREATER_THAN", 299, UP],
      ["TTL", "LESS_THAN", 302, FAILS],
      ["TTL", "EQUALS", 300, FAILS],
      ["AUTHORITATIVE", undefined, true, UP],
      ["AUTHORITATIVE", undefined, false, FAILS],
      ["RESPONSE_TIME", "GREATER_THAN", 60_000, FAILS],
    ].map((row) => [
      row
        .slice(0, 3)
        .filter((part) => part !== undefined)
        .join(" "),
      ...row,
    ]),
    async (type, operator, value, verdict) => [
      asking(await zone(), { assertions: [{ type, operator, value }] }),
      verdict,
    ],
  ),

  ...casesOf(
    [
      ["NXDOMAIN", NXDOMAIN, { retries: 1 }, down("NXDOMAIN", { attempts: 1 })],
      ["NXDOMAIN, with a negative operator", NXDOMAIN, valueIs("NOT_EQUALS", "192.0.2.1"), down("NXDOMAIN")],
      ["SERVFAIL is tried again", { flags: 2 }, { retries: 1 }, down("SERVFAIL", { attempts: 2 })],
      ["REFUSED", { flags: 5 }, {}, down("REFUSED")],
      ["silence", undefined, { timeout_ms: 300 }, down("timed out after 300 ms")],
      ["no record", [], {}, down("has no A record")],
      ["no record, with a negative operator", [], valueIs("NOT_EQUALS", "192.0.2.1"), down("has no A record")],
      ["no record, as wanted", [], { assertions: [{ type: "RECORD_COUNT", operator: "EQUALS", value: 0 }] }, UP],
      [
        "no record, with only an upper bound",
        [],
        { assertions: [{ type: "RECORD_COUNT", operator: "LESS_THAN", value: 5 }] },
        down("has no A record"),
      ],
      ["a record for another name", [address("other.test")], {}, down("has no A record")],
      ["a name in another case", [address("SHOP.test")], { domain: "Shop.Test." }, UP],
      [
        "two aliases, which are not counted",
        [address("c.test"), alias("shop.test", "B.test"), alias("b.test", "c.test")],
        { assertions: [{ type: "RECORD_COUNT", operator: "EQUALS", value: 1 }] },
        UP,
      ],
      ["an alias that leads nowhere", [alias("shop.test", "gone.test")], {}, down("has no A record")],
      ["aliases in a loop", [alias("shop.test", "b.test"), alias("b.test", "shop.test")], {}, down("has no A record")],
      ["a nameserver given by name", [address("shop.test")], { nameserver: "ns.test" }, UP],
    ],
    async (reply, settings, verdict) => [asking(await dnsServer(() => reply), settings), verdict],
  ),

  ...casesOf(
    [
      ["a name in Unicode is asked in ASCII", "Bücher.test", "xn--bcher-kva.test"],
      ["a name may have an underscore", "_dmarc.shop.test", "_dmarc.shop.test"],
      ["a name may be a wildcard", "*.shop.test", "*.shop.test"],
    ],
    async (domain, known) => [
      asking(await dnsServer(({ name }) => (name === known ? [address(name)] : NXDOMAIN)), { domain }),
      UP,
    ],
  ),

  "a truncated answer is asked for again over TCP": async () => {
    const server = await dnsServer(({ name }, protocol) =>
      protocol === "UDP" ? { flags: TRUNCATED_RESPONSE, answers: [address(name)] } : [address(name, "192.0.2.9")],
    );
    return [asking(server, valueIs("EQUALS", "192.0.2.9")), UP];
  },
  "a lost datagram is sent again within the attempt": async () => {
    const server = await dnsServer(({ name }) => (server.questions.length > 1 ? [address(name)] : undefined));
    return [asking(server), { ...UP, attempts: 1 }];
  },
  "an answer to another query is passed over": async () => {
    const server = await dnsServer(({ name }) =>
      server.questions.length > 1 ? [address(name)] : { ...NXDOMAIN, questions: [{ name: "other.test", type: "A" }] },
    );
    return [asking(server), UP];
  },
  "an echo of the query is no answer": async () => [
    asking(await udpServer((query) => [query]), {
      timeout_ms: 300,
      assertions: [{ type: "RECORD_COUNT", operator: "EQUALS", value: 0 }],
    }),
    down("timed out"),
  ],
  "an answer that ends inside a record": async () => [
    asking(
      await udpServer((query) => [
        Buffer.concat([query, Buffer.from([0xc0])])
          .fill(0x80, 2, 3)
          .fill(1, 7, 8),
      ]),
    ),
    down("malformed"),
  ],
  "a close with no answer": async () => [
    asking(await tcpServer((socket) => socket.once("data", () => socket.end())), { protocol: "TCP" }),
    down("without an answer"),
  ],
  "a closed port": async () => [asking({ port: await freePort() }), down("refused")],
  "with no nameserver, the resolver's own is asked": () => [{ type: "dns", domain: "www.test" }, UP],
});

test("EQUALS one of three rotating records is always up", async () => {
  const order = [...RECORDS.A];
  const server = await dnsServer(({ name }) => (order.push(order.shift()), order.map((data) => address(name, data))));
  const monitors = ["a", "b", "c"].map((name) => ({ name, ...asking(server, valueIs("EQUALS", "192.0.2.2")) }));
  expect((await runMonitors(monitors)).results).toMatchObject({ a: UP, b: UP, c: UP });
});

describe("with several nameservers", () => {
  const monitor = { type: "dns", domain: "www.test" };
  afterEach(() => jest.restoreAllMocks());

  test("one that is silent gives way to the next", async () => {
    const resolver = resolverOf([await dnsServer(() => undefined), await loopbackDns()]);
    expect(await verdictOf(monitor, { resolver })).toMatchObject(UP);
  });

  test("one that refuses gives way to the next without waiting for a resend", async () => {
    const resolver = resolverOf([{ address: `127.0.0.1:${await freePort()}` }, await loopbackDns()]);
    jest.spyOn(globalThis, "setInterval").mockReturnValue(undefined);
    expect(await verdictOf({ ...monitor, timeout_ms: 10_000 }, { resolver })).toMatchObject(UP);
  });

  test("one that has no route, as IPv6 has none in a Lambda, is not asked again", async () => {
    const slow = await dnsServer(({ name }) => (slow.questions.length > 1 ? [address(name)] : undefined));
    jest.spyOn(Socket.prototype, "connect").mockImplementationOnce(function () {
      process.nextTick(() => this.emit("error", Object.assign(new Error("no route"), { code: "ENETUNREACH" })));
    });
    const resolver = resolverOf([await loopbackDns(), slow]);
    expect(await verdictOf(monitor, { resolver })).toMatchObject(UP);
  });
});
