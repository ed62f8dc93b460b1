import { dnsServer } from "../support/dns-server";
import { tcpServer, urlServing } from "../support/raw-servers";
import { httpServer } from "../support/servers";
import { down, runMonitors, UP } from "../support/verdicts";

/** Extracts `value` as the variable x, for a second monitor whose settings `use` gives. */
async function withExtracted(value, use, respond = undefined) {
  const target = await httpServer(respond);
  const { results } = await runMonitors(
    [
      { name: "user", url: target.url, ...use(target.url) },
      {
        name: "source",
        url: await urlServing(JSON.stringify({ value })),
        extractors: [{ name: "x", path: "$.value" }],
      },
    ],
    { secrets: { PERCH_SECRET_BASE: target.url } },
  );
  return { verdict: results.user, requests: target.requests };
}

test("fixed variables nest, and $${ stands for itself", async () => {
  const { url, requests } = await httpServer();
  const config = { variables: { base: url, api: "${base}/v1" } };
  await runMonitors([{ name: "a", url: "${api}/users", http_method: "POST", body: "$${base} ${base}" }], { config });
  expect(requests).toMatchObject([{ url: "/v1/users", body: `\${base} ${url}` }]);
});

describe("an extractor", () => {
  async function extracted(source, extractor) {
    const { url, requests } = await httpServer();
    const { results } = await runMonitors([
      { name: "source", ...source, extractors: [{ name: "x", ...extractor }] },
      { name: "user", url, http_method: "POST", body: "${x}" },
    ]);
    return results.source.reason ?? requests[0].body;
  }
  const BODY = '{"id": 9007199254740993, "all": ["a=1", "b=2"], "on": false, "none": null, "odd": "${x} $&"}';

  test.each([
    [{ path: "$.id" }, "9007199254740993"],
    [{ path: "$.on" }, "false"],
    [{ path: "$.all" }, '["a=1","b=2"]'],
    [{ path: "$.all[*]" }, "a=1"],
    [{ path: "$.odd" }, "${x} $&"],
    [{ regex: "b=(\\d)" }, "b=2"],
    [{ path: "$.all[1]", regex: "=(\\d)", regex_group: 1 }, "2"],
    [{}, BODY],
    [{ path: "$.none" }, 'the extractor "x" found nothing'],
    [{ path: "$.absent" }, 'the extractor "x" found nothing'],
    [{ regex: "id|(other)", regex_group: 1 }, 'the extractor "x" found nothing'],
  ])("%j gives %s", async (extractor, value) => {
    expect(await extracted({ url: await urlServing(BODY) }, extractor)).toBe(value);
  });

  test("reads DNS records and TCP responses", async () => {
    const { port } = await dnsServer(({ name, type }) => ["one", "two"].map((data) => ({ name, type, data })));
    const dns = { type: "dns", domain: "a.test", record_type: "TXT", nameserver: "127.0.0.1", port };
    const tcp = { ...(await tcpServer((socket) => socket.end("v1.2\r\n"))), read_timeout_ms: 30_000 };
    expect(await extracted(dns, { path: "$[1]" })).toBe("two");
    expect(await extracted(tcp, { regex: "[\\d.]+" })).toBe("1.2");
  });
});

