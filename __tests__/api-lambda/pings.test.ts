import { createServer } from "node:http";
import { apiResponseTo } from "../../cli/local/api-server";
import { PING_THROTTLE } from "../../model/planning/function-sizes";
import { deployedJobs, job } from "../support/jobs";
import { run } from "../support/processes";
import { listen } from "../support/servers";
import { describeWith } from "../support/tools";

const backup = () => deployedJobs([job("backup")]);

test.each([
  ["", { result: { kind: "success" } }],
  ["/", { result: { kind: "success" } }],
  ["/0", { result: { kind: "success", exitStatus: 0 } }],
  ["/255", { result: { kind: "failure", exitStatus: 255 } }],
  ["/fail", { result: { kind: "failure" }, failure: { message: "sent" } }],
  ["/start?rid=abc", { start: { runId: "abc" } }],
  ["/log", { log: { message: "sent" } }],
])("/ping/TOKEN%s is stored", async (suffix, stored) => {
  const { ping, pingsOf } = await backup();
  expect(await ping("backup", suffix, "sent")).toMatchObject({ statusCode: 200, body: "OK" });
  expect(await pingsOf("backup")).toMatchObject({ count: 1, ...stored });
});

test.each([
  ["", { kind: "success" }],
  ["?status=up&msg=OK&ping=", { kind: "success", message: "OK" }],
  ["?status=down&msg=disk+full&ping=12.5", { kind: "failure", message: "disk full", durationMs: 12.5 }],
  ["?status=anything", { kind: "failure" }],
])("/api/push/TOKEN%s is stored", async (query, result) => {
  const { request, tokenOf, pingsOf } = await backup();
  expect(await request(`/api/push/${tokenOf("backup")}${query}`)).toMatchObject({
    statusCode: 200,
    body: '{"ok":true}',
  });
  expect((await pingsOf("backup")).result).toEqual({ at: expect.any(Number), ...result });
});

test.each([
  ["/ping/wrong", 404],
  ["/ping/TOKENx", 404],
  ["/ping/%", 404],
  ["/ping/%20", 404],
  ["/ping/backup", 404],
  ["/ping/", 404],
  ["/ping/TOKEN/constructor", 404],
  ["/ping/TOKEN/-1", 404],
  ["/ping/TOKEN/0/more", 404],
  ["/ping/TOKEN/256", 400],
  ["/api/push/wrong", 404],
])("%s is answered with %i, and writes nothing", async (path, statusCode) => {
  const { request, tokenOf, history } = await backup();
  const before = [...history.objects.keys()];
  const response = await request(path.replace("TOKEN", tokenOf("backup")));
  expect([response.statusCode, [...history.objects.keys()]]).toEqual([statusCode, before]);
  if (path.startsWith("/api")) expect(JSON.parse(response.body)).toEqual({ ok: false, msg: "not found" });
});

const FORM = "application/x-www-form-urlencoded";
const MULTIPART = '--b\r\nContent-Disposition: form-data; name="status"\r\n\r\ndown\r\n--b--\r\n';
// prettier-ignore
test.each([
  ["", '{"status": "down"}', "application/json", { kind: "failure" }],
  ["?status=up&msg=OK&ping=", '{"status": "DOWN", "msg": "full", "ping": 7}', FORM, { kind: "failure", message: "full", durationMs: 7 }],
  ["", "status=down&msg=disk+full", FORM, { kind: "failure", message: "disk full" }],
  ["", MULTIPART, "multipart/form-data; boundary=b", { kind: "failure" }],
  ["?status=down", '{"status": "up"}', "application/json", { kind: "failure" }],
  ["", '{"status": "ok", "msg": {}}', "application/json", { kind: "success" }],
  ["", "a log line", "text/plain", { kind: "success" }],
])("/api/push/TOKEN%s with the body %j is stored", async (query, body, type, result) => {
  const { request, tokenOf, pingsOf } = await backup();
  await request(`/api/push/${tokenOf("backup")}${query}`, body, { headers: { "content-type": type } });
  expect((await pingsOf("backup")).result).toEqual({ at: expect.any(Number), ...result });
});

