import dgram from "node:dgram";
import net from "node:net";
import { decode, encode } from "dns-packet";
import { SMTPServer } from "smtp-server";
import { localVariableOf } from "../../importers/common/secrets";
import { toTfvars } from "../../cli/tfvars-writer";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { atEnd } from "../support/cleanup";
import { dnsServer, NXDOMAIN } from "../support/dns-server";
import { readJson, tempFolder, writeTree } from "../support/files";
import { perchInProcess } from "../support/in-process";
import { perch } from "../support/processes";
import { grpcServer, webSocketServer } from "../support/realtime-servers";
import { freePort, httpServer, listen } from "../support/servers";
import { backup, importOf } from "./importing";

/** Imports the source, checks the result, and gives each monitor's status in order. */
async function verdictsOf(source, env = {}) {
  const cwd = tempFolder({ source });
  expect(await perchInProcess(["import", "source", "--output", "terraform.tfvars.json"], { cwd })).toMatchObject({
    code: 0,
  });
  // A second look after a pause changes no verdict here.
  const config = { ...readJson(cwd, "terraform.tfvars.json"), confirm_after_seconds: undefined };
  writeTree(cwd, { "terraform.tfvars.json": config });
  const { stdout } = await perch(["check", "--json"], { cwd, env });
  return JSON.parse(stdout).results.map(({ status }) => status);
}

/** Answers with the status and the body that the query asks for, and redirects to a 200. */
const obliging = () =>
  httpServer(({ url }, response) => {
    const query = new URL(url, "http://localhost").searchParams;
    response.writeHead(Number(query.get("status") ?? 200), { Location: "/" }).end(query.get("body") ?? "");
  });
const urlFor = (server, answer) =>
  `${server.url}/?${new URLSearchParams(typeof answer === "number" ? { status: answer } : { body: answer })}`;

// A condition, answers that meet it, and answers that do not. A number is a status, and text is a body.
// prettier-ignore
const CONDITIONS = [
  ["[STATUS] == 200", [200, 302], [204, 404]],
  ["[STATUS] == any(200, 401)", [200, 401], [403]],
  ["[STATUS] != 404", [200, 403, 500], [404]],
  ["[STATUS] != any(403, 404)", [401], [403, 404]],
  ["[STATUS] < 300", [200, 299], [400]],
  ["[STATUS] <= 401", [401], [402]],
  ["400 <= [STATUS]", [400], [200]],
  ["[STATUS] == pat(4*)", [404], [200]],
  ["[STATUS] == 999", [999], [200]],
  ["[STATUS] == 302", [], [302]],
  ["[CONNECTED] == true", [200, 401], []],
  ["[RESPONSE_TIME] < 1m", [200], []],
  ["[RESPONSE_TIME] > 60000", [], [200]],
  ["[CERTIFICATE_EXPIRATION] > 48h", [], [200]],
  ["[BODY] == OK", ["OK", "OK\n"], ["NOT OK", ""]],
  ["[BODY] == any(a.b, c)", ["a.b\n", "c"], ["axb", "cc"]],
  ["[BODY] == pat(*<h1>Shop</h1>*)", ["a\n<h1>Shop</h1>\n"], ["<h1>shop</h1>"]],
  ["[BODY] != pat(*error*)", ["fine"], ["an error"]],
  ["[BODY] == pat(v?.[0-4]*(ok))", ["v1.2\nx (ok)\n"], ["v1.5 (ok)", "xv1.2 (ok)", "v1.2 ok"]],
  ["[BODY] != pat(*db*down*)", ["down db"], ["x\ndb is\ndown."]],
  ["[BODY] == pat(*$${x}*)", ["a ${x}"], ["a x"]],
  ["[BODY] == pat(${WORD}?)", ["a.b!"], ["axb!"]],
  ["[BODY].status == UP", ['{"status":"UP"}'], ['{"status":"DOWN"}', "{}", "UP"]],
  ["[BODY].status != any(DOWN, OFF)", ['{"status":"UP"}'], ['{"status":"OFF"}']],
  ["[BODY].data[1].first-name == pat(J*)", ['{"data":[0,{"first-name":"Jo"}]}'], ['{"data":[{"first-name":"Jo"}]}']],
  ["[BODY][0].id == 1", ['[{"id":1}]', '[{"id":"1"}]'], ['[{"id":2}]']],
  ['[BODY]["a.b"] == true', ['{"a.b":true}'], ['{"a":{"b":true}}']],
  ["[BODY].items[*].ok == true", ['{"items":[{"ok":true}]}'], ['{"items":[{"ok":true},{"ok":false}]}', '{"items":[]}']],
  ["[BODY].roles == pat(*read write*)", ['{"roles":["read","write"]}', '{"roles":"a read write"}'], ['{"roles":["write","read"]}', '{"roles":"read,write"}']],
  ["[BODY].roles != pat(*read write*)", ['{"roles":["read"]}'], ['{"roles":["read", "write"]}']],
  ["[BODY].ids == pat(\\[1 *)", ['{"ids":[1,2]}'], ['{"ids":[12,1]}']],
  ["[BODY].ids == [a 2]", ['{"ids":["a",2]}'], ['{"ids":["a",2,3]}']],
  ["[BODY].items == pat(*state:up*)", ['{"items":[{"state":"up"}]}'], ['{"items":[{"state":"down"}]}']],
  ["[BODY].tags == pat(*prod*)", ['{"tags":["a","prod"]}'], ['{"tags":["a"]}']],
  ["[BODY].n >= 2", ['{"n":2}', '{"n":3}'], ['{"n":1.9}', "{}"]],
  ["[BODY].n < 2", ['{"n":1}'], ['{"n":2}']],
  ["has([BODY].id) == true", ['{"id":0}', '{"id":{}}'], ['{"id":null}', "{}"]],
  ["has([BODY].errors) == false", ["{}"], ['{"errors":[]}']],
  ["len([BODY].data) > 1", ['{"data":[1,2]}', '{"data":"ab"}'], ['{"data":[1]}', "{}"]],
  ["len([BODY].data) == any(0, 2)", ['{"data":[]}'], ['{"data":[1]}', "{}"]],
  ["len([BODY]) > 0", ["[1]", "text"], ["[]", ""]],
];

