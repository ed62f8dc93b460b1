import { readFileSync } from "node:fs";
import http from "node:http";
import { join } from "node:path";
import { channel } from "../../model/schema/channels";
import { CHANNEL_TYPES, chatService } from "../support/chat-services";
import { website, websites } from "../support/config";
import { tempFolder } from "../support/files";
import { perch } from "../support/processes";
import { httpServer, listen } from "../support/servers";
import { HOUR, START, statusWorld } from "../support/status";
import { ROOT } from "../support/tools";

const NAME = "<!channel> & *Bücher*";
const REASON = 'said "no"\none_underscore @everyone';

async function connected(type, monitors, options = {}) {
  const service = await chatService(type, options);
  const world = statusWorld({
    monitors,
    notifications: [{ ...service.channel, ...options.settings }],
    alarm_after_failures: 1,
  });
  Object.assign(world.secrets, service.secrets);
  return { service, world };
}

describe.each(channel.options.map(({ shape }) => [shape.type.value, Object.keys(shape)]))("%s", (type, keys) => {
  test("has a stand-in service, so that the tests below run on it", () =>
    expect([...CHANNEL_TYPES, "email"]).toContain(type));

  test("is in the manual's table of channels, and all its keys are explained", () => {
    const page = readFileSync(join(ROOT, "docs/keys.md"), "utf8");
    const rowsOf = (name) => page.split("\n").filter((line) => line.split("|")[1]?.includes(`\`${name}\``));
    expect(rowsOf(type)).not.toEqual([]);
    const isCommon = (key) => channel.options.filter(({ shape }) => !(key in shape)).length <= 1;
    const textFor = (key) => (isCommon(key) ? page : rowsOf(type).join());
    expect(keys.filter((key) => !textFor(key).includes(`\`${key}\``))).toEqual([]);
  });
});

describe.each(CHANNEL_TYPES)("%s", (type) => {
  test("gets awkward text intact, pings nobody, and hears of the recovery", async () => {
    const { service, world } = await connected(type, [website("a", { display_name: NAME })]);
    await world.run(START, { a: { status: "down", summary: REASON, reason: "observed-value" } });
    await world.run(START + 2 * HOUR, { a: "up" });
    expect([service.complaints, world.log, [...service.open]]).toEqual([[], [], []]);
    expect(service.seen).toEqual([expect.stringContaining(REASON), expect.stringContaining("after 2 h")]);
    for (const text of service.seen) expect(text).toContain(NAME);
    expect(JSON.stringify(service.requests.map(({ body }) => body))).not.toContain("observed-value");
  });

  test("is waited for when it answers 429", async () => {
    const { service, world } = await connected(type, [website("a")], { busyAtFirst: true });
    await world.run(START, { a: "down" });
    expect([service.requests.length, service.seen.length, world.state().outbox]).toEqual([2, 1, []]);
    expect(world.sleeps[0]).toBeGreaterThanOrEqual(300);
  });

  test("gets a large outage within its limits", async () => {
    const monitors = websites(type === "pagerduty" ? 3 : 400, { display_name: "<&>_正😀".repeat(28) });
    const { service, world } = await connected(type, monitors);
    await world.run(START, Object.fromEntries(monitors.map(({ name }) => [name, "down"])));
    expect(service.complaints).toEqual([]);
    if (type === "pagerduty") expect(service.open.size).toBe(3);
    else
      expect(service.seen).toEqual([
        expect.stringMatching(
          type === "webhook" ? /^400 monitors are down/ : /400 monitors are down[^]*😀 is down[^]*… and \d+ more/,
        ),
      ]);
  });

  test("gets a message from perch notify-test", async () => {
    const service = await chatService(type);
    const cwd = tempFolder({ "terraform.tfvars.json": { monitors: [website("a")], notifications: [service.channel] } });
    expect(await perch(["notify-test"], { cwd, env: service.secrets })).toMatchObject({
      code: 0,
      stdout: `✓ sent  ${type}\n`,
    });
    expect([service.seen[0], [...service.open]]).toEqual([expect.stringMatching(/test/i), []]);
  });
});

test.each([
  ["pushover", {}, "priority", [1, 0]],
  ["pushover", { priority: 2 }, "priority", [2, 0]],
  ["pushover", { priority: -1 }, "priority", [-1, -1]],
  ["gotify", {}, "priority", [8, 4]],
  ["apprise", {}, "type", ["failure", "success"]],
])("%s with %j sets its %s for an outage and a recovery to %j", async (type, settings, field, expected) => {
  const { service, world } = await connected(type, [website("a")], { settings });
  await world.run(START, { a: "down" });
  await world.run(START + 2 * HOUR, { a: "up" });
  expect(service.complaints).toEqual([]);
  expect(service.requests.map(({ body }) => JSON.parse(body)[field])).toEqual(expected);
});

