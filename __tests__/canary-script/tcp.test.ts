import { once } from "node:events";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { atEnd } from "../support/cleanup";
import { eventually } from "../support/processes";
import { tcpServer } from "../support/raw-servers";
import { freePort } from "../support/servers";
import { casesOf, down, ONE_WAY, runMonitors, testCases, UP, verdictOf } from "../support/verdicts";

const FAILS = down("RESPONSE_DATA assertion failed");
const PATIENT = { connection_timeout_ms: 30_000, read_timeout_ms: 30_000 };
const SHOULD_BE_CLOSED = { assertions: [{ type: "CONNECTION_SUCCESSFUL", value: false }] };
const data = (operator, value, encoding = undefined) => ({
  assertions: [{ type: "RESPONSE_DATA", operator, value, encoding }],
});

const serving = async (onConnection, settings = {}) => ({
  ...(await tcpServer(onConnection)),
  ...PATIENT,
  ...settings,
});
const inTwoPieces = (first, second) => (socket) =>
  socket.write(first, () => sleep(100).then(() => socket.write(second)));
const closedPort = async () => ({ type: "tcp", hostname: "127.0.0.1", port: await freePort(), ...PATIENT });

/** A port that ignores new connections as a firewall would: its thread never accepts, and its queue is full. */
async function ignoringPort() {
  const source = `const server = require("node:net").createServer().listen({ host: "127.0.0.1", port: 0, backlog: 1 }, () => {
    require("node:worker_threads").parentPort.postMessage(server.address().port);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
  });`;
  const worker = new Worker(source, { eval: true });
  const [port] = await once(worker, "message");
  const queued = Array.from({ length: 8 }, () => net.connect(port, "127.0.0.1").on("error", () => {}));
  atEnd(() => (queued.forEach((socket) => socket.destroy()), worker.terminate()));
  await once(queued[0], "connect");
  return { type: "tcp", hostname: "127.0.0.1", port };
}

