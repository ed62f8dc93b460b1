import http2 from "node:http2";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { tcpServer } from "../support/raw-servers";
import { grpcServer } from "../support/realtime-servers";
import { httpServer, listen } from "../support/servers";
import { skippingClock } from "../support/skipping-clock";
import { casesOf, down, EVERY_WAY, ONE_WAY, runMonitors, testCases, UP } from "../support/verdicts";

const root = mint();
const trusting = { ca_certificate: root.cert };
const chain = (more = {}) => chainOf(mint({ hosts: ["127.0.0.1", "rpc.test"], issuer: root, ...more }));
const LONG_NAME = `shop.${"é".repeat(100)}`;
const HEALTH = { "": "SERVING", orders: "SERVING", mail: "NOT_SERVING", cache: "UNKNOWN", [LONG_NAME]: "SERVING" };
const expiry = { assertions: [{ type: "CERTIFICATE_EXPIRY", operator: "GREATER_THAN", value: 14 }] };
const plainly = ({ port }) => ({ type: "grpc", hostname: "127.0.0.1", port, tls: false });

testCases(EVERY_WAY, {
  ...casesOf(
    [
      ["the whole server", undefined, UP],
      ["a service that is serving", "orders", UP],
      ["a service with a long name", LONG_NAME, UP],
      ["a service that is not serving", "mail", down("health as NOT_SERVING", {})],
      ["a service of unknown health", "cache", down("health as UNKNOWN")],
      ["a service that does not exist", "typo", down(/NOT_FOUND.*Check service/)],
    ],
    async (service, verdict) => [{ ...(await grpcServer(HEALTH)), service }, verdict],
  ),
  "no health service": async () => [await grpcServer(undefined), down(/UNIMPLEMENTED.*Register/)],
  "TLS is the default": async () => [
    { ...(await grpcServer(HEALTH, { chain: chain() })), tls: undefined, ...trusting, ...expiry },
    UP,
  ],
  "an untrusted certificate": async () => [await grpcServer(HEALTH, { chain: chain() }), down("not trusted")],
  "a certificate near its end": async () => [
    { ...(await grpcServer(HEALTH, { chain: chain({ days: 3 }) })), ...trusting, ...expiry },
    down("expiry must be more than"),
  ],
  "a client certificate": async () => {
    const { cert, key } = mint({ hosts: ["perch"], issuer: root });
    const monitor = await grpcServer(HEALTH, { chain: chain(), clientCa: root.cert });
    return [{ ...monitor, ...trusting, client_certificate: { certificate: cert, private_key: key } }, UP];
  },
  "no client certificate": async () => [
    { ...(await grpcServer(HEALTH, { chain: chain(), clientCa: root.cert })), ...trusting },
    down(/client certificate|closed before an answer/),
  ],
  "TLS to a plain port": async () => [
    { ...(await grpcServer(HEALTH)), tls: true },
    down(/does not speak TLS|closed before an answer/),
  ],
  "plain text to a TLS port": async () => [
    { ...(await grpcServer(HEALTH, { chain: chain() })), tls: false },
    down(/Check port and tls|closed before an answer/),
  ],
  "an HTTP/1.1 server": async () => [plainly(await httpServer()), down("Check port and tls")],
  "an HTTPS server without HTTP/2": async () => [
    { ...plainly(await httpsServer(chain())), tls: true, ...trusting },
    down("speaks none of the protocols"),
  ],
  "headers are metadata, and Host is the authority": async () => {
    const calls = [];
    const headers = { Authorization: "Bearer abc", Host: "orders.test", Connection: "close" };
    const seen = () => expect(calls).toMatchObject([{ authorization: "Bearer abc", host: "orders.test" }]);
    return [{ ...(await grpcServer(HEALTH, { calls })), headers }, UP, seen];
  },
  "connect_to keeps the name": async () => {
    const calls = [];
    const monitor = await grpcServer(HEALTH, { chain: chain({ hosts: ["missing.test"] }), calls });
    const seen = () => expect(calls[0].host).toBe(`missing.test:${monitor.port}`);
    return [{ ...monitor, ...trusting, hostname: "missing.test", connect_to: "127.0.0.1" }, UP, seen];
  },
  "too slow": async () => [
    { ...(await grpcServer(HEALTH)), assertions: [{ type: "RESPONSE_TIME", operator: "LESS_THAN", value: 1 }] },
    down("RESPONSE_TIME"),
  ],
  silence: async () => [{ ...plainly(await tcpServer(() => {})), timeout_ms: 300 }, down("timed out")],
});