test.each([
  [204, [], "It will be tried again", 1],
  [424, ["Failed to send Discord notification."], "It will be tried again", 1],
  [424, ["Sent ntfy notification.", "Failed to send Discord notification."], "It has been given up", 0],
])("Apprise's %i with the log %j is a failure: %s", async (status, log, outcome, waiting) => {
  const body = JSON.stringify({ details: log.map((line) => ["INFO", "2026-06-01 00:00:05,000", line]) });
  const { url } = await httpServer((_request, response) => response.writeHead(status).end(body));
  const { world } = await connected("apprise", [website("a")], { settings: { api_url: url } });
  await world.run(START, { a: "down" });
  expect(world.log.join()).toContain(`HTTP ${status}. ${outcome}`);
  expect(world.state().outbox).toHaveLength(waiting);
});

test("a user and a password in a channel's URL are sent as Basic", async () => {
  const server = await httpServer((_request, response) => response.end());
  const api_url = server.url.replace("//", "//me:p%40ss@");
  const { world } = await connected("apprise", [website("a")], { settings: { api_url } });
  await world.run(START, { a: "down" });
  expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([`Basic ${btoa("me:p@ss")}`]);
});

test("perch notify-test says which channel failed, and not its secret", async () => {
  const service = await chatService("telegram");
  const cwd = tempFolder({ "terraform.tfvars.json": { monitors: [website("a")], notifications: [service.channel] } });
  expect(await perch(["notify-test", "telegram"], { cwd, env: { PERCH_SECRET_TOKEN: "wrong-token" } })).toEqual({
    code: 1,
    stdout: "✕ failed  telegram  the service answered HTTP 400: Bad Request\n",
    stderr: "",
  });
});

test("Telegram's message follows a group to its new id, and the owner is told once to change it", async () => {
  const moved = { ok: false, description: "group chat was upgraded", parameters: { migrate_to_chat_id: -1001234 } };
  const server = await httpServer(({ body }, response) =>
    JSON.parse(body).chat_id === "-100" ? response.writeHead(400).end(JSON.stringify(moved)) : response.end(),
  );
  const { world } = await connected("telegram", [website("a")], { settings: { api_url: server.url } });
  await world.run(START, { a: "down" });
  await world.run(START + HOUR, { a: "up" });
  expect(server.requests.map(({ body }) => JSON.parse(body).chat_id)).toEqual(["-100", "-1001234", "-100", "-1001234"]);
  expect(world.mail).toMatchObject([{ text: expect.stringContaining('set chat_id to "-1001234"') }]);
  expect(world.state().outbox).toEqual([]);
});

test("a webhook on port 6000, which fetch refuses, gets its message", async () => {
  const seen = [];
  await listen(
    http.createServer(({ url }, response) => (seen.push(url), response.end())),
    "127.0.0.1",
    6000,
  );
  const { world } = await connected("webhook", [website("a")], {
    settings: { webhook_url: "http://127.0.0.1:6000/x" },
  });
  await world.run(START, { a: "down" });
  expect(seen).toEqual(["/x"]);
});

test.each([
  [
    "discord",
    { code: 220001, message: "Must have a thread" },
    "Must have a thread; this is a forum, so add ?thread_id=",
  ],
  ["slack", "channel_is_archived", "channel_is_archived."],
  ["google_chat", { error: { code: 400, message: "Invalid JSON.\nTry again" } }, "Invalid JSON. Try again."],
  ["pagerduty", { message: "Event is invalid", errors: ["No such key"] }, "Event is invalid: No such key."],
  ["slack", "Cannot POST /hook/a-long-credential", "Cannot POST /hook/***."],
  ["telegram", { description: "No bot s3cret-token" }, "No bot ***."],
])("when %s refuses with %j, the owner gets its reason and no credential", async (type, reply, expected) => {
  const body = typeof reply === "string" ? reply : JSON.stringify(reply);
  const { url } = await httpServer((_request, response) => response.writeHead(400).end(body));
  const settings = ["pagerduty", "telegram"].includes(type) ? { api_url: url } : {};
  const { world } = await connected(type, [website("a")], { settings });
  world.secrets.PERCH_SECRET_URL = `${url}/hook/a-long-credential`;
  await world.run(START, { a: "down" });
  expect(world.mail[0].text).toContain(`HTTP 400: ${expected}`);
});

test("a webhook gets every event of a mass outage, at most 500 in a body", async () => {
  const monitors = websites(1200);
  const { service, world } = await connected("webhook", monitors);
  await world.run(START, Object.fromEntries(monitors.map(({ name }) => [name, "down"])));
  const bodies = service.requests.map(({ body }) => JSON.parse(body));
  expect(bodies.map(({ events }) => events.length)).toEqual([500, 500, 200]);
  expect(bodies.flatMap(({ events }) => events.map(({ monitor }) => monitor))).toEqual(
    monitors.map(({ name }) => name),
  );
  expect(new Set(bodies.map(({ id }) => id)).size).toBe(3);
});
