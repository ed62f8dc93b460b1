import { rawUrl, tcpServer, urlServing } from "../support/raw-servers";
import { httpServer } from "../support/servers";
import { casesOf, down, EVERY_WAY, testCases, UP } from "../support/verdicts";

const OK = "HTTP/1.1 200 OK\r\n";
const FINE = "Content-Length: 4\r\n\r\nfine";
const wantsFine = { body_contains: "fine" };
const isFine = { assertions: [{ type: "BODY", operator: "EQUALS", value: "fine" }] };
const wantsNoLink = {
  ...wantsFine,
  assertions: [{ type: "HEADER", header_name: "Link", operator: "EXISTS", value: false }],
};
const tolerant = { ...wantsFine, allow_malformed_headers: true };

const failingOnce = (fail) =>
  httpServer((request, response, count) => (count === 1 ? fail(request, response) : response.end()));

const endless = () =>
  httpServer((_request, response) => {
    const drip = setInterval(() => response.write("fine "), 20);
    response.on("close", () => clearInterval(drip));
  });

testCases(EVERY_WAY, {
  ...casesOf(
    [
      ["502 once is up, with one passing sample", 502],
      ["429 once is up, with one passing sample", 429],
    ],
    async (status) => [
      { url: (await failingOnce((_request, response) => response.writeHead(status).end())).url, retries: 2 },
      { ...UP, attempts: 2 },
      (_result, samples = [true]) => expect(samples).toEqual([true]),
    ],
  ),
  "a reset once is up, with one passing sample": async () => [
    { url: (await failingOnce(({ socket }) => socket.resetAndDestroy())).url, retries: 2 },
    { ...UP, attempts: 2 },
    (_result, samples = [true]) => expect(samples.filter(Boolean)).toHaveLength(1),
  ],
  "a reset ends a body that has neither a length nor chunks": async () => {
    const { port } = await tcpServer((socket) =>
      socket.once("data", () => socket.write(`${OK}\r\nfine`, () => setTimeout(() => socket.resetAndDestroy(), 200))),
    );
    return [{ url: `http://127.0.0.1:${port}`, ...wantsFine }, UP];
  },
  "404 is not tried again": async () => [
    { url: await urlServing("", {}, 404), retries: 2 },
    down("HTTP 404 Not Found", { attempts: 1 }),
  ],
  "POST is not tried again unless asked": async () => [
    { url: await urlServing("", {}, 503), http_method: "POST", retries: null },
    down("HTTP 503", { attempts: 1 }),
  ],
  "an endless body is up when only the status matters": async () => [{ url: (await endless()).url }, UP],
  "an endless body fails a body check at the deadline": async () => [
    { url: (await endless()).url, ...wantsFine, timeout_ms: 500 },
    down("timed out after 500 ms"),
  ],
  "a slow answer is degraded": async () => [
    {
      url: (await httpServer((_request, response) => setTimeout(() => response.end(), 200))).url,
      degraded_after_ms: 1,
    },
    { status: "degraded", reason: "slower than 1 ms" },
  ],

  ...casesOf(
    [
      ["HEAD with a length is up at once", `${OK}Content-Length: 100\r\n\r\n`, { http_method: "HEAD" }],
      ["HEAD answered with a body is up", OK + FINE, { http_method: "HEAD" }],
      ["204 is up at once", "HTTP/1.1 204 No Content\r\nContent-Type: application/json\r\n\r\n", { type: "api" }],
      [
        "304 with a length is up at once",
        "HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n",
        { expect_status: 304 },
      ],
      ["a whole body is up at once", OK + FINE, wantsFine],
    ],
    async (text, settings) => [{ url: await rawUrl(text, { staysOpen: true }), ...settings }, UP],
  ),

  ...casesOf(
    [
      ["a 20,000-byte header", `${OK}X-Big: ${"a".repeat(20_000)}\r\n${FINE}`, wantsFine, UP],
      [
        "a header that comes after 3,000 others",
        `${OK}${"X-Filler: a\r\n".repeat(3000)}X-Error: yes\r\n${FINE}`,
        { assertions: [{ type: "HEADER", header_name: "X-Error", operator: "EXISTS", value: false }] },
        down("HEADER assertion failed"),
      ],
      ["headers past the limit", `${OK}X-Big: ${"a".repeat(300_000)}\r\n${FINE}`, {}, down("larger than 256 KiB")],
      ["a control byte in a header", `${OK}X-Odd: a\x01b\r\n${FINE}`, {}, down("malformed header")],
      ["a control byte in a header, tolerated", `${OK}X-Odd: a\x01b\r\n${FINE}`, tolerant, UP],
      ["bare line feeds, tolerated", "HTTP/1.1 200 OK\nContent-Length: 4\n\nfine", tolerant, UP],
      ["a folded header, tolerated", `${OK}X-Long: a\r\n b\r\n${FINE}`, tolerant, UP],
      ["two lengths that differ", `${OK}Content-Length: 2\r\n${FINE}`, {}, down("malformed header")],
      ["no reason phrase", `HTTP/1.1 200\r\n${FINE}`, wantsFine, UP],
      ["HTTP/1.0, ended by the close", "HTTP/1.0 200 OK\r\n\r\nfine", wantsFine, UP],
      ["a status with no name", `HTTP/1.1 599 Odd\r\n${FINE}`, {}, down(/^HTTP 599\. Look at the server's log\.$/)],
      ["another protocol", "SSH-2.0-OpenSSH_9.2\r\n", {}, down("is not HTTP")],
      ["a close with no answer", "", {}, down("closed before an answer")],
      ["a close inside the headers", `${OK}Content-Le`, {}, down("closed before an answer")],
      ["fewer bytes than declared", `${OK}Content-Length: 100\r\n\r\nis fine`, wantsFine, down("closed mid-body")],
      ["fewer bytes than declared, when only the status matters", `${OK}Content-Length: 100\r\n\r\nis fine`, {}, UP],
      ["more bytes than declared", `${OK}${FINE} and more`, wantsFine, UP],
      ["a second response", `${OK}${FINE}HTTP/1.1 500 Oops\r\nContent-Length: 3\r\n\r\nbad`, isFine, UP],
      [
        "a second response that has the keyword",
        `${OK}Content-Length: 2\r\n\r\nno${OK}${FINE}`,
        wantsFine,
        down("does not contain"),
      ],
      [
        "a trailer, which is no header",
        `${OK}Transfer-Encoding: chunked\r\n\r\n4\r\nfine\r\n0\r\nLink: a\r\n\r\n`,
        wantsNoLink,
        UP,
      ],
      [
        "103 with many headers",
        `HTTP/1.1 103 Early Hints\r\n${"Link: a\r\n".repeat(100)}\r\n${OK}${FINE}`,
        wantsNoLink,
        UP,
      ],
      [
        "chunks that split the keyword, with an extension and a trailer",
        `${OK}Transfer-Encoding: chunked\r\n\r\n2;a=b\r\nfi\r\n2\r\nne\r\n0\r\nX-Sum: 1\r\n\r\n`,
        wantsFine,
        UP,
      ],
      ["no last chunk", `${OK}Transfer-Encoding: chunked\r\n\r\n4\r\nfine\r\n`, wantsFine, down("closed mid-body")],
      ["a broken chunk", `${OK}Transfer-Encoding: chunked\r\n\r\n4\r\nfine\r\nzz\r\n`, wantsFine, down("mid-body")],
      ["100, unasked", `HTTP/1.1 100 Continue\r\n\r\n${OK}${FINE}`, wantsFine, UP],
      [
        "102 and 103 before 200",
        `HTTP/1.1 102 Processing\r\n\r\nHTTP/1.1 103 Early Hints\r\nLink: </a.css>\r\n\r\n${OK}${FINE}`,
        wantsNoLink,
        UP,
      ],
      ["103 before 500", `HTTP/1.1 103 Early Hints\r\n\r\nHTTP/1.1 500 Oops\r\n${FINE}`, {}, down("HTTP 500")],
      ["103 and nothing more", "HTTP/1.1 103 Early Hints\r\n\r\n", {}, down("closed before an answer")],
      [
        "101, unasked",
        "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n",
        { retries: 1 },
        down("unexpected HTTP 101", { attempts: 1 }),
      ],
      [
        "101, asked for",
        "HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\r\n",
        { headers: { Connection: "Upgrade", Upgrade: "websocket" }, expect_status: 101 },
        UP,
      ],
    ],
    async (text, settings, verdict) => [{ url: await rawUrl(text), ...settings }, verdict],
  ),

  ...casesOf(
    [
      ["an api whose JSON parses", '{"a":1}', "application/json", UP],
      ["an api whose JSON does not", '{"a":', "application/json; charset=utf-8", down("not valid JSON")],
      ["an api with an empty JSON body", "", "application/json", down("not valid JSON")],
      ["an api with a +json type", "<html>", "application/problem+json", down("not valid JSON")],
      ["an api that does not claim JSON", "pong", "text/plain", UP],
    ],
    async (body, type, verdict) => [{ type: "api", url: await urlServing(body, { "Content-Type": type }) }, verdict],
  ),
});