test.each([
  [{ "user-agent": "Slackbot-LinkExpanding 1.0 (+https://api.slack.com/robots)" }, "failure"],
  [{ "user-agent": "Mozilla/5.0 (compatible; Discordbot/2.0; +https://discordapp.com)" }, "failure"],
  [{ "user-agent": "TelegramBot (like TwitterBot)" }, "failure"],
  [{ "user-agent": "Mozilla/5.0", "sec-purpose": "prefetch;prerender" }, "failure"],
  [{ "user-agent": "curl/8.5.0" }, "success"],
  [{ "user-agent": "backup-bot/1.0" }, "success"],
  [{}, "success"],
])("after a failure, a GET with %j leaves a %s", async (headers, kind) => {
  for (const path of ["/ping/", "/api/push/", "/"]) {
    const { request, ping, tokenOf, pingsOf } = await backup();
    await ping("backup", "/fail");
    await request(path + tokenOf("backup"), "", { method: "GET", headers });
    expect((await pingsOf("backup")).result.kind).toBe(kind);
  }
});

test.each(["5bf66975-d4c7-4bf5-bcc8-b8d8a82ea278", "fqOOd6-F4MMNuCEnzTU01w/db-backups"])(
  "a job keeps its healthchecks.io path, /%s",
  async (token) => {
    const monitors = [job("own", { token: "${AWS_SSM:own}" })];
    const { request, pingsOf } = await deployedJobs(monitors, { secrets: { PERCH_SECRET_OWN: token } });
    for (const suffix of ["/3", "", "/start"]) expect((await request(`/${token}${suffix}`)).statusCode).toBe(200);
    expect(await pingsOf("own")).toMatchObject({ failure: { exitStatus: 3 }, result: { kind: "success" }, start: {} });
  },
);

describe("with sixty tokens of one's own", () => {
  async function sixty() {
    const names = Array.from({ length: 60 }, (_, index) => `job${index}`);
    const jobs = await deployedJobs(names.map((name) => job(name, { token: `\${AWS_SSM:${name}}` })));
    const secrets = Object.fromEntries(names.map((name) => [`AWS_SSM:${name}`, `token-${name}`]));
    /** The answer, and how many secrets it took. */
    const send = async (token) => {
      jobs.services.readSecret = jest.fn(async (reference) => secrets[reference] ?? Promise.reject(new Error("gone")));
      return [(await jobs.request(`/ping/${token}`)).statusCode, jobs.services.readSecret.mock.calls.length];
    };
    return { ...jobs, secrets, send };
  }

  test("only the first ping ever reads more than one secret, even when one is missing", async () => {
    const { send, secrets, pingsOf } = await sixty();
    delete secrets["AWS_SSM:job3"];
    expect([await send("token-job0"), await send("token-job59")]).toEqual([
      [200, 60],
      [200, 1],
    ]);
    expect((await pingsOf("job59")).count).toBe(1);
  });

  test("a changed secret revokes the old token and admits the new, and no token is stored", async () => {
    const { send, secrets, history } = await sixty();
    await send("token-job0");
    secrets["AWS_SSM:job7"] = "token-changed";
    const before = new Map(history.objects);
    expect((await send("token-job7"))[0]).toBe(404);
    expect(history.objects).toEqual(before);
    expect([(await send("token-changed"))[0], await send("token-changed")]).toEqual([200, [200, 1]]);
    expect([...history.objects.values()].map(({ body }) => body).join()).not.toContain("token-");
  });
});

test("a body is cut to 10,000 bytes of whole characters, and loses the token", async () => {
  const { ping, pingsOf, tokenOf } = await backup();
  await ping("backup", "", `${tokenOf("backup")}!${"€".repeat(40_000)}`);
  expect((await pingsOf("backup")).result.message).toBe(`***!${"€".repeat(3332)}`);
  await ping("backup", "", Buffer.alloc(20_000, 0xff));
  expect((await pingsOf("backup")).result.message).toBe("\uFFFD".repeat(3333));
});

