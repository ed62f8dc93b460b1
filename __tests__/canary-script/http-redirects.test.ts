import { rawUrl, urlServing } from "../support/raw-servers";
import { httpServer } from "../support/servers";
import { casesOf, down, EVERY_WAY, testCases, UP } from "../support/verdicts";

/** Sends / on to `location`, and answers anything else. */
const redirecting = (status, location, headers = {}) =>
  httpServer(({ url }, response) => response.writeHead(url === "/" ? status : 200, { location, ...headers }).end());

const countingDown = () =>
  httpServer(({ url }, response) =>
    response.writeHead(url === "/0" ? 200 : 302, { location: `/${url.slice(1) - 1}` }).end(),
  );

const STATUSES = [301, 302, 303, 307, 308];
const CREDENTIALS = {
  authentication: { type: "API_KEY", header_name: "X-Pass", api_key: "pass" },
  headers: { Authorization: "Bearer t", Cookie: "a=1", "X-Auth-Token": "t", "X-Plain": "p" },
};

testCases(EVERY_WAY, {
  ...casesOf(
    [
      [301, "POST", "GET"],
      [302, "POST", "GET"],
      [303, "POST", "GET"],
      [307, "POST", "POST"],
      [308, "POST", "POST"],
      [301, "PUT", "PUT"],
      [302, "DELETE", "DELETE"],
      [303, "PUT", "GET"],
      [308, "PATCH", "PATCH"],
    ].map((row) => [`${row[0]} takes ${row[1]} on as ${row[2]}`, ...row]),
    async (status, http_method, method) => {
      const { url, requests } = await redirecting(status, "/next");
      const kept = method === http_method ? ["{}", "application/json", "2"] : ["", undefined, undefined];
      return [
        { url, http_method, body: "{}" },
        UP,
        () => {
          const { body, headers } = requests[1];
          expect([requests[1].method, body, headers["content-type"], headers["content-length"]]).toEqual([
            method,
            ...kept,
          ]);
        },
      ];
    },
  ),
  "303 keeps HEAD": async () => {
    const { url, requests } = await redirecting(303, "/next");
    return [{ url, http_method: "HEAD" }, UP, () => expect(requests[1].method).toBe("HEAD")];
  },

  ...casesOf(
    STATUSES.map((status) => [`${status} keeps credentials within the origin`, status]),
    async (status) => {
      const { url, requests } = await redirecting(status, "/next");
      return [{ url, ...CREDENTIALS }, UP, () => expect(requests[1].headers).toEqual(requests[0].headers)];
    },
  ),
  ...casesOf(
    STATUSES.map((status) => [`${status} drops credentials at another origin, for good`, status]),
    async (status) => {
      const away = await httpServer((_request, response) =>
        response.writeHead(status, { location: `${home.url}/back` }).end(),
      );
      const home = await redirecting(status, away.url);
      const names = ["accept", "accept-encoding", "connection", "host", "user-agent", "x-plain"];
      const sent = ({ headers }) => Object.keys(headers).sort();
      return [
        { url: home.url, ...CREDENTIALS },
        UP,
        () => expect([away.requests[0], home.requests[1]].map(sent)).toEqual([names, names]),
      ];
    },
  ),

  ...casesOf(
    [
      ["a relative target", "a/../b?c=1#d", "/b?c=1"],
      ["a target that is only a query", "?page=2", "/?page=2"],
      ["a target with a space", "/a b", "/a%20b"],
      ["a target that is already encoded", "/a%2Fb%20c", "/a%2Fb%20c"],
      ["a target in raw UTF-8", "/caf\xc3\xa9", "/caf%C3%A9"],
      ["a target in raw Latin-1 keeps its bytes", "/caf\xe9", "/caf%E9"],
    ],
    async (location, path) => {
      const { url, requests } = await redirecting(302, location);
      return [{ url }, UP, () => expect(requests[1].url).toBe(path)];
    },
  ),
  "a target with no scheme and a host in raw UTF-8": async () => {
    const { port } = await httpServer();
    return [{ url: await rawUrl(`HTTP/1.1 302 Found\r\nLocation: //b\xc3\xbccher.test:${port}\r\n\r\n`) }, UP];
  },
  "a redirect's own body is not waited for": async () => {
    const text = `HTTP/1.1 302 Found\r\nLocation: ${await urlServing("ok")}\r\nContent-Length: 100\r\n\r\n`;
    return [{ url: await rawUrl(text, { staysOpen: true }) }, UP];
  },
  "a redirect to 503 is down": async () => [
    { url: (await redirecting(302, await urlServing("", {}, 503))).url },
    down("HTTP 503"),
  ],

  ...casesOf(
    [
      ["300 is not followed", 300, "/next", {}, down("unexpected HTTP 300")],
      ["304 is not followed", 304, "/next", {}, down("unexpected HTTP 304")],
      ["305 is not followed", 305, "/next", {}, down("unexpected HTTP 305")],
      ["201 is not followed", 201, "/", {}, UP],
      ["another scheme is refused", 302, "app://open", {}, down("not an HTTP URL")],
      ["a true loop says so", 302, "/", {}, down("redirect loop")],
      ["following can be switched off", 302, "/next", { follow_redirects: false }, down("unexpected HTTP 302")],
      ["expecting a redirect judges the redirect", 301, "/next", { expect_status: 301 }, UP],
      ["expecting one redirect refuses another", 302, "/next", { expect_status: 301 }, down("unexpected HTTP 302")],
      ["expecting a redirect or a success follows", 301, "/", { expect_status: [200, 301] }, down("redirect loop")],
    ],
    async (status, location, settings, verdict) => [
      { url: (await redirecting(status, location)).url, ...settings },
      verdict,
    ],
  ),
  "a redirect with no target is down": async () => [
    { url: await urlServing("", {}, 302) },
    down("unexpected HTTP 302"),
  ],

  ...casesOf(
    [
      ["20 redirects are followed", 20, {}, UP],
      ["21 are too many", 21, {}, down("too many redirects: more than 20")],
      ["max_redirects lowers the limit", 3, { max_redirects: 2 }, down("more than 2")],
    ],
    async (count, settings, verdict) => [{ url: `${(await countingDown()).url}/${count}`, ...settings }, verdict],
  ),

  ...casesOf(
    [
      ["a cookie and a redirect to itself is up", "127.0.0.1", "seen=1; Path=/; HttpOnly"],
      ["so is a cookie for the parent domain", "www.shop.test", "seen=1; Domain=shop.test"],
      ["so is a cookie on localhost", "localhost", "seen=1"],
      ["so is a cookie in raw UTF-8", "127.0.0.1", "seen=\xc3\xa9"],
    ],
    async (host, cookie) => {
      const { port } = await httpServer(({ headers }, response) =>
        response
          .writeHead(headers.cookie === cookie.split(";")[0] ? 200 : 302, { location: "/", "set-cookie": cookie })
          .end(),
      );
      return [{ url: `http://${host}:${port}` }, UP];
    },
  ),
  "a cookie goes to no other host": async () => {
    const away = await httpServer();
    const { port } = await redirecting(302, `http://away.test:${away.port}`, { "set-cookie": "session=1" });
    return [{ url: `http://home.test:${port}` }, UP, () => expect(away.requests[0].headers.cookie).toBeUndefined()];
  },
  "a cookie does not outlive its attempt": async () => {
    const { url, requests } = await httpServer((_request, response, count) =>
      response.writeHead([302, 503, 200][count - 1], { location: "/", "set-cookie": "a=1" }).end(),
    );
    const cookies = () => requests.map(({ headers }) => headers.cookie);
    return [{ url, retries: 1 }, UP, () => expect(cookies()).toEqual([undefined, "a=1", undefined])];
  },
});
