import { once } from "node:events";
import { connect } from "node:net";
import { runOnce } from "../support/canary";
import { tempFolder } from "../support/files";
import { eventually, start } from "../support/processes";
import { freePort, httpServer } from "../support/servers";
import { REAL_PAUSES, skippingClock } from "../support/skipping-clock";
import { describeWith, findTool } from "../support/tools";
import { down, EVERY_WAY, runMonitors, UP, verdictOf } from "../support/verdicts";

const { "in a sequential run that drops signal, agent and lookup": _dropping, ...WAYS } = EVERY_WAY;
// The helpers turn retries off unless the key is there.
const DEFAULT_RETRIES = { retries: undefined };
const many = (count, url, prefix = "m") =>
  Array.from({ length: count }, (_, index) => ({ name: `${prefix}${index}`, url, ...DEFAULT_RETRIES }));
const refusing = (headers = {}) => httpServer((_request, response) => response.writeHead(429, headers).end());

/** Answers `status` until `ms` have passed since the first request. */
function closedFor(ms, headers, status = 429) {
  let opensAt;
  return httpServer((_request, response) => {
    opensAt ??= skippingClock.now() + ms;
    response.writeHead(skippingClock.now() < opensAt ? status : 200, headers).end();
  });
}

describe.each(Object.keys(WAYS))("%s", (way) => {
  test("Retry-After is waited out, in seconds or as a date by the server's clock", async () => {
    const dated = { Date: "Mon, 01 Jan 2001 00:00:00 GMT", "Retry-After": "Mon, 01 Jan 2001 00:00:03 GMT" };
    const { results } = await WAYS[way]([
      { name: "seconds", url: (await closedFor(4900, { "Retry-After": "5" })).url, retries: 1 },
      { name: "date", url: (await closedFor(2900, dated)).url, retries: 1 },
    ]);
    expect(results).toMatchObject({ seconds: { ...UP, attempts: 2 }, date: { ...UP, attempts: 2 } });
  });

  test("a 429 after a redirect repeats that request alone, and its wait is no part of the latency", async () => {
    const seen = [];
    const { url } = await httpServer((request, response) => {
      const isRepeat = seen.includes(request.url);
      seen.push(request.url);
      if (request.url === "/") response.writeHead(302, { Location: "/a" }).end();
      else if (!isRepeat) setTimeout(() => response.writeHead(429).end(), 1000);
      else response.writeHead(request.url === "/a" ? 302 : 200, { Location: "/b" }).end();
    });
    const { results } = await WAYS[way]([{ name: "moved", url, retries: 1, degraded_after_ms: 1999 }], REAL_PAUSES);
    expect([results.moved, seen]).toMatchObject([UP, ["/", "/a", "/a", "/b", "/b"]]);
  });

  test("a host that answers 429 for good is down, after no more than its retries", async () => {
    const { url } = await refusing({ "Retry-After": "3600" });
    const count = way.includes("sequential") ? 1 : 40;
    const { results } = await WAYS[way](many(count, url));
    expect(Object.values(results)).toMatchObject(Array(count).fill(down("HTTP 429", { attempts: 3 })));
  });
});

test("monitors that are redirected to a page that answers 429 for good are down", async () => {
  const refused = await refusing();
  const { url } = await httpServer((_request, response) => response.writeHead(302, { Location: refused.url }).end());
  const { results } = await runMonitors([...many(5, url), { name: "once", url, retries: 0 }]);
  expect(Object.values(results)).toMatchObject(Array(6).fill(down("HTTP 429")));
  expect(refused.requests).toHaveLength(5 * 3 + 1);
});

test("a POST that gets 429 is not repeated", async () => {
  const verdict = await verdictOf({
    url: (await refusing({ "Retry-After": "1" })).url,
    http_method: "POST",
    ...DEFAULT_RETRIES,
  });
  expect(verdict).toMatchObject(down("HTTP 429", { attempts: 1 }));
});

test("only a 429 makes Perch wait for Retry-After", async () => {
  const { url } = await closedFor(20_000, { "Retry-After": "21" }, 503);
  expect(await verdictOf({ url, retries: 1 })).toMatchObject(down("HTTP 503"));
});

