import { resolverOf } from "../support/dns-server";
import { tempFolder } from "../support/files";
import { eventually, start } from "../support/processes";
import { freePort, httpServer } from "../support/servers";
import { describeWith, findTool } from "../support/tools";
import { casesOf, down, ONE_WAY, testCases, UP, verdictOf } from "../support/verdicts";

const LONG = ["a", "b", "c", "d"].map((letter) => letter.repeat(250));
const DIGEST = "0123456789abcdef".repeat(4);

// No upstream, so it answers for .test from this file and refuses all else.
const configOf = (port) => `port=${port}
listen-address=127.0.0.1
bind-interfaces
no-resolv
no-hosts
local=/test/
local-ttl=120
host-record=www.test,127.0.0.1,::1
host-record=pool.test,192.0.2.1
host-record=pool.test,192.0.2.2
host-record=pool.test,192.0.2.3
host-record=xn--bcher-kva.test,192.0.2.4
cname=edge.test,www.test
cname=shop.test,edge.test
mx-host=mail.test,mx1.test,10
txt-record=_dmarc.mail.test,"v=DMARC1; ","p=reject"
txt-record=long.test,${LONG.join(",")}
srv-host=_sip._tcp.test,sip.test,5060,1,2
caa-record=www.test,0,issue,ca.test
host-record=six.test,2001:db8::a:1
dns-rr=_25._tcp.mail.test,52,030101${DIGEST}
`;

describeWith(["dnsmasq"], "dnsmasq", () => {
  let port;
  beforeAll(async () => {
    port = await freePort();
    const folder = tempFolder({ "dnsmasq.conf": configOf(port) });
    const { output } = start(findTool("dnsmasq"), ["--no-daemon", `--conf-file=${folder}/dnsmasq.conf`]);
    await eventually(() => output.stderr.includes("started")).catch(() => Promise.reject(new Error(output.stderr)));
  });

  const is = (value) => [{ type: "RECORD_VALUE", operator: "EQUALS", value }];
  const ROWS = [
    ["pool.test", "A", [...is("192.0.2.2"), { type: "RECORD_COUNT", operator: "EQUALS", value: 3 }], UP],
    ["pool.test", "A", is("192.0.2.9"), down("assertion failed")],
    [
      "www.test",
      "A",
      [
        { type: "TTL", operator: "EQUALS", value: 120 },
        { type: "AUTHORITATIVE", value: true },
      ],
      UP,
    ],
    ["www.test", "AAAA", is("0:0:0:0:0:0:0:1"), UP],
    ["www.test", "CAA", is('0 issue "ca.test"'), UP],
    ["www.test", "MX", [], down("has no MX record")],
    ["Shop.Test.", "A", is("127.0.0.1"), UP],
    ["shop.test", "CNAME", is("edge.test."), UP],
    ["192.0.2.2", "PTR", is("Pool.test."), UP],
    ["2.2.0.192.in-addr.arpa", "PTR", is("pool.test"), UP],
    ["192.0.2.2", "PTR", is("www.test"), down("assertion failed")],
    ["2001:DB8::a:1", "PTR", is("six.test"), UP],
    ["_25._tcp.mail.test", "TLSA", is(`3 1 1 ${DIGEST.slice(0, 56).toUpperCase()} ${DIGEST.slice(56)}`), UP],
    ["_25._tcp.mail.test", "TLSA", is(DIGEST), UP],
    ["_25._tcp.mail.test", "TLSA", is(`2 1 1 ${DIGEST}`), down(`3 1 1 ${DIGEST}`)],
    ["bücher.test", "A", [], UP],
    ["mail.test", "MX", is("10 mx1.test"), UP],
    ["_dmarc.mail.test", "TXT", is("v=DMARC1; p=reject"), UP],
    ["long.test", "TXT", is(LONG.join("")), UP],
    ["_sip._tcp.test", "SRV", is("1 2 5060 sip.test"), UP],
    ["absent.test", "A", [], down("NXDOMAIN")],
    ["elsewhere.example", "A", [], down("REFUSED")],
  ];

  describe.each(["UDP", "TCP"])("over %s", (protocol) =>
    testCases(
      ONE_WAY,
      casesOf(
        ROWS.map((row) => [`${row[1]} of ${row[0]} is ${row[3].status}`, ...row]),
        (domain, record_type, assertions, verdict) => [
          { type: "dns", domain, record_type, assertions, protocol, nameserver: "127.0.0.1", port },
          verdict,
        ],
      ),
    ),
  );

  test.each([
    ["shop.test", UP],
    ["absent.test", down("no such host name")],
    ["mail.test", down("no such host name")],
    ["elsewhere.example", down("DNS lookup failed")],
  ])("as the resolver of an HTTP monitor for %s", async (host, verdict) => {
    const resolver = resolverOf([{ address: `127.0.0.1:${port}` }]);
    expect(await verdictOf({ url: `http://${host}:${(await httpServer()).port}` }, { resolver })).toMatchObject(
      verdict,
    );
  });
});
