import { USER_AGENT } from "../../canary-script/http/headers";
import { httpServer } from "../support/servers";
import { skippingClock } from "../support/skipping-clock";
import { casesOf, down, EVERY_WAY, testCases, UP, verdictOf } from "../support/verdicts";

/** Node's server reads a header as one character to a byte. */
const asBytes = (text) => Buffer.from(text).toString("latin1");

testCases(EVERY_WAY, {
  ...casesOf(
    [
      ...["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"].map((method) => [
        `sends ${method}`,
        { http_method: method },
        { method, body: "" },
      ]),
      ...["GET", "PUT", "DELETE"].map((method) => [
        `sends a body with ${method}`,
        { http_method: method, body: "né" },
        { body: "né", headers: { "content-length": "3", "content-type": "text/plain; charset=utf-8" } },
      ]),
      ["gives an empty POST a length", { http_method: "POST" }, { headers: { "content-length": "0" } }],
      [
        "corrects a length that was typed",
        { http_method: "POST", body: "abc", headers: { "Content-Length": "1", "Transfer-Encoding": "chunked" } },
        { body: "abc", headers: { "content-length": "3" } },
      ],
      [
        "sends the body along with Expect",
        { http_method: "POST", body: "abc", headers: { Expect: "100-continue" } },
        { body: "abc" },
      ],
      ["names itself", {}, { headers: { "user-agent": USER_AGENT, "accept-encoding": "gzip, deflate, br" } }],
      ["sends user_agent", { user_agent: "Mine/1" }, { headers: { "user-agent": "Mine/1" } }],
      [
        "lets a header in any case replace its own",
        { user_agent: "Mine/1", headers: { "user-AGENT": "Header/2", host: "shop.test" } },
        { headersDistinct: { "user-agent": ["Header/2"], host: ["shop.test"] } },
      ],
      [
        "names the URL's host when Host is empty",
        { headers: { Host: "" } },
        { headers: { host: expect.stringMatching(/^127\.0\.0\.1:\d+$/) } },
      ],
      [
        "sends a header beyond ASCII as UTF-8",
        { http_method: "POST", body: "é", headers: { "X-Name": "Zoë 正" } },
        { body: "é", headers: { "x-name": asBytes("Zoë 正") } },
      ],
      [
        "sends a user agent and a key beyond ASCII as UTF-8",
        { http_method: "POST", body: "é", user_agent: "Zoë", authentication: { type: "API_KEY", api_key: "clé" } },
        { body: "é", headers: { "user-agent": asBytes("Zoë"), "x-api-key": asBytes("clé") } },
      ],
      [
        "encodes the URL as a browser does",
        { path: "/a b/é/%2F/../x?q=ü r&s=%20#fragment" },
        { url: "/a%20b/%C3%A9/x?q=%C3%BC%20r&s=%20" },
      ],
      [
        "sends Basic with an empty password",
        { authentication: { type: "BASIC", username: "key" } },
        { headers: { authorization: `Basic ${btoa("key:")}` } },
      ],
    ],
    async ({ path = "", ...settings }, request) => {
      const { url, requests } = await httpServer();
      return [{ url: url + path, ...settings }, UP, () => expect(requests).toMatchObject([request])];
    },
  ),

  "waits before the request": async () => {
    const madeAt = skippingClock.now();
    let askedAt;
    const { url } = await httpServer((_request, response) => response.end(String((askedAt = skippingClock.now()))));
    return [{ url, wait_time_seconds: 1 }, UP, () => expect(askedAt - madeAt).toBeGreaterThan(990)];
  },
});

test("a character whose low byte is a line feed cannot start a header of its own", async () => {
  const { url, requests } = await httpServer();
  const verdict = await verdictOf({ url, headers: { Connection: "close\u010d\u010aX-Forged: yes" } });
  expect([verdict, requests]).toMatchObject([down("could not be run"), []]);
});
