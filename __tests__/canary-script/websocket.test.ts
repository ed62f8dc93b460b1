import { createHash } from "node:crypto";
import { chainOf, mint } from "../support/certificates";
import { eventually } from "../support/processes";
import { tcpServer, urlServing } from "../support/raw-servers";
import { webSocketServer } from "../support/realtime-servers";
import { skippingClock } from "../support/skipping-clock";
import {
  casesOf,
  down,
  EVERY_WAY,
  ONE_WAY,
  runMonitors,
  runMonitorsInBundle,
  testCases,
  UP,
} from "../support/verdicts";

const root = mint();
const trusting = { ca_certificate: root.cert };
const chain = (more = {}) => chainOf(mint({ hosts: ["127.0.0.1"], issuer: root, ...more }));
const echo = (socket) => socket.on("message", (data) => socket.send(`echo ${data}`));
const expecting = async (onConnection, more = {}) => ({
  ...(await webSocketServer(onConnection)),
  expected_response: "pong",
  ...more,
});
const pageAt = async (...answer) => ({ type: "websocket", url: (await urlServing(...answer)).replace("http", "ws") });

testCases(EVERY_WAY, {
  "a handshake is enough, and ends with a normal close": async () => {
    let code;
    const monitor = await webSocketServer((socket) => socket.on("close", (sent) => (code = sent)));
    return [monitor, UP, async () => expect(await eventually(() => code)).toBe(1000)];
  },
  "sends text and reads the answer": async () => [
    await expecting(echo, { send_data: "pïng", expected_response: "echo pïng" }),
    UP,
  ],
  "a long message": async () => [await expecting(echo, { send_data: `${"x".repeat(70_000)}pong` }), UP],
  "a greeting is passed over": async () => [
    await expecting((socket) => echo(socket).send("welcome"), { send_data: "pong" }),
    UP,
  ],
  "a message in fragments, with a ping between them": async () => [
    await expecting((socket) => {
      socket.send("po", { fin: false });
      socket.once("pong", () => socket.send("ng")).ping();
    }),
    UP,
  ],
  "a binary message": async () => [await expecting((socket) => socket.send(Buffer.from("pong"))), UP],
  "the answer, and a close at once": async () => [
    await expecting((socket) => (socket.send("pong"), socket.close())),
    UP,
  ],
  "the wrong answer": async () => [
    await expecting((socket) => socket.send("busy"), { timeout_ms: 2000 }),
    down('no message contained the expected text in time: the last message was "busy"'),
  ],
  "no answer": async () => [await expecting(() => {}, { timeout_ms: 500 }), down(/sent no message|timed out/)],
  "a close in place of an answer": async () => [
    await expecting((socket) => socket.close(1008, "pong is forbidden")),
    down("closed the WebSocket before the expected message: code 1008 pong is forbidden"),
  ],
  "a dropped connection": async () => [await expecting((socket) => socket.terminate()), down(/closed/)],
  "a message over the limit": async () => [
    await expecting((socket) => socket.send(`pong${"x".repeat(2 ** 21)}`)),
    down("too large"),
  ],
  "the path, the headers and the URL's credentials are sent": async () => {
    let request;
    const { url } = await webSocketServer((_socket, received) => (request = received));
    const headers = { Origin: "https://shop.test", "Sec-WebSocket-Protocol": "graphql-ws" };
    const sent = {
      origin: "https://shop.test",
      "sec-websocket-protocol": "graphql-ws",
      authorization: `Basic ${btoa("me:p@ss")}`,
    };
    const monitor = { type: "websocket", url: `${url.replace("//", "//me:p%40ss@")}/live?room=1`, headers };
    return [
      monitor,
      UP,
      () => expect({ url: request.url, ...request.headers }).toMatchObject({ url: "/live?room=1", ...sent }),
    ];
  },
  "a credential that the server echoes is masked": async () => [
    await expecting((socket, { headers }) => socket.close(1008, headers["x-api-key"]), {
      headers: { "X-API-Key": "made-up-key" },
    }),
    down("code 1008 ***"),
  ],
  "a client that is turned away": async () => [
    await webSocketServer(undefined, { verifyClient: () => false }),
    down(/HTTP 401.*credentials/),
  ],
  "a page is no WebSocket": async () => [await pageAt("ok"), down("HTTP 200 OK in place of a WebSocket handshake")],
  "a bot challenge is named": async () => [
    await pageAt("", { "cf-mitigated": "challenge" }, 403),
    down("a bot challenge from Cloudflare"),
  ],
  "the trace has the request and its status": async () => {
    const monitor = await pageAt("", {}, 404);
    const hop = { method: "GET", url: `${monitor.url}/`, status: 404, httpVersion: "1.1" };
    return [monitor, down("HTTP 404"), ({ trace }) => expect(trace).toMatchObject([{ hops: [hop] }])];
  },
  "a subprotocol that the server does not take": async () => [
    {
      ...(await webSocketServer(undefined, { handleProtocols: () => false })),
      headers: { "Sec-WebSocket-Protocol": "mqtt" },
    },
    down("accepted none of the subprotocols"),
  ],
  "the second of two subprotocols": async () => [
    {
      ...(await webSocketServer(undefined, { handleProtocols: () => "mqtt" })),
      headers: { "Sec-WebSocket-Protocol": "stomp, mqtt" },
    },
    UP,
  ],
  "a redirect is not followed": async () => [await pageAt("", { location: "/live" }, 302), down("use the final URL")],
  wss: async () => [
    { ...(await webSocketServer(echo, { chain: chain() })), ...trusting, send_data: "a", expected_response: "echo a" },
    UP,
  ],
  "an untrusted certificate": async () => [await webSocketServer(echo, { chain: chain() }), down("not trusted")],
  "a certificate near its end": async () => [
    {
      ...(await webSocketServer(echo, { chain: chain({ days: 3 }) })),
      ...trusting,
      assertions: [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", value: 14 }],
    },
    down("expiry must be more than"),
  ],
  "connect_to keeps the name": async () => {
    const { url } = await webSocketServer(echo, { chain: chain({ hosts: ["missing.test"] }) });
    return [
      { type: "websocket", url: url.replace("127.0.0.1", "missing.test"), connect_to: "127.0.0.1", ...trusting },
      UP,
    ];
  },
});

const RIGHT = "Upgrade: websocket\r\nSec-WebSocket-Accept: ACCEPT\r\n\r\n";

testCases(
  ONE_WAY,
  casesOf(
    [
      ["a message in the same packet as the handshake", `${RIGHT}\x81\x04pong`, UP],
      ["a wrong accept value", `${RIGHT.replace("ACCEPT", "AAAA")}\x81\x04pong`, down("Sec-WebSocket-Accept")],
      ["another protocol", RIGHT.replace("websocket", "h2c"), down("another protocol")],
      ["an extension that was not offered", `Sec-WebSocket-Extensions: x\r\n${RIGHT}`, down("not offered")],
      ["a subprotocol that was not offered", `Sec-WebSocket-Protocol: x\r\n${RIGHT}`, down("not offered")],
      ["a sloppy head", `Served by: a\n${RIGHT}\x81\x04pong`, UP],
      ["an invalid frame", `${RIGHT}\xff\x04pong`, down("invalid")],
    ],
    async (rest, verdict) => {
      const { port } = await tcpServer((socket) =>
        socket.once("data", (request) => {
          const [, key] = /Sec-WebSocket-Key: (\S+)/.exec(request);
          const accept = createHash("sha1").update(`${key}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`).digest("base64");
          socket.write(`HTTP/1.1 101 Switching\r\nConnection: Upgrade\r\n${rest.replace("ACCEPT", accept)}`, "latin1");
        }),
      );
      return [{ type: "websocket", url: `ws://127.0.0.1:${port}`, expected_response: "pong" }, verdict];
    },
  ),
);

test("a secret in the URL is sent, and masked when the server echoes it", async () => {
  const { url } = await webSocketServer((socket, request) => socket.close(1008, request.url));
  const monitor = { name: "live", type: "websocket", url: `${url}/?key=\${AWS_SSM:key}`, expected_response: "pong" };
  const { results, log } = await runMonitors([monitor], { secrets: { PERCH_SECRET_KEY: "hunter2hunter2" } });
  expect(results.live).toMatchObject(down("code 1008 /?key=***"));
  expect(JSON.stringify([results, log])).not.toContain("hunter2");
});

test("the deployed bundle carries a value from one WebSocket to the next", async () => {
  const first = await webSocketServer((socket) => socket.send('{"room":"a?b"}'));
  const { url } = await webSocketServer((socket, request) => socket.send(request.url));
  const { results } = await runMonitorsInBundle([
    { name: "lobby", ...first, extractors: [{ name: "room", path: "$.room" }] },
    { name: "room", type: "websocket", url: `${url}/rooms/\${room}`, expected_response: "/rooms/a%3Fb" },
  ]);
  expect(results).toMatchObject({ lobby: UP, room: UP });
});

test("a 429 waits for Retry-After", async () => {
  const askedAt = [];
  const verifyClient = (_info, done) => done(askedAt.push(skippingClock.now()) > 1, 429, "", { "Retry-After": "3" });
  const monitor = { name: "live", ...(await webSocketServer(undefined, { verifyClient })), retries: 1 };
  expect((await runMonitors([monitor])).results.live).toMatchObject(UP);
  expect(askedAt[1] - askedAt[0]).toBeGreaterThan(2900);
});
