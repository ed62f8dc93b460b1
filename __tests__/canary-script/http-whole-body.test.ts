import { configOf, problemsOf, website } from "../support/config";
import { rawUrl, urlServing } from "../support/raw-servers";
import { casesOf, down, EVERY_WAY, testCases, UP } from "../support/verdicts";

const PART = "HTTP/1.1 200 OK\r\nContent-Length: 999\r\n\r\npart";
const BROKEN = [
  ["stalls", () => rawUrl(PART, { staysOpen: true }), "reading the body"],
  ["is cut", () => rawUrl(PART), "closed mid-body"],
  ["cannot be decoded", () => urlServing("not gzip", { "Content-Encoding": "gzip" }), "could not be decoded"],
];

testCases(EVERY_WAY, {
  ...casesOf(
    BROKEN.flatMap(([title, serve, reason]) => [
      [`whole_body: a body that ${title} is down`, serve, true, down(reason)],
      [`without it, a body that ${title} is up`, serve, false, UP],
    ]),
    async (serve, whole_body, verdict) => [{ url: await serve(), whole_body, timeout_ms: 2000 }, verdict],
  ),
  "whole_body: a whole body is up": async () => [{ url: await urlServing("ok"), whole_body: true }, UP],
  ...casesOf(
    [
      [200, "200-299", UP],
      [299, "200-299", UP],
      [300, "200-299", down("HTTP 300")],
      [401, ["200-299", 401], UP],
      [401, ["200-299", "401"], UP],
      [503, ["200-299", "500 - 599"], UP],
      [404, ["200-299", "500-599"], down("HTTP 404")],
      [302, "300-399", UP],
    ].map((row) => [`${row[0]} against ${JSON.stringify(row[1])}`, ...row]),
    async (status, expect_status, verdict) => [
      { url: await urlServing("", { Location: "http://127.0.0.1:1/" }, status), expect_status },
      verdict,
    ],
  ),
});

test.each([
  [{ expect_status: "2xx" }, 'expect_status is "2xx"; use a status from 100 to 999, or a range such as "200-299"'],
  [{ expect_status: [200, "299-200"] }, 'expect_status[1] is "299-200"; put the lower end first: "200-299"'],
  [{ expect_status: "200-1000" }, "use a status from 100 to 999"],
  [{ expect_status: 200.5 }, "use a status from 100 to 999"],
  [{ whole_body: true, http_method: "HEAD" }, "has no body to check"],
])("%j is refused", (keys, message) =>
  expect(problemsOf({ monitors: [website("a", keys)] })).toEqual([expect.stringContaining(message)]),
);

test("a status in quotes is that status", () =>
  expect(configOf({ monitors: [website("a", { expect_status: "403" })] }).monitors[0].expect_status).toEqual([403]));