test("each form of Gatus condition gives Gatus's verdict", async () => {
  const server = await obliging();
  const cases = CONDITIONS.flatMap(([condition, up, down]) => [
    ...up.map((answer) => [condition, answer, "up"]),
    ...down.map((answer) => [condition, answer, "down"]),
  ]);
  const endpoints = cases.map(([condition, answer]) => ({
    name: "a",
    url: urlFor(server, answer),
    conditions: [condition],
  }));
  const verdicts = await verdictsOf({ endpoints }, { PERCH_SECRET_PERCH_WORD: "a.b" });
  expect(cases.map(([condition, answer], index) => [condition, answer, verdicts[index]])).toEqual(cases);
});

test("a Gatus request is sent as it was, with its secret", async () => {
  const server = await obliging();
  const endpoint = {
    name: "a",
    url: urlFor(server, 302),
    method: "PUT",
    body: '{"from": "[ENDPOINT_NAME]", "price": "$$5"}',
    headers: { Authorization: "Bearer ${TOKEN}" },
    client: { "ignore-redirect": true },
    conditions: ["[STATUS] == 302"],
  };
  expect(await verdictsOf({ endpoints: [endpoint] }, { PERCH_SECRET_PERCH_TOKEN: "made-up" })).toEqual(["up"]);
  expect(server.requests).toMatchObject([
    { method: "PUT", body: '{"from": "a", "price": "$5"}', headers: { authorization: "Bearer made-up" } },
  ]);
});

test("tcp, ssh and ws endpoints", async () => {
  const greeting = async (text) => `127.0.0.1:${await listen(net.createServer((socket) => socket.resume().end(text)))}`;
  const [pong, ssh, closed] = [
    await greeting("+PONG\r\n"),
    await greeting("SSH-2.0-Test\r\n"),
    `127.0.0.1:${await freePort()}`,
  ];
  const cases = [
    [`tcp://${pong}`, "[CONNECTED] == true", "up"],
    [`tcp://${closed}`, "[CONNECTED] == true", "down"],
    [`tcp://${closed}`, "[CONNECTED] == false", "up"],
    [`tcp://${pong}`, "[BODY] == +PONG", "up"],
    [`tcp://${pong}`, "[BODY] != +PONG", "down"],
    [`tcp://${pong}`, "[BODY] == pat(*ERR*)", "down"],
    [`ssh://${ssh}`, "[CONNECTED] == true", "up"],
    [`ssh://${pong}`, "[CONNECTED] == true", "down"],
    [(await webSocketServer()).url, "[CONNECTED] == true", "up"],
    [`ws://127.0.0.1:${(await obliging()).port}`, "[CONNECTED] == true", "down"],
  ];
  const verdicts = await verdictsOf({ endpoints: cases.map(([url, condition]) => ({ url, conditions: [condition] })) });
  expect(cases.map(([url, condition], index) => [url, condition, verdicts[index]])).toEqual(cases);
});

