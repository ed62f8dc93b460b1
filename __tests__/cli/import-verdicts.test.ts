import dgram from "node:dgram";
import http from "node:http";
import net from "node:net";
import { decode, encode } from "dns-packet";
import { atEnd } from "../support/cleanup";
import { tempFolder } from "../support/files";
import { perch } from "../support/processes";
import { freePort, httpServer, listen } from "../support/servers";

/** Imports the source, checks the result, and gives each monitor's status in order. */
async function verdictsOf(source, env = {}) {
  const cwd = tempFolder({ source });
  expect(await perch(["import", "source", "--output", "terraform.tfvars.json"], { cwd })).toMatchObject({ code: 0 });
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
  const sockets = http.createServer((_request, response) => response.end());
  sockets.on("upgrade", (_request, socket) =>
    socket.write("HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n\r\n"),
  );
  const cases = [
    [`tcp://${pong}`, "[CONNECTED] == true", "up"],
    [`tcp://${closed}`, "[CONNECTED] == true", "down"],
    [`tcp://${closed}`, "[CONNECTED] == false", "up"],
    [`tcp://${pong}`, "[BODY] == +PONG", "up"],
    [`tcp://${pong}`, "[BODY] != +PONG", "down"],
    [`tcp://${pong}`, "[BODY] == pat(*ERR*)", "down"],
    [`ssh://${ssh}`, "[CONNECTED] == true", "up"],
    [`ssh://${pong}`, "[CONNECTED] == true", "down"],
    [`ws://127.0.0.1:${await listen(sockets)}`, "[CONNECTED] == true", "up"],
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
