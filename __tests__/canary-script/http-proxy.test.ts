import { once } from "node:events";
import http from "node:http";
import http2 from "node:http2";
import { connect } from "node:net";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { problemsOf, website } from "../support/config";
import { tempFolder } from "../support/files";
import { eventually, start } from "../support/processes";
import { urlServing } from "../support/raw-servers";
import { freePort, httpServer, listen } from "../support/servers";
import { describeWith, findTool } from "../support/tools";
import { checkMonitors, down, EVERY_WAY, testCases, UP, verdictOf } from "../support/verdicts";

const certificate = mint({ hosts: ["127.0.0.1", "missing.test"] });
const trusting = { ca_certificate: certificate.cert };
const basic = (pair) => `Basic ${Buffer.from(pair).toString("base64")}`;

/** Takes every host for 127.0.0.1, so that a name which Perch cannot find still works. `seen` lists what it was asked. */
async function proxyServer({ refusesWith = undefined, opensWith = "HTTP/1.1 200 OK\r\n\r\n" } = {}) {
  const seen = [];
  const note = ({ method, url, headers }) => seen.push({ method, url, authorization: headers["proxy-authorization"] });
  const server = http.createServer((request, response) => {
    note(request);
    if (refusesWith) return void response.writeHead(refusesWith).end();
    const { port, pathname } = new URL(request.url);
    const options = { host: "127.0.0.1", port, path: pathname, method: request.method, agent: false };
    request.pipe(
      http
        .request(options, (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)))
        .on("error", () => {}),
    );
  });
  server.on("connect", (request, client) => {
    note(request);
    if (refusesWith) return void client.end(`HTTP/1.1 ${refusesWith} No\r\n\r\n`);
    const upstream = connect(request.url.split(":").at(-1), "127.0.0.1", () => {
      client.write(opensWith);
      client.pipe(upstream).pipe(client);
    }).on("error", () => client.destroy());
    client.on("close", () => upstream.destroy());
  });
  const address = `127.0.0.1:${await listen(server)}`;
  return { address, url: `http://${address}`, seen };
}

testCases(EVERY_WAY, {
  "the credentials in proxy replace a Proxy-Authorization header in any case": async () => {
    const proxy = await proxyServer();
    return [
      {
        url: await urlServing(""),
        proxy: `http://me:pw@${proxy.address}`,
        headers: { "proxy-authorization": "other" },
      },
      UP,
      () => expect(proxy.seen).toMatchObject([{ authorization: basic("me:pw") }]),
    ];
  },
  "HTTPS goes through CONNECT, and the proxy alone gets its credentials": async () => {
    const [proxy, site] = [await proxyServer(), await httpsServer(chainOf(certificate))];
    return [
      {
        url: `https://missing.test:${site.port}/a`,
        proxy: `http://ann:p%40ss@${proxy.address}`,
        body_contains: "ok",
        ...trusting,
      },
      UP,
      () => {
        expect(proxy.seen).toEqual([
          { method: "CONNECT", url: `missing.test:${site.port}`, authorization: basic("ann:p@ss") },
        ]);
        expect(site.requests.map(({ url, headers }) => [url, headers["proxy-authorization"]])).toEqual([
          ["/a", undefined],
        ]);
      },
    ];
  },
  "a tunnel that opens with bare line feeds": async () => [
    {
      url: (await httpsServer(chainOf(certificate))).url,
      proxy: (await proxyServer({ opensWith: "HTTP/1.0 200 Connection established\nVia: a\n\n" })).url,
      ...trusting,
    },
    UP,
  ],
  "plain HTTP is handed over whole, on every hop": async () => {
    const [proxy, last] = [await proxyServer(), await urlServing("ok")];
    const url = await urlServing("", { Location: last }, 302);
    return [
      { url: `${url}/a?b`, proxy: proxy.url },
      UP,
      () => expect(proxy.seen.map((request) => request.url)).toEqual([`${url}/a?b`, `${last}/`]),
    ];
  },
  "a server with only HTTP/2 is reached": async () => {
    const port = await listen(http2.createSecureServer(chainOf(certificate), (_request, response) => response.end()));
    return [{ url: `https://missing.test:${port}`, proxy: (await proxyServer()).url, ...trusting }, UP];
  },
  "an OAuth token comes through it too": async () => {
    const [proxy, token_url] = [await proxyServer(), await urlServing('{"access_token":"abcdefgh"}')];
    const authentication = { type: "OAUTH_CLIENT_CREDENTIALS", token_url, client_id: "a", client_secret: "b" };
    return [
      { url: await urlServing("ok"), proxy: proxy.url, authentication },
      UP,
      () => expect(proxy.seen.map(({ method }) => method)).toEqual(["POST", "GET"]),
    ];
  },
  "the endpoint's certificate is still checked": async () => [
    {
      url: `https://other.test:${(await httpsServer(chainOf(certificate))).port}`,
      proxy: (await proxyServer()).url,
      ...trusting,
    },
    down("does not match"),
  ],
  "a proxy that is not there is named, and not bypassed": async () => {
    const site = await httpServer();
    return [
      { url: site.url, proxy: `http://127.0.0.1:${await freePort()}` },
      down("the proxy cannot be used: connection refused"),
      () => expect(site.requests).toEqual([]),
    ];
  },
  "its refusal of a tunnel is not the endpoint's status": async () => [
    { url: "https://missing.test", proxy: (await proxyServer({ refusesWith: 403 })).url, expect_status: 403 },
    down("the proxy answered HTTP 403"),
  ],
  "nor is its demand for credentials": async () => [
    {
      url: "http://missing.test",
      proxy: (await proxyServer({ refusesWith: 407 })).url,
      assertions: [{ type: "STATUS_CODE", operator: "LESS_THAN", value: 500 }],
    },
    down("the proxy answered HTTP 407"),
  ],
});