test("dns endpoints", async () => {
  const server = dgram.createSocket("udp4").on("message", (query, { port, address }) => {
    const { id, questions } = decode(query);
    const answers = [{ type: "CNAME", name: questions[0].name, data: "edge.example.com" }];
    server.send(encode({ id, type: "response", questions, answers }), port, address);
  });
  await new Promise((resolve) => server.bind(0, "127.0.0.1", resolve));
  atEnd(() => server.close());
  const endpoints = ["edge.example.com.", "pat(*.example.com.)", "any(a.test., edge.example.com.)", "a.test."].map(
    (value) => ({
      url: `127.0.0.1:${server.address().port}`,
      dns: { "query-name": "www.example.com", "query-type": "CNAME" },
      conditions: ["[DNS_RCODE] == NOERROR", `[BODY] == ${value}`],
    }),
  );
  expect(await verdictsOf({ endpoints })).toEqual(["up", "up", "up", "down"]);
});

test("Upptime sites give Upptime's verdict", async () => {
  const server = await obliging();
  const slow = await httpServer((_request, response) => setTimeout(() => response.end(), 50));
  const cases = [
    [{ url: urlFor(server, 304) }, "up"],
    [{ url: urlFor(server, 404) }, "down"],
    [{ url: urlFor(server, 404), expectedStatusCodes: [404] }, "up"],
    [{ url: urlFor(server, 200), expectedStatusCodes: [404] }, "down"],
    [{ url: urlFor(server, 301), expectedStatusCodes: [301] }, "down"],
    [{ url: urlFor(server, 301), expectedStatusCodes: [301], maxRedirects: 0 }, "up"],
    [{ url: urlFor(server, "sold out"), __dangerous__body_down: "sold out" }, "down"],
    [{ url: urlFor(server, "open"), __dangerous__body_down: "sold out" }, "up"],
    [{ url: urlFor(server, "open"), __dangerous__body_down_if_text_missing: "Welcome" }, "down"],
    [{ url: slow.url, maxResponseTime: 1 }, "degraded"],
    [{ url: "$SITE" }, "up"],
    [{ url: "127.0.0.1", check: "tcp-ping", port: server.port }, "up"],
  ];
  const verdicts = await verdictsOf({ sites: cases.map(([site]) => site) }, { PERCH_SECRET_PERCH_SITE: server.url });
  expect(cases.map(([site], index) => [site, verdicts[index]])).toEqual(cases);
});

test("an imported blueprint passes on what its steps extract", async () => {
  const server = await obliging();
  const step = (stepName, body) => ({ stepName, url: `${server.url}/?body=${body}`, extractors: [{ name: "seen" }] });
  const last = { ...step("c", "${seen}c"), assertions: [{ type: "BODY", operator: "EQUALS", value: "abc" }] };
  expect(await verdictsOf({ steps: { 1: step("a", "a"), 2: step("b", "${seen}b"), 3: last } })).toEqual([
    "up",
    "up",
    "up",
  ]);
});

/** Imports the first item of each case, and gives the cases with the verdict that each got as their last. */
async function judged(cases, sourceOf) {
  const verdicts = await verdictsOf(sourceOf(cases.map(([given]) => given)));
  return cases.map(([given], index) => [given, verdicts[index]]);
}

test("Gatus's conditions on SRV and MX records, and on the response code", async () => {
  const RECORDS = {
    SRV: { priority: 10, weight: 5, port: 5060, target: "sip.example.com" },
    MX: { preference: 10, exchange: "mx.example.com" },
  };
  const { address } = await dnsServer(({ name, type }) =>
    RECORDS[type] ? [{ name, type, data: RECORDS[type] }] : NXDOMAIN,
  );
  // prettier-ignore
  const cases = [
    ["SRV [BODY] == sip.example.com.:5060", "up"],
    ["SRV [BODY] == sip.example.com.:506", "down"],
    ["SRV [BODY] == ip.example.com.:5060", "down"],
    ["SRV [BODY] == any(a.test.:1, sip.example.com.:5060)", "up"],
    ["SRV [BODY] == pat(*.example.com.:50*)", "up"],
    ["SRV [BODY] == pat(*:5061)", "down"],
    ["SRV [BODY] == pat(*.example.com.*)", "up"],
    ["SRV [BODY] == pat(xmpp*)", "down"],
    ["SRV [BODY] != sip.example.com.:5060", "down"],
    ["SRV [BODY] != sip.example.com.:5061", "up"],
    ["MX [BODY] == mx.example.com.", "up"],
    ["MX [BODY] != pat(mx.*)", "down"],
    ["MX [BODY] != pat(old.*)", "up"],
    ["A [DNS_RCODE] == NXDOMAIN", "up"],
    ["MX [DNS_RCODE] == NXDOMAIN", "down"],
    ["A len([BODY]) == 0", "up"],
    ["MX len([BODY]) == 0", "down"],
  ];
  const endpointOf = (text) => {
    const [type, condition] = text.split(/ (.*)/);
    return { url: address, dns: { "query-name": "example.com", "query-type": type }, conditions: [condition] };
  };
  expect(await judged(cases, (texts) => ({ endpoints: texts.map(endpointOf) }))).toEqual(cases);
});

