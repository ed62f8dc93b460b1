import http2 from "node:http2";
import { createServer } from "node:net";
import tls from "node:tls";
import { gzipSync } from "node:zlib";
import { chainOf, httpsServer, mint } from "../support/certificates";
import { tempFolder } from "../support/files";
import { listen } from "../support/servers";
import { casesOf, down, EVERY_WAY, runMonitorsInBundle, testCases, UP } from "../support/verdicts";

const certificate = mint({ hosts: ["127.0.0.1"] });
const trusting = { ca_certificate: certificate.cert };
const fine = (_request, response) => response.end("fine");
const wantsFine = { body_contains: "fine" };
const { NGHTTP2_CANCEL, NGHTTP2_INTERNAL_ERROR, NGHTTP2_NO_ERROR } = http2.constants;
// These end the whole session for a wrong length, which some builds of Node never report: nodejs/node#62867.
const maySwallowProtocolErrors = /^1\.6[78]\./.test(process.versions.nghttp2);

async function http2Server(respond = fine, { secure = true, ...options } = {}) {
  const requests = [];
  const server = secure ? http2.createSecureServer({ ...chainOf(certificate), ...options }) : http2.createServer();
  server.on("request", (request, response) => {
    const chunks = [];
    request.stream?.on("error", () => {});
    request.on("data", (chunk) => chunks.push(chunk));
    request.on("end", () => {
      requests.push({ ...request.headers, version: request.httpVersion, body: Buffer.concat(chunks).toString() });
      respond(request, response);
    });
  });
  return { url: `${secure ? "https" : "http"}://127.0.0.1:${await listen(server)}`, requests };
}

/** Agrees to h2 when it is offered, and otherwise finishes the handshake with no protocol and calls `refuse`. */
async function lateRefuser(refuse) {
  const inner = http2.createServer(fine);
  const agreeing = tls.createServer({ ...chainOf(certificate), ALPNProtocols: ["h2"] }, (socket) =>
    inner.emit("connection", socket),
  );
  const refusing = tls.createServer(chainOf(certificate), (socket) =>
    socket.on("error", () => {}).once("data", () => refuse(socket)),
  );
  const front = createServer((socket) =>
    socket.once("data", (hello) => {
      socket.pause().unshift(hello);
      (hello.includes("\x02h2") ? agreeing : refusing).emit("connection", socket);
    }),
  );
  return `https://127.0.0.1:${await listen(front)}`;
}

const versionsSeen = (server, versions) => () =>
  expect(server.requests.map(({ version }) => version)).toEqual(versions);
const partThen = (end) => (_request, response) =>
  response.write("fine", () => setTimeout(() => end(response.stream), 50));