testCases(ONE_WAY, {
  "a connection is enough": async () => [await serving(() => {}, { hostname: "db.test" }), UP],
  "a refusal": async () => [await closedPort(), down("connection refused")],
  "a port that should be closed, and is": async () => [{ ...(await closedPort()), ...SHOULD_BE_CLOSED }, UP],
  "a port that should be closed, and is open": async () => [
    await serving(() => {}, SHOULD_BE_CLOSED),
    down("accepted"),
  ],
  "a missing name does not show that a port is closed": async () => [
    { ...(await closedPort()), hostname: "missing.test", ...SHOULD_BE_CLOSED },
    down("no such host name"),
  ],
  "a match across two pieces is up while the server stays open": async () => [
    await serving(inTwoPieces("+PO", "NG"), {
      expected_response: "+PONG",
      read_timeout_ms: 300_000,
      timeout_ms: 300_000,
    }),
    UP,
  ],
  "a character may be split between pieces": async () => [
    await serving(inTwoPieces(Buffer.from([0xc3]), Buffer.from([0xa9])), data("REGEX_MATCH", "^é")),
    UP,
  ],
  ...casesOf(
    [
      ["EQUALS waits for the end", data("EQUALS", "OK")],
      ["ENDS_WITH waits for the end", data("ENDS_WITH", "OK")],
      ["NOT_CONTAINS waits for the end", data("NOT_CONTAINS", "error")],
      ["a regex with $ waits for the end", data("REGEX_MATCH", "OK$")],
    ],
    async (settings) => [
      await serving((socket) => socket.write("OK", () => sleep(100).then(() => socket.end(" error"))), settings),
      FAILS,
    ],
  ),

  ...casesOf(
    [
      ["UTF-8", "é\r\n", "c3a90d0a"],
      ["ASCII", "PING", "50494e47"],
      ["HEX", "00 FF0a", "00ff0a"],
    ].map((row) => [`sends ${row[0]} and adds nothing`, ...row]),
    async (encoding, send_data, hex) => {
      let received;
      const monitor = await serving(async (socket) => (received = Buffer.concat(await socket.toArray())), {
        encoding,
        send_data,
      });
      return [monitor, UP, async () => expect((await eventually(() => received)).toString("hex")).toBe(hex)];
    },
  ),
  "sends, then reads the answer": async () => [
    await serving((socket) => socket.pipe(socket), { encoding: "HEX", send_data: "00ff", expected_response: "00FF" }),
    UP,
  ],

  ...casesOf(
    [
      ["EQUALS", "220 ready\r\n", "UTF-8", UP],
      ["EQUALS", "220 ready", "UTF-8", FAILS],
      ["CONTAINS", "ready", "ASCII", UP],
      ["CONTAINS", "READY", "ASCII", FAILS],
      ["NOT_CONTAINS", "421", "UTF-8", UP],
      ["NOT_CONTAINS", "220", "UTF-8", FAILS],
      ["STARTS_WITH", "220", "UTF-8", UP],
      ["STARTS_WITH", "ready", "UTF-8", FAILS],
      ["ENDS_WITH", "0D 0A", "HEX", UP],
      ["ENDS_WITH", "220", "UTF-8", FAILS],
      ["CONTAINS", "23", "HEX", FAILS],
      ["REGEX_MATCH", "^2\\d\\d ", "UTF-8", UP],
      ["REGEX_MATCH", "^5", "UTF-8", FAILS],
      ["REGEX_MATCH", "^323230.*0d0a$", "HEX", UP],
    ].map((row) => [`${row[0]} ${JSON.stringify(row[1])} in ${row[2]}`, ...row]),
    async (operator, value, encoding, verdict) => [
      await serving((socket) => socket.end("220 ready\r\n"), data(operator, value, encoding)),
      verdict,
    ],
  ),

  "silence after some data ends the response": async () => [
    await serving((socket) => socket.write("OK"), { read_timeout_ms: 2000, ...data("EQUALS", "OK") }),
    UP,
  ],
  "silence alone passes nothing": async () => [
    await serving(() => {}, { read_timeout_ms: 100, ...data("NOT_CONTAINS", "error") }),
    down("sent no response"),
  ],
  "nor does a close": async () => [
    await serving((socket) => socket.end(), data("NOT_CONTAINS", "error")),
    down("sent no response"),
  ],
  "a drip ends at the overall deadline": async () => {
    const drip = (socket) => socket.write(".", (error) => error ?? setTimeout(drip, 20, socket));
    return [await serving(drip, { timeout_ms: 1000, expected_response: "never" }), down(/timed out|assertion failed/)];
  },
  "a flood ends at the limit": async () => [
    await serving((socket) => socket.write(Buffer.alloc(2 ** 21)), { expected_response: "never" }),
    down("larger than the limit of 1 MiB"),
  ],
});

describe("a port that ignores connections", () => {
  test("is down at connection_timeout_ms", async () => {
    const monitor = { ...(await ignoringPort()), connection_timeout_ms: 200 };
    expect(await verdictOf(monitor)).toMatchObject(down("timed out after 200 ms connecting"));
  });

  test.each([{ connection_timeout_ms: 200 }, { timeout_ms: 200 }])("counts as closed with %j", async (limit) => {
    expect(await verdictOf({ ...(await ignoringPort()), ...limit, ...SHOULD_BE_CLOSED })).toMatchObject(UP);
  });
});

test("running out of sockets does not show that a port is closed", async () => {
  const monitor = await serving(() => {}, SHOULD_BE_CLOSED);
  const spent = Object.assign(new Error("too many open files"), { code: "EMFILE" });
  const connect = jest.spyOn(net.Socket.prototype, "connect").mockImplementation(function () {
    return this.destroy(spent);
  });
  const { record, log } = await runMonitors([{ name: "port", ...monitor }]).finally(() => connect.mockRestore());
  expect(record).toMatchObject({ results: [], unchecked: [{ names: ["port"] }] });
  expect(log.join()).toContain("run out of sockets or memory (EMFILE)");
});