test("Retry-After never costs another monitor its verdict", async () => {
  const [limited, other] = [await closedFor(24_000, { "Retry-After": "25" }), await httpServer()];
  const monitors = [
    { name: "limited", url: limited.url, timeout_ms: 2000, retries: 1 },
    { name: "other", url: other.url, timeout_ms: 30_000, retries: 0 },
  ];
  const { results } = await runOnce(
    { runner: "lambda", monitors },
    { plan: { stepMode: "sequential", timeoutSeconds: 60 }, sleep: skippingClock.sleep },
  );
  expect(results).toMatchObject({ limited: down("HTTP 429", { attempts: 2 }), other: UP });
});

test("monitors that a server admits one at a time, and answers slowly, are all up", async () => {
  let busy = false;
  // The first answer takes longer than the pauses of all the others' retries.
  const delaysMs = [6000];
  const { url } = await httpServer((_request, response) => {
    if (busy) return void response.writeHead(429).end();
    busy = true;
    setTimeout(() => ((busy = false), response.end()), delaysMs.shift() ?? 2100);
  });
  const { results } = await runMonitors(
    many(4, url).map((monitor) => ({ ...monitor, retries: 1 })),
    REAL_PAUSES,
  );
  expect(Object.values(results)).toMatchObject(Array(4).fill(UP));
}, 120_000);

test("a page that answers 429 for good is down, though a slow one on its host passes", async () => {
  const { url } = await httpServer((request, response) =>
    request.url === "/slow" ? setTimeout(() => response.end(), 4000) : response.writeHead(429).end(),
  );
  const { results } = await runMonitors(
    [...many(1, url), { name: "slow", url: new URL("/slow", url).href }],
    REAL_PAUSES,
  );
  expect(results).toMatchObject({ m0: down("HTTP 429"), slow: UP });
  expect(results.m0.attempts).toBeLessThanOrEqual(4);
});

test("a monitor that gets 429 does not wait for another host's answer", async () => {
  let held;
  const other = await httpServer((_request, response) => (held = response));
  const limited = await httpServer((_request, response) => {
    response.writeHead(429).end();
    if (limited.requests.length === 3) held.end();
  });
  const { results } = await runMonitors([
    ...many(1, limited.url),
    { name: "other", url: other.url.replace("127.0.0.1", "localhost"), timeout_ms: 15_000 },
  ]);
  expect(results).toMatchObject({ m0: down("HTTP 429", { attempts: 3 }), other: UP });
});

describeWith(["nginx"], "nginx with limit_req at 5 a second", () => {
  async function limitedUrl(path = "/index.html") {
    const port = await freePort();
    const folder = tempFolder({
      "site/index.html": "ok",
      "site/folder/page.html": "ok",
      "nginx.conf": `daemon off; master_process off; pid nginx.pid; events {}
        http {
          ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path temp;`).join(" ")}
          access_log off; root site; index page.html;
          limit_req_zone $binary_remote_addr zone=all:1m rate=5r/s;
          server { listen 127.0.0.1:${port}; limit_req zone=all burst=5 nodelay; limit_req_status 429; }
        }`,
    });
    start(findTool("nginx"), ["-p", folder, "-c", "nginx.conf", "-e", "stderr"]);
    await eventually(() => {
      const socket = connect(port, "127.0.0.1");
      return once(socket, "connect").then(() => socket.destroy());
    });
    return `http://127.0.0.1:${port}${path}`;
  }

  // nginx keeps real time, so these wait side by side, each with a server of its own.
  test.concurrent.each(Object.keys(WAYS))(
    "40 monitors are all up %s, beside a host that refuses for good",
    async (way) => {
      const { results } = await WAYS[way](
        [...many(40, await limitedUrl()), ...many(1, (await refusing()).url, "refused")],
        REAL_PAUSES,
      );
      expect(Object.values(results)).toMatchObject([...Array(40).fill(UP), down("HTTP 429")]);
    },
    120_000,
  );

  test.concurrent(
    "and when each is redirected, and so needs two turns",
    async () => {
      const { results } = await runMonitors(many(20, await limitedUrl("/folder")), REAL_PAUSES);
      expect(Object.values(results)).toMatchObject(Array(20).fill(UP));
    },
    120_000,
  );

  test.concurrent(
    "and in a run of one minute",
    async () => {
      const { results } = await runOnce({
        runner: "lambda",
        canary_interval_minutes: 1,
        monitors: many(40, await limitedUrl()),
      });
      expect(Object.values(results)).toMatchObject(Array(40).fill(UP));
    },
    120_000,
  );
});