describe("an extracted value", () => {
  const FORM = { "Content-Type": "application/x-www-form-urlencoded" };

  test.each([
    ["a path", "a b/c?d#e", (url) => ({ url: `${url}/\${x}/end` }), { url: "/a%20b/c%3Fd%23e/end" }],
    ["a path after a secret", "a?b", () => ({ url: "${AWS_SSM:base}/${x}/end" }), { url: "/a%3Fb/end" }],
    ["a query", "a&b=c+d", (url) => ({ url: `${url}/?q=\${x}` }), { url: "/?q=a%26b%3Dc%2Bd" }],
    ["all that follows the host", "/next?page=2", (url) => ({ url: `${url}\${x}` }), { url: "/next?page=2" }],
    ["a JSON string", 'a"\n', () => ({ body: '{"a":"${x}"}' }), { body: '{"a":"a\\"\\n"}' }],
    ["JSON, outside a string", { b: 1 }, () => ({ body: '{"a\\"":${x}}' }), { body: '{"a\\"":{"b":1}}' }],
    ["a form", "a&b", () => ({ body: "v=${x}", headers: FORM }), { body: "v=a%26b" }],
    ["a header", "t\n", () => ({ headers: { "X-Id": "${x}" } }), { headers: { "x-id": "t" } }],
  ])("is encoded for %s", async (_title, value, use, request) => {
    expect((await withExtracted(value, use)).requests).toMatchObject([request]);
  });

  test.each([
    ["a.c", { operator: "REGEX_MATCH", value: "${x}" }, "down"],
    ["abc", { operator: "REGEX_MATCH", value: '"${x}"' }, "up"],
    ["it's", { path: "$[?@ == '${x}']", operator: "EXISTS" }, "up"],
    ["no' || 'a' == 'a", { path: "$[?@ == '${x}']", operator: "EXISTS" }, "down"],
    ['no" || "a" == "a', { path: '$[?@ == "${x}"]', operator: "EXISTS" }, "down"],
    [0, { path: "$[${x}]", operator: "EQUALS", value: "abc" }, "up"],
    ["", { operator: "CONTAINS", value: "${x}" }, "down"],
    ["", { operator: "REGEX_MATCH", value: "${x}" }, "down"],
  ])("%j in %j is only text, and so %s", async (value, assertion, status) => {
    const use = () => ({ assertions: [{ type: "BODY", ...assertion }] });
    const { verdict } = await withExtracted(value, use, (_request, response) => response.end('["abc", "it\'s"]'));
    expect(verdict.status).toBe(status);
  });

  test("that is empty does not pass body_contains", async () => {
    expect((await withExtracted("", () => ({ body_contains: "${x}" }))).verdict).toMatchObject(down("is empty"));
  });

  test.each([
    { headers: { "X-Id": "${x}" } },
    { user_agent: "${x}" },
    { authentication: { type: "BEARER", token: "${x}" } },
    { authentication: { type: "API_KEY", api_key: "${x}" } },
  ])("cannot add a header through %j", async (settings) => {
    for (const lineBreak of ["\r\n", "\n", "\r"]) {
      const { verdict, requests } = await withExtracted(`a${lineBreak}X-Admin: 1`, () => settings);
      expect([verdict, requests]).toMatchObject([down("line break"), []]);
    }
  });

  test.each(["/${x}", "/?q=${x}", "${x}"])("cannot add a header through the URL's %s", async (end) => {
    const { requests } = await withExtracted("/ HTTP/1.1\r\nX-Admin: 1\r\n", (url) => ({ url: url + end }));
    expect(requests.map(({ headers }) => headers["x-admin"])).toEqual([undefined]);
  });

  test.each([".other.test", "@other.test", ":1", "x", "%2eother.test", "\t.other.test", "。other.test"])(
    "cannot change the host with %j",
    async (value) => {
      const { verdict } = await withExtracted(value, () => ({ url: "http://www.test${x}" }));
      expect(verdict).toMatchObject(down("would change the host"));
    },
  );

  test("cannot change the host of a URL that is a secret, or of a token URL", async () => {
    const grant = { type: "OAUTH_CLIENT_CREDENTIALS", client_id: "a", client_secret: "b" };
    for (const settings of [
      { url: "${AWS_SSM:base}${x}" },
      { authentication: { ...grant, token_url: "http://id.test${x}" } },
    ])
      expect((await withExtracted("@other.test", () => settings)).verdict).toMatchObject(down("would change the host"));
  });
});

describe.each(["sequential", "concurrent"])("order in a %s run", (stepMode) => {
  test("a monitor starts once those that it waits for have finished", async () => {
    const events = [];
    const { url } = await httpServer((request, response) => {
      events.push(request.url);
      setTimeout(() => (events.push("done"), response.end("third")), 50);
    });
    const monitors = [
      { name: "c", url: `${url}/\${x}` },
      { name: "b", url: `${url}/second`, after: "a", extractors: [{ name: "x" }] },
      { name: "a", url: `${url}/first`, degraded_after_ms: 1 },
    ];
    await runMonitors(monitors, { stepMode });
    expect(events).toEqual(["/first", "done", "/second", "done", "/third", "done"]);
  });

  test("a failure spreads down the chain, and no further", async () => {
    const { url, requests } = await httpServer();
    const monitors = [
      { name: "login", url: await urlServing("x", {}, 401), extractors: [{ name: "x" }] },
      { name: "orders", url: `${url}/\${x}` },
      { name: "logout", url, after: "orders" },
      { name: "home", url: `${url}/home` },
    ];
    const { results, samples } = await runMonitors(monitors, { stepMode });
    expect(results).toMatchObject({
      orders: down('depends on "login", which is down', { attempts: 0, kind: "dependency" }),
      logout: down('depends on "orders"'),
      home: UP,
    });
    expect(samples.map(({ passed }) => passed)).toEqual([false, false, false, true, true]);
    expect(requests).toMatchObject([{ url: "/home" }]);
  });
});