testCases(EVERY_WAY, {
  "a server with only HTTP/2 is up": async () => {
    const server = await http2Server();
    return [{ url: server.url, ...trusting, ...wantsFine }, { ...UP, attempts: 1 }, versionsSeen(server, ["2.0"])];
  },
  "and so is one without TLS": async () => [
    { url: (await http2Server(fine, { secure: false })).url, ...wantsFine },
    UP,
  ],
  ...casesOf(
    [
      ["one that hangs up on HTTP/1.1 after the handshake", (socket) => socket.end()],
      ["one that answers it with 505", (socket) => socket.end("HTTP/1.1 505 No\r\n\r\n")],
      ["one that answers it with 403", (socket) => socket.end("HTTP/1.0 403 Forbidden\r\n\r\nMissing ALPN Protocol")],
    ],
    async (refuse) => [{ url: await lateRefuser(refuse), ...trusting, ...wantsFine }, UP],
  ),
  "a 505 that the monitor expects is the answer": async () => [
    { url: await lateRefuser((socket) => socket.end("HTTP/1.1 505 No\r\n\r\n")), ...trusting, expect_status: 505 },
    UP,
  ],
  "a 505 from a server without HTTP/2 stays the reason": async () => {
    const server = await httpsServer(chainOf(certificate), (_request, response) => response.writeHead(505).end());
    return [{ url: server.url, ...trusting }, down("HTTP 505"), () => expect(server.requests).toHaveLength(1)];
  },
  "a POST arrives once, with its body and headers": async () => {
    const server = await http2Server();
    const headers = { Host: "127.0.0.1:1", Connection: "keep-alive", "X-Name": "a" };
    return [
      {
        url: `${server.url}/a?b`,
        ...trusting,
        http_method: "POST",
        body: "né",
        headers,
        authentication: { type: "BEARER", token: "t" },
      },
      UP,
      () =>
        expect(server.requests).toMatchObject([
          {
            ":method": "POST",
            ":path": "/a?b",
            ":authority": "127.0.0.1:1",
            "x-name": "a",
            authorization: "Bearer t",
            body: "né",
          },
        ]),
    ];
  },
  ...casesOf(
    [
      ["a server with both is asked over HTTP/1.1", {}, "1.1"],
      ["unless the monitor insists on HTTP/2", { http_version: "2" }, "2.0"],
      ["which may be written as a number", { http_version: 2 }, "2.0"],
    ],
    async (settings, version) => {
      const server = await http2Server(fine, { allowHTTP1: true });
      return [{ url: server.url, ...trusting, ...settings }, UP, versionsSeen(server, [version])];
    },
  ),
  "insisting on HTTP/2 fails a server without it, and sends nothing": async () => {
    const server = await httpsServer(chainOf(certificate));
    return [
      { url: server.url, ...trusting, http_version: "2" },
      down("does not offer HTTP/2"),
      () => expect(server.requests).toEqual([]),
    ];
  },
  "insisting on HTTP/1.1 fails a server without it": async () => [
    { url: (await http2Server()).url, ...trusting, http_version: "1.1" },
    down("speaks only HTTP/2"),
  ],
  "the certificate is still checked": async () => [
    { url: (await http2Server()).url, http_version: "2" },
    down("self-signed"),
  ],
  ...casesOf(
    [
      ["a 503", (_request, response) => response.writeHead(503).end(), {}, down("HTTP 503")],
      [
        "HEAD with a length",
        (_request, response) => response.writeHead(200, { "content-length": 9 }).end(),
        { http_method: "HEAD" },
        UP,
      ],
      [
        "gzip",
        (_request, response) => response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync("fine")),
        wantsFine,
        UP,
      ],
      ["a large body", (_request, response) => response.end("fine".padStart(3_000_000)), wantsFine, UP],
      [
        "early hints",
        (request, response) => (response.writeEarlyHints({ link: "</a>; rel=preload" }), fine(request, response)),
        wantsFine,
        UP,
      ],
      [
        "a cookie gate",
        ({ headers }, response) =>
          headers.cookie === "a=1; b=2"
            ? response.end("fine")
            : response.writeHead(302, { location: "/", "set-cookie": ["a=1", "b=2"] }).end(),
        wantsFine,
        UP,
      ],
      [
        "a repeated header",
        (_request, response) => response.writeHead(200, { "x-a": ["1", "2"] }).end(),
        { assertions: [{ type: "HEADER", header_name: "X-A", operator: "EQUALS", value: "2" }] },
        UP,
      ],
      ["a reset before the answer", ({ stream }) => stream.close(NGHTTP2_INTERNAL_ERROR), {}, down("broke off")],
      ["a quiet reset before the answer", ({ stream }) => stream.close(NGHTTP2_NO_ERROR), {}, down("broke off")],
      ["a reset mid-body", partThen((stream) => stream.destroy(new Error("crash"))), wantsFine, down("mid-body")],
      ["a quiet reset mid-body", partThen((stream) => stream.destroy()), wantsFine, down("mid-body")],
      [
        "a lost connection mid-body",
        partThen((stream) => stream.session.destroy(new Error("crash"), NGHTTP2_CANCEL)),
        wantsFine,
        down("mid-body"),
      ],
      [
        "a connection closed quietly mid-body",
        partThen((stream) => stream.session.destroy()),
        wantsFine,
        down("mid-body"),
      ],
      [
        "an empty body",
        (_request, response) => response.end(),
        { assertions: [{ type: "BODY", operator: "EXISTS", value: false }] },
        UP,
      ],
      [
        "trailers",
        (request, response) => (response.addTrailers({ "x-sum": "1" }), fine(request, response)),
        wantsFine,
        UP,
      ],
      [
        "fewer bytes than declared",
        (_request, response) => response.writeHead(200, { "content-length": 9 }).end("fine"),
        { ...wantsFine, timeout_ms: 3000 },
        down(maySwallowProtocolErrors ? /mid-body|broke off|timed out .* reading the body/ : /mid-body|broke off/),
      ],
      ["silence", () => {}, { timeout_ms: 1000 }, down("timed out")],
    ].map(([title, ...rest]) => [`over HTTP/2, ${title}`, ...rest]),
    async (respond, settings, verdict) => [
      { url: (await http2Server(respond)).url, ...trusting, ...settings },
      verdict,
    ],
  ),
});

test("when executeHttpStep's request is refused for want of HTTP/2, a passing step follows", async () => {
  // Trusted by the process, since a monitor with ca_certificate would not go through the runtime.
  const env = { NODE_EXTRA_CA_CERTS: `${tempFolder({ "ca.pem": certificate.cert })}/ca.pem` };
  const urls = [(await http2Server()).url, await lateRefuser((socket) => socket.end())];
  const monitors = urls.map((url, index) => ({ name: `m${index}`, url, ...wantsFine }));
  const { results, samples } = await runMonitorsInBundle(monitors, { stepMode: "sequential", env });
  expect(results).toMatchObject({ m0: UP, m1: UP });
  expect(samples.filter(({ name }) => name in results).map(({ kind, passed }) => [kind, passed])).toEqual([
    ["http", false],
    ["step", true],
    ["http", false],
    ["step", true],
  ]);
});