test("Kuma's monitors give Kuma's verdict", async () => {
  const server = await obliging();
  const status = (answer, accepted_statuscodes, more = {}) => ({
    url: urlFor(server, answer),
    accepted_statuscodes,
    ...more,
  });
  const keyword = (body, text, invertKeyword = false) => ({
    type: "keyword",
    url: urlFor(server, body),
    keyword: text,
    invertKeyword,
  });
  const query = (body, jsonPath, jsonPathOperator, expectedValue) => ({
    type: "json-query",
    url: urlFor(server, body),
    jsonPath,
    jsonPathOperator,
    expectedValue,
  });
  const port = (number, upsideDown) => ({ type: "port", hostname: "127.0.0.1", port: number, upsideDown });
  const { port: dnsPort } = await dnsServer(({ name }) => [{ name, type: "A", data: "192.0.2.7" }]);
  const record = (operator, value) => ({
    type: "dns",
    hostname: "example.com",
    dns_resolve_server: "127.0.0.1",
    port: dnsPort,
    conditions: [{ variable: "record", operator, value }],
  });
  const CHECKS = '{"checks":[{"name":"db","ok":true},{"name":"mq","ok":false}]}';
  // prettier-ignore
  const cases = [
    [status(299, ["200-299"]), "up"],
    [status(404, ["200-299"]), "down"],
    [status(401, ["200-299", "401"]), "up"],
    [status(400, ["200-299", "401"]), "down"],
    [status(302, ["200-299"]), "up"],
    [status(302, ["200-299"], { maxredirects: 0 }), "down"],
    [status(302, ["300-399"]), "down"],
    [status(302, ["300-399"], { maxredirects: 0 }), "up"],
    [status(200, ["200-299"], { keyword: "left over from another type" }), "up"],
    [keyword("Welcome", "Welcome"), "up"],
    [keyword("welcome", "Welcome"), "down"],
    [keyword("an error", "error", true), "down"],
    [keyword("fine", "error", true), "up"],
    [keyword("costs ${x}", "${x}"), "up"],
    [keyword('{\n  "status": "ok"\n}', '{"status":"ok"}'), "up"],
    [keyword('{"status": "not ok"}', '"status":"ok"'), "down"],
    [keyword('{"failed": true}', '"failed":true', true), "down"],
    [query('{"status":"ok"}', "status", undefined, "ok"), "up"],
    [query('{"status":"bad"}', "$.status", "==", "ok"), "down"],
    [query('{"a":{"b-c":[1,true]}}', "a.`b-c`[-1]", "==", "true"), "up"],
    [query(CHECKS, "checks[name = 'db'].ok", "==", "true"), "up"],
    [query(CHECKS, 'checks[name="mq"].ok', "==", "true"), "down"],
    [query(CHECKS, "$count(checks)", ">=", "2"), "up"],
    [query(CHECKS, "$count(checks)", ">", "2"), "down"],
    [query('[{"n":5}]', "$[0].n", "<=", "5"), "up"],
    [query('{"n":5}', "n", "<", "5"), "down"],
    [query('{"s":"up"}', "s", "!=", "down"), "up"],
    [query('{"s":null}', "s", "!=", "down"), "down"],
    [query("{}", "s", "!=", "down"), "down"],
    [query('{"s":"all good"}', "s", "contains", "good"), "up"],
    [query("pong", "$", "==", "pong"), "up"],
    [query("no pong", "$", "==", "pong"), "down"],
    [port(server.port, false), "up"],
    [port(server.port, true), "down"],
    [port(await freePort(), true), "up"],
    [record("equals", "192.0.2.7"), "up"],
    [record("starts_with", "192.0.3"), "down"],
  ];
  expect(await judged(cases, backup)).toEqual(cases);
});