test("a token of one's own works in place of the generated one", async () => {
  const secrets = { PERCH_SECRET_OWN: "my token\n", PERCH_SECRET_EMPTY: "" };
  const monitors = [job("own", { token: "${AWS_SSM:own}" }), job("empty", { token: "${AWS_SSM:empty}" })];
  const { request, ping, pingsOf } = await deployedJobs(monitors, { secrets });
  expect([(await request("/ping/my%20token")).statusCode, (await ping("own")).statusCode]).toEqual([200, 404]);
  expect([(await pingsOf("own")).count, (await pingsOf("empty")).count]).toEqual([1, 0]);
});

test("a secret that cannot be read asks for a retry, and does not hold up other jobs", async () => {
  const { request, ping, services } = await deployedJobs([job("own", { token: "${AWS_SSM:own}" }), job("other")]);
  services.readSecret = () => Promise.reject(new Error("secret own could not be read"));
  expect([(await request("/ping/mine")).statusCode, (await ping("other")).statusCode]).toEqual([503, 200]);
});

test("a ping that cannot be stored asks for a retry, and the log has no token", async () => {
  const { ping, history, log, tokenOf } = await backup();
  history.put = () => Promise.reject(new Error("Access Denied"));
  expect((await ping("backup")).statusCode).toBe(503);
  expect(log).toEqual([expect.stringContaining("Access Denied")]);
  expect(log[0]).not.toContain(tokenOf("backup"));
});

test("corrupt pings are replaced by the next one, and a newer version is left alone", async () => {
  const { ping, pingsOf, pingsKeyOf, history } = await backup();
  await history.put(pingsKeyOf("backup"), "{");
  await ping("backup");
  expect((await pingsOf("backup")).count).toBe(1);
  await history.put(pingsKeyOf("backup"), '{"version":2}');
  expect((await ping("backup")).statusCode).toBe(503);
});

test("thirty pings of one job at once are all counted, the failure among them too", async () => {
  const { ping, pingsOf } = await backup();
  await Promise.all(Array.from({ length: 30 }, (_, index) => ping("backup", index === 11 ? "/fail" : "")));
  expect(await pingsOf("backup")).toMatchObject({ count: 30, unreportedFailures: [expect.any(Number)] });
});

describeWith(["curl"], "behind the deployed throttle", () => {
  test("thirty jobs that report at once with curl --retry 5 are all counted", async () => {
    const names = Array.from({ length: 30 }, (_, index) => `job${index}`);
    const { services, tokenOf, pingsOf } = await deployedJobs(names.map((name) => job(name)));
    // The worst case for a token bucket: each round of retries arrives in one instant, so only a burst gets through.
    // Retry-After only spares the test curl's longer pauses.
    const [arrivals, admitted] = [new Map(), []];
    const server = createServer((request, response) => {
      const round = arrivals.get(request.url) ?? 0;
      arrivals.set(request.url, round + 1);
      admitted[round] = (admitted[round] ?? 0) + 1;
      if (admitted[round] > Math.min(PING_THROTTLE.burst, PING_THROTTLE.perSecond))
        response.writeHead(429, { "Retry-After": "1" }).end();
      else apiResponseTo(request, services).then(({ statusCode }) => response.writeHead(statusCode).end());
    });
    const base = `http://127.0.0.1:${await listen(server)}/ping`;
    const report = (name) =>
      run("curl", ["-fsS", "-m", "10", "--retry", "5", "--noproxy", "*", `${base}/${tokenOf(name)}`]);
    expect((await Promise.all(names.map(report))).map(({ code }) => code)).toEqual(names.map(() => 0));
    for (const name of names) expect((await pingsOf(name)).count).toBe(1);
  }, 120_000);
});