// What proxies and broken servers send, which the real server cannot be made to.
const answering =
  (hex, trailers, headers = {}) =>
  (stream) => {
    stream.respond({ ":status": 200, "content-type": "application/grpc", ...headers }, { waitForTrailers: !!trailers });
    stream.on("wantTrailers", () => stream.sendTrailers(trailers)).end(Buffer.from(hex, "hex"));
  };
const [SERVING, OK] = ["00000000020801", { "grpc-status": "0" }];

testCases(
  ONE_WAY,
  casesOf(
    [
      ["a field that a later version adds", answering("000000000408011001", OK), UP],
      ["an empty message", answering("0000000000", OK), down("health as UNKNOWN")],
      ["no message", answering("", OK), down("not a gRPC health status")],
      ["a message cut short", answering("00000000040801", OK), down("not a gRPC health status")],
      ["SERVING with no status", answering(SERVING, undefined), down("no gRPC status")],
      [
        "SERVING and then an error",
        answering(SERVING, { "grpc-status": "14", "grpc-message": "no%20upstream" }),
        down("UNAVAILABLE: no upstream. Check the server's log", { kind: "server_error" }),
      ],
      ["a proxy's error page", answering("3c68313e", undefined, { ":status": 502 }), down("HTTP 502")],
      [
        "a bot challenge",
        answering("", undefined, { ":status": 403, "cf-mitigated": "challenge" }),
        down("a bot challenge from Cloudflare", { trace: [{ hops: [{ status: 403, httpVersion: "2" }] }] }),
      ],
      ["a refused stream", (stream) => stream.close(http2.constants.NGHTTP2_REFUSED_STREAM), down("without an answer")],
      ["a dropped connection", (stream) => stream.session.destroy(), down(/without an answer|before an answer/)],
      ["a flood", answering("00".repeat(100_000), OK), down("too large")],
    ],
    async (respond, verdict) => {
      const server = http2.createServer().on("stream", (stream) => respond(stream.on("error", () => {}).resume()));
      return [plainly({ port: await listen(server) }), verdict];
    },
  ),
);

test("NOT_SERVING is retried, and an unknown service is not", async () => {
  const monitor = { ...(await grpcServer(HEALTH)), retries: 1 };
  const { results } = await runMonitors(["mail", "typo"].map((service) => ({ ...monitor, name: service, service })));
  expect(results).toMatchObject({ mail: { attempts: 2 }, typo: { attempts: 1 } });
});

test("a 429 waits for Retry-After", async () => {
  const askedAt = [];
  const refuse = answering("", undefined, { ":status": 429, "retry-after": "3" });
  const server = http2
    .createServer()
    .on("stream", (stream) =>
      (askedAt.push(skippingClock.now()) > 1 ? answering(SERVING, OK) : refuse)(stream.resume()),
    );
  const monitor = { name: "rpc", ...plainly({ port: await listen(server) }), retries: 1 };
  expect((await runMonitors([monitor])).results.rpc).toMatchObject(UP);
  expect(askedAt[1] - askedAt[0]).toBeGreaterThan(2900);
});

test("a credential that the server echoes is masked", async () => {
  const server = http2
    .createServer()
    .on("stream", (stream, { authorization }) =>
      stream.resume().respond({ "grpc-status": "16", "grpc-message": `bad ${authorization}` }, { endStream: true }),
    );
  const monitor = {
    name: "rpc",
    ...plainly({ port: await listen(server) }),
    headers: { Authorization: "made-up-token" },
  };
  expect((await runMonitors([monitor])).results.rpc).toMatchObject(
    down("UNAUTHENTICATED: bad ***. Check the credentials"),
  );
});
