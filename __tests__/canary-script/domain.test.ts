import { makeRecord } from "../../canary-script/make-record";
import { synthAdvice } from "../../lib/advice";
import { DAY, HOUR, iso, MINUTE } from "../../model/util/time";
import { configOf, problemsOf } from "../support/config";
import { loopbackDns, resolverOf } from "../support/dns-server";
import { httpServer } from "../support/servers";
import { memoryStore } from "../support/status";

let now;
beforeEach(() => {
  now = Date.parse("2027-03-01T00:00:00Z");
  jest.spyOn(Date, "now").mockImplementation(() => now);
});
afterEach(() => jest.restoreAllMocks());

const expiringIn = (ms, status = ["active"]) => ({
  objectClassName: "domain",
  status,
  events: [
    { eventAction: "registration", eventDate: "2020-01-01T00:00:00Z" },
    { eventAction: "expiration", eventDate: iso(now + ms) },
  ],
});

/** Answers with `reply`, which a test may change: JSON, a status, or null to stay silent. */
async function registry(reply) {
  const server = await httpServer((_request, response) => {
    if (typeof server.reply === "number") response.writeHead(server.reply).end();
    else if (server.reply !== null) response.end(JSON.stringify(server.reply));
  });
  return Object.assign(server, { reply });
}

/** The engine as a new process has it, remembering nothing. The function makes one run, and gives its record. */
function newProcess(history = memoryStore(), { now, ...services } = {}) {
  const registries = { store: history, remembered: new Map(), ...services };
  return async (...list) => {
    const { monitors } = configOf({
      monitors: list.map((keys, index) => ({ name: `m${index}`, type: "domain", domain: "shop.test", ...keys })),
    });
    const plan = {
      canary: "perch",
      monitors,
      maintenance: [],
      concurrency: 5,
      intervalSeconds: 60,
      timeoutSeconds: 60,
      quorum: 1,
    };
    const resolver = resolverOf([await loopbackDns()]);
    const { record } = await makeRecord(
      plan,
      { region: "us-east-1", history, registries, resolver, now },
      { onFault() {} },
    );
    return record;
  };
}

const said = ({ results: [result] }) =>
  [result?.status ?? "no result", result?.summary, ...(result?.warnings ?? []).map(({ summary }) => summary)]
    .filter(Boolean)
    .join(": ");

test.each([
  ["a year", () => expiringIn(365 * DAY), /^up$/],
  ["just over 30 days", () => expiringIn(30 * DAY + MINUTE), /^up$/],
  ["30 days", () => expiringIn(30 * DAY), /^up: the domain expires within 30 days$/],
  ["an hour", () => expiringIn(HOUR), /^up: the domain expires within 1 day$/],
  ["a date that has passed", () => expiringIn(-MINUTE), /^down: the domain has expired$/],
  ["a client hold", () => expiringIn(365 * DAY, ["client hold"]), /^down: the domain is on hold/],
  ["a server hold in EPP's spelling", () => expiringIn(365 * DAY, ["serverHold"]), /^down: the domain is on hold/],
  ["the redemption period", () => expiringIn(300 * DAY, ["redemption period"]), /^down: the domain has expired$/],
  ["a transfer lock", () => expiringIn(365 * DAY, ["client transfer prohibited"]), /^up$/],
  ["no date", () => ({ objectClassName: "domain", events: [] }), /^up: the registry publishes no expiry date/],
  ["a 404", () => 404, /^up: the registry does not know the domain/],
  ["a 429", () => 429, /^up: the registry does not answer/],
  ["a 503", () => 503, /^up: the registry does not answer/],
  ["something else", () => ({ hello: 1 }), /^up: the registry does not answer/],
  ["nothing", () => null, /^up: the registry does not answer/],
])("a registry that gives %s", async (_title, reply, expected) => {
  const server = await registry(reply());
  const timeout_ms = server.reply === null ? 300 : 30_000;
  expect(said(await newProcess()({ rdap_url: server.url, timeout_ms }))).toMatch(expected);
  expect(server.requests.length).toBeLessThanOrEqual(1);
});

test.each([
  ["WWW.Example.co.uk.", "/v1/", "/v1/domain/example.co.uk"],
  ["bücher.test", "/v1/domain/", "/v1/domain/xn--bcher-kva.test"],
  ["me.github.io", "", "/domain/github.io"],
])("%s is asked for by its registered name", async (domain, base, path) => {
  const server = await registry(expiringIn(365 * DAY));
  await newProcess()({ domain, rdap_url: server.url + base });
  expect(server.requests.map(({ url }) => url)).toEqual([path]);
});