test("a Kuma request is sent as it was, once its credentials are stored", async () => {
  const server = await obliging();
  const json = {
    url: `${server.url}/?token=a%2Fb%26c&page=1`,
    method: "PUT",
    body: '{"password":"a\\"b"}',
    headers: '{"X-Api-Key":"key"}',
    authMethod: "basic",
    basic_auth_user: "user",
    basic_auth_pass: "p:${w}",
  };
  const form = { url: `${server.url}/form`, method: "POST", httpBodyEncoding: "form", body: "user=a&password=x%3Dy" };
  const query = JSON.stringify({ query: '{ login(password: "p&q") { ok } }' });
  const graphql = { url: `${server.url}/bot12:AAtoken-0123456789/getMe`, method: "POST", body: query };
  const source = backup([json, form, graphql]);
  const { secrets } = (await importOf(source)).result;
  const env = Object.fromEntries(secrets.map(({ id, value }) => [localVariableOf(id), value]));
  expect(secrets).toHaveLength(7);
  expect(await verdictsOf(source, env)).toEqual(["up", "up", "up"]);
  expect(server.requests.toSorted((a, b) => a.url.length - b.url.length)).toMatchObject([
    { body: form.body, headers: { "content-type": "application/x-www-form-urlencoded" } },
    {
      url: "/?token=a%2Fb%26c&page=1",
      body: json.body,
      headers: {
        authorization: `Basic ${btoa("user:p:${w}")}`,
        "x-api-key": "key",
        "content-type": "application/json",
        accept: expect.stringMatching(/^text\/html/),
      },
    },
    { url: "/bot12:AAtoken-0123456789/getMe", body: query },
  ]);
});

test("a single-canary monitor passes any 2xx or 3xx, follows no redirect, and needs an API's body", async () => {
  const server = await obliging();
  const toNowhere = await httpServer((_request, response) =>
    response.writeHead(302, { Location: urlFor(server, 500) }).end(),
  );
  const cases = [
    [{ url: urlFor(server, 204) }, "up"],
    [{ url: toNowhere.url }, "up"],
    [{ url: urlFor(server, 399) }, "up"],
    [{ url: urlFor(server, 400) }, "down"],
    [{ url: urlFor(server, "<feed/>"), type: "api" }, "up"],
    [{ url: urlFor(server, ""), type: "api" }, "down"],
  ];
  const variablesOf = (monitors) => `variable "monitors" {\n${toTfvars({ default: monitors })}}\n`;
  expect(await judged(cases, variablesOf)).toEqual(cases);
});

test("Gatus's WebSocket, gRPC, STARTTLS, insecure and proxied endpoints", async () => {
  const echo = await webSocketServer((socket) => socket.on("message", (data) => socket.send(`echo ${data}`)));
  const grpc = async (status) => ({
    url: `grpc://127.0.0.1:${(await grpcServer({ "": status })).port}`,
    conditions: ["[BODY].status == SERVING"],
  });
  const privateLeaf = chainOf(mint({ hosts: ["another.test"], issuer: mint(), days: 10 }));
  const { url: secure } = await httpsServer(privateLeaf);
  const mail = `starttls://127.0.0.1:${await listen(new SMTPServer({ ...privateLeaf, disableReverseLookup: true }).on("error", () => {}).server)}`;
  const proxy = await httpServer(({ headers }, response) =>
    response.writeHead(headers["proxy-authorization"] === `Basic ${btoa("me:pass")}` ? 200 : 407).end(),
  );
  const closed = `http://127.0.0.1:${await freePort()}`;
  const cases = [
    [{ url: echo.url, body: "hello", conditions: ["[BODY] == pat(*echo hello*)"] }, "up"],
    [{ url: echo.url, body: "hello", conditions: ["[BODY] == pat(*bye*)"], client: { timeout: "500ms" } }, "down"],
    [await grpc("SERVING"), "up"],
    [await grpc("NOT_SERVING"), "down"],
    [{ url: secure, client: { insecure: true } }, "up"],
    [{ url: secure }, "down"],
    [{ url: mail, client: { insecure: true }, conditions: ["[CERTIFICATE_EXPIRATION] > 48h"] }, "up"],
    [{ url: mail, client: { insecure: true }, conditions: ["[CERTIFICATE_EXPIRATION] > 480h"] }, "down"],
    [{ url: closed, client: { "proxy-url": proxy.url.replace("//", "//me:${PROXY_PASSWORD}@") } }, "up"],
  ];
  const endpoints = cases.map(([given]) => ({ conditions: ["[STATUS] == 200"], ...given }));
  const verdicts = await verdictsOf({ endpoints }, { PERCH_SECRET_PERCH_PROXY_PASSWORD: "pass" });
  expect(cases.map(([given], index) => [given, verdicts[index]])).toEqual(cases);
});