test.each([
  ["the password", "http://ann:${AWS_SSM:proxy}@ADDRESS", "p@ss/w:rd#?%41\n", "ann:p@ss/w:rd#?%41"],
  ["the user name and the password", "http://${AWS_SSM:proxy}@ADDRESS", "ann:p@ss", "ann:p@ss"],
  ["the whole URL", "${AWS_SSM:proxy}", "http://ann:p%40ss@ADDRESS", "ann:p@ss"],
])("a secret can be %s", async (_title, template, secret, pair) => {
  const { address, seen } = await proxyServer();
  const secrets = { PERCH_SECRET_PROXY: secret.replace("ADDRESS", address) };
  const url = await urlServing(`you sent ${basic(pair)}`);
  const assertions = [{ type: "BODY", operator: "EQUALS", value: "ok" }];
  const verdict = await verdictOf({ url, proxy: template.replace("ADDRESS", address), assertions }, { secrets });
  expect(seen).toMatchObject([{ authorization: basic(pair) }]);
  expect(verdict).toMatchObject(down("you sent Basic ***"));
});

test("a proxy is never taken from the environment", async () => {
  const { url, seen } = await proxyServer();
  const env = { HTTP_PROXY: url, http_proxy: url, ALL_PROXY: url, NO_PROXY: "", no_proxy: "" };
  const { results } = await checkMonitors([{ name: "a", url: await urlServing("ok") }], { env });
  expect([results.a.status, seen]).toEqual(["up", []]);
});

test.each([
  [{ proxy: "socks5://127.0.0.1:1" }, "give the http:// URL of a proxy"],
  [{ proxy: "127.0.0.1:1" }, "give the http:// URL of a proxy"],
  [{ proxy: "http://127.0.0.1:1/proxy.pac" }, "with no path"],
  [{ proxy: "http://127.0.0.1:1", connect_to: "127.0.0.1" }, "the proxy chooses the address"],
  [{ proxy: "http://127.0.0.1:1", ip_version: 4 }, "the proxy chooses the address"],
])("%j is refused", (keys, message) => {
  expect(problemsOf({ monitors: [website("a", keys)] })).toEqual([expect.stringContaining(message)]);
});

test("a proxy's password is not repeated when the URL is refused", () => {
  expect(
    problemsOf({ monitors: [website("a", { proxy: "socks5://ann:hunter2hunter2@127.0.0.1:1" })] }).join(),
  ).not.toContain("hunter2");
});

describeWith(["tinyproxy"], "tinyproxy", () => {
  let port;
  beforeAll(async () => {
    port = await freePort();
    const folder = tempFolder({
      "proxy.conf": `Port ${port}\nListen 127.0.0.1\nBasicAuth ann pass\nLogLevel Critical\n`,
    });
    start(findTool("tinyproxy"), ["-d", "-c", `${folder}/proxy.conf`]);
    await eventually(() => {
      const socket = connect(port, "127.0.0.1");
      return once(socket, "connect").then(() => socket.destroy());
    });
  });
  const through = (credentials) => ({
    proxy: `http://${credentials}127.0.0.1:${port}`,
    body_contains: "ok",
    ...trusting,
  });
  const secureUrl = async () => (await httpsServer(chainOf(certificate))).url;

  testCases(EVERY_WAY, {
    HTTP: async () => [{ url: await urlServing("ok"), ...through("ann:pass@") }, UP],
    HTTPS: async () => [{ url: await secureUrl(), ...through("ann:pass@") }, UP],
    "no credentials": async () => [
      { url: await urlServing("ok"), ...through("") },
      down("the proxy answered HTTP 407"),
    ],
    "the wrong password": async () => [
      { url: await secureUrl(), ...through("ann:no@") },
      down("Check the user name and the password"),
    ],
    "a plain endpoint that is down, for which the proxy answers": async () => [
      { url: `http://127.0.0.1:${await freePort()}`, ...through("ann:pass@") },
      down(/^HTTP 5.*The proxy may have answered/),
    ],
    "an endpoint that is down": async () => [
      { url: `https://127.0.0.1:${await freePort()}`, ...through("ann:pass@") },
      down("the proxy answered HTTP 5"),
    ],
  });
});
