// Two sockets are ready at once, and the one that is served first holds the process up. Only the clock moves for that.
import net from "node:net";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Attempt } from "../../canary-script/attempt/attempt";
import { timingDoubt } from "../../canary-script/scheduler/timing-doubt";
import { RequestHeaders } from "../../canary-script/http/headers";
import { sendHttp1 } from "../../canary-script/http/http1-client";
import { NameResolver } from "../../canary-script/net/resolver";
import { httpsServer, mint } from "../support/certificates";
import { tcpServer } from "../support/raw-servers";
import { httpServer } from "../support/servers";

const MINUTE = 60_000;
let aheadMs = 0;
let heldUp;

beforeEach(() => {
  const now = performance.now.bind(performance);
  jest.spyOn(performance, "now").mockImplementation(() => now() + aheadMs);
  heldUp = false;
});
afterEach(() => jest.restoreAllMocks());

function holdUpOnce() {
  if (!heldUp) aheadMs += MINUTE;
  heldUp = true;
}

/** Makes a request, and gives its attempt. `onEnter` runs just after each activity has begun. */
function request(url, { onEnter = () => {}, onResponse = () => {}, onAnswered = () => {} } = {}) {
  const sent = { url: new URL(url), method: "GET", headers: RequestHeaders.of({}), tls: { allow_self_signed: true } };
  return Attempt.run(10 * MINUTE, Infinity, async (attempt) => {
    const enter = attempt.enter.bind(attempt);
    attempt.enter = (doing) => {
      enter(doing);
      onEnter(doing, attempt);
    };
    const response = await sendHttp1(sent, attempt, new NameResolver());
    attempt.enter("reading the body");
    await onResponse(response, attempt);
    attempt.answered();
    onAnswered();
    return attempt;
  });
}

/** Takes a task for each of two connections, and runs both once it has the second. */
function together() {
  const tasks = [];
  return (task) => tasks.push(task) === 2 && tasks.forEach((run) => run());
}

async function urlAnsweringTogether() {
  const inPair = together();
  return (await httpServer((_request, response) => inPair(() => response.end("ok")))).url;
}

const secureServer = () => httpsServer(mint({ hosts: ["127.0.0.1"] }));

/** Passes on the server's first bytes of two handshakes at the same moment. */
async function urlShakingHandsTogether() {
  const { port } = await secureServer();
  const inPair = together();
  const relay = await tcpServer((client) => {
    const server = net.connect(port, "127.0.0.1").on("error", () => {});
    client.on("close", () => server.destroy()).pipe(server);
    server.once("readable", () => inPair(() => server.pipe(client)));
  });
  return `https://127.0.0.1:${relay.port}`;
}

/** The attempt that the other one held up. */
async function secondOf(url, hooksFor) {
  let first;
  const start = (index) =>
    request(
      url,
      hooksFor(() => {
        first ??= index;
        holdUpOnce();
      }),
    );
  return (await Promise.all([start(0), start(1)]))[1 - first];
}

function expectWaitLeftOut({ latencyMs, blockedMs, trace }) {
  expect(latencyMs).toBeLessThan(MINUTE);
  expect(blockedMs).toBeGreaterThanOrEqual(MINUTE);
  const phases = Object.values(trace.hop.timingsMs);
  expect(Math.min(...phases)).toBeGreaterThan(-0.001);
  expect(Math.max(...phases)).toBeLessThan(MINUTE);
}

const onEntering = (activity) => (holdUp) => ({ onEnter: (doing) => doing === activity && holdUp() });

describe("the wait behind another socket is no part of the latency", () => {
  test("after a response", async () => {
    expectWaitLeftOut(await secondOf(await urlAnsweringTogether(), (holdUp) => ({ onAnswered: holdUp })));
  });

  test("between connecting and the request", async () => {
    expectWaitLeftOut(await secondOf((await httpServer()).url, onEntering("waiting for a response")));
  });

  test("between connecting and the handshake", async () => {
    expectWaitLeftOut(await secondOf((await secureServer()).url, onEntering("in the TLS handshake")));
  });

  test("between the handshake and the request", async () => {
    expectWaitLeftOut(await secondOf(await urlShakingHandsTogether(), onEntering("waiting for a response")));
  });
});

test("a limit that the answer may have missed during that wait is in doubt", async () => {
  const attempt = await secondOf(await urlAnsweringTogether(), (holdUp) => ({ onAnswered: holdUp }));
  expect(timingDoubt({ timeout_ms: MINUTE / 2, assertions: [] }, attempt)).toBe("deadline");
  expect(timingDoubt({ timeout_ms: 5 * MINUTE, degraded_after_ms: MINUTE / 2, assertions: [] }, attempt)).toBe(
    "threshold",
  );
  expect(timingDoubt({ timeout_ms: 5 * MINUTE, assertions: [] }, attempt)).toBeUndefined();
});

test("the wait counts when the body goes on, since the endpoint was sending it meanwhile", async () => {
  const hooksFor = (holdUp) => ({
    ...onEntering("reading the body")(holdUp),
    onResponse: () => nextTurn().then(nextTurn),
  });
  expect((await secondOf(await urlAnsweringTogether(), hooksFor)).latencyMs).toBeGreaterThanOrEqual(MINUTE);
});

test("a slow endpoint keeps its time, and a pause during its event is left out only once", async () => {
  const { url } = await httpServer((_request, response) => {
    aheadMs += 2 * MINUTE;
    response.end("ok");
  });
  const onResponse = (_response, attempt) => {
    attempt.pause();
    holdUpOnce();
    attempt.resume();
  };
  expect(Math.floor((await request(url, { onResponse })).latencyMs / MINUTE)).toBe(2);
});