test("the registry is found in IANA's list, and a top-level domain that is not there is said at once", async () => {
  const server = await registry(expiringIn(-DAY));
  const list = await registry({
    services: [
      [["st"], ["http://127.0.0.1:1/"]],
      [["invalid", "test"], [`${server.url}/rdap/`]],
    ],
  });
  const run = newProcess(memoryStore(), { listUrl: list.url });
  expect(said(await run({}))).toBe("down: the domain has expired");
  expect(server.requests[0].url).toBe("/rdap/domain/shop.test");
  expect(said(await run({ domain: "shop.example" }))).toMatch(/^up: IANA lists no RDAP service .* rdap_url/);
});

describe("it asks at most hourly", () => {
  test.each([
    ["answers", () => expiringIn(-DAY)],
    ["fails", () => 503],
  ])("a registry that %s, though each run is a new process, in three regions at once", async (_title, reply) => {
    const [server, history] = [await registry(reply()), memoryStore()];
    const monitor = { rdap_url: server.url, confirm_after_seconds: undefined };
    const asked = [];
    for (const minutes of [0, 1, 58, 1, 59, 1]) {
      now += minutes * MINUTE;
      await Promise.all([1, 2, 3].map(() => newProcess(history)(monitor, { ...monitor, domain: "www.shop.test" })));
      asked.push(server.requests.length);
    }
    expect(asked).toEqual([1, 1, 1, 2, 2, 3]);
  });

  test("and a process that stays reads the store no more often", async () => {
    const [server, history] = [await registry(expiringIn(365 * DAY)), memoryStore()];
    const [run, get] = [newProcess(history), jest.spyOn(history, "get")];
    for (let minute = 0; minute < 10; minute++, now += MINUTE) await run({ rdap_url: server.url });
    expect(get.mock.calls.filter(([key]) => key.includes("registrations"))).toHaveLength(2);
  });

  test("and not at all when its turn cannot be stored, which is Perch's own fault", async () => {
    const server = await registry(expiringIn(365 * DAY));
    const history = { get: async () => undefined, put: () => Promise.reject(new Error("denied")) };
    expect(await newProcess(history)({ rdap_url: server.url })).toMatchObject({
      results: [],
      unchecked: [{ names: ["m0"] }],
    });
    expect(server.requests).toEqual([]);
  });
});

test("with no store and a wrong clock, as on an agent, it goes by the time that it is given", async () => {
  const server = await registry(expiringIn(20 * DAY));
  let trueTime = now;
  const run = newProcess(memoryStore(), { store: undefined, now: () => trueTime });
  now += 400 * DAY;
  for (const days of [20, 20])
    expect(said(await run({ rdap_url: server.url }))).toBe(`up: the domain expires within ${days} days`);
  [trueTime, server.reply] = [trueTime + DAY, 503];
  expect(said(await run({ rdap_url: server.url }))).toBe("up: the domain expires within 19 days");
  expect(server.requests).toHaveLength(2);
});

describe("over time", () => {
  async function story(first) {
    const [server, history] = [await registry(first), memoryStore()];
    return async (ms, reply = () => server.reply) => {
      now += ms;
      server.reply = reply();
      return said(await newProcess(history)({ rdap_url: server.url }));
    };
  }

  test("an answer stands for three days of silence, and then people are warned", async () => {
    const after = await story(expiringIn(365 * DAY));
    expect(await after(0)).toBe("up");
    expect(await after(2 * DAY, () => 503)).toBe("up");
    expect(await after(DAY)).toMatch(/^up: the registry does not answer/);
    expect(await after(HOUR, () => expiringIn(300 * DAY))).toBe("up");
  });

  test("a date that passes while the registry is silent is no outage", async () => {
    const after = await story(expiringIn(2 * HOUR));
    await after(0);
    expect(await after(3 * HOUR, () => 503)).toMatch(/^up: the domain expires.*the registry does not answer/);
    expect(await after(HOUR, () => 404)).toBe("down: the domain has expired");
  });

  test("an expired domain stays down through silence and deletion, until it is renewed", async () => {
    const after = await story(expiringIn(-DAY));
    for (const reply of [undefined, () => 503, () => 404]) expect(await after(HOUR, reply)).toMatch(/^down/);
    expect(await after(HOUR, () => expiringIn(365 * DAY))).toBe("up");
  });
});

test.each([
  [{ domain: "192.0.2.1" }, "give a name that can be registered"],
  [{ domain: "co.uk" }, "give a name that can be registered"],
  [{ domain: "https://example.com" }, "write a bare host name"],
  [{ domain: "example.com", degraded_after_ms: 100 }, "has no meaning"],
])("%j is refused", (keys, message) =>
  expect(problemsOf({ monitors: [{ name: "a", type: "domain", ...keys }] })).toEqual([
    expect.stringContaining(message),
  ]),
);

test("synth says what an existing role needs", () => {
  const monitors = [{ name: "a", type: "domain", domain: "example.com" }];
  const config = configOf({ canary: { role_arn: "arn:aws:iam::123456789012:role/mine" }, monitors });
  expect(synthAdvice(config)).toContainEqual(expect.stringMatching(/role\/mine[^]*state\/live\/registrations\/\*/));
});
