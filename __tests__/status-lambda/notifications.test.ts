import { website, websites } from "../support/config";
import { httpServer } from "../support/servers";
import { DAY, HOUR, MINUTE, START, statusWorld } from "../support/status";

const hook = (server, more = {}) => ({
  type: "webhook",
  webhook_url: server.url,
  signing_secret: "${AWS_SSM:key}",
  ...more,
});
const eventsAt = (server) =>
  server.requests.map(({ body }) => JSON.parse(body).events.map(({ type, monitor }) => `${monitor} ${type}`));

function worldWith(notifications, more = {}) {
  const world = statusWorld({ monitors: [website("a", { group: "Web" }), website("b")], notifications, ...more });
  world.secrets.PERCH_SECRET_KEY = "made-up";
  let runs = 0;
  /** A run for each letter, u or d, of monitor a. */
  world.play = async (letters) => {
    for (const letter of letters)
      await world.run(START + runs++ * 30 * MINUTE, { a: letter === "u" ? "up" : "down", b: "up" });
  };
  return world;
}

test("people hear after as many failures as the alarm needs, once, and then of the recovery with its duration", async () => {
  const server = await httpServer();
  const world = worldWith([hook(server)]);
  await world.play("ududu");
  expect(server.requests).toEqual([]);
  await world.play("dddu");
  await world.update(world.history.direct.list("runs/", ""));
  expect(eventsAt(server)).toEqual([["a down"], ["a recovered"]]);
  const [down, recovered] = server.requests.map(({ body }) => JSON.parse(body).events[0]);
  expect(down).toMatchObject({ reason: "HTTP 503 Service Unavailable", ended_at: null });
  expect(recovered).toMatchObject({ incident: down.incident, duration_seconds: 5400 });
  expect(world.mail).toEqual([]);
});

test("channels are routed by monitor and by group, and many failures make one message", async () => {
  const [all, web, onlyB] = await Promise.all([httpServer(), httpServer(), httpServer()]);
  const world = worldWith(
    [hook(all), hook(web, { name: "web", groups: "Web" }), hook(onlyB, { name: "b", monitors: "b" })],
    { alarm_after_failures: 1 },
  );
  await world.run(START, { a: "down", b: "down" });
  expect([all, web, onlyB].map(eventsAt)).toEqual([[["a down", "b down"]], [["a down"]], [["b down"]]]);
});

test("reminders go to the channel that asks for them, and stop with maintenance or stale data", async () => {
  const [nagging, quiet] = await Promise.all([httpServer(), httpServer()]);
  const maintenance = [{ start: "2026-06-01 03:15", duration_minutes: 120 }];
  const world = worldWith([hook(nagging, { remind_every_minutes: 60 }), hook(quiet, { name: "quiet" })], {
    maintenance,
  });
  await world.play("ddddddd");
  for (const hours of [3.6, 4.6, 9]) {
    world.now = START + hours * HOUR;
    await world.update();
  }
  expect([eventsAt(nagging).flat(), eventsAt(quiet).flat()]).toEqual([
    ["a down", "a reminder", "a reminder"],
    ["a down"],
  ]);
});

test("a failed delivery is logged, kept and retried in order, and blocks neither the page nor another channel", async () => {
  let working = false;
  const [broken, healthy] = await Promise.all([
    httpServer((_request, response) => response.writeHead(working ? 200 : 500).end()),
    httpServer(),
  ]);
  const world = worldWith([
    hook(broken, { webhook_url: `${broken.url}/path-token` }),
    hook(healthy, { name: "healthy" }),
  ]);
  await world.play("dd");
  expect([world.endpoint("a").status, eventsAt(healthy)]).toEqual(["outage", [["a down"]]]);
  expect(world.log).toEqual([
    "A message to webhook was not delivered: the service answered HTTP 500. It will be tried again.",
  ]);
  await world.play("u");
  expect(world.mail.map(({ subject }) => subject)).toEqual(["[perch] Messages to webhook are failing"]);

  working = true;
  broken.requests.length = 0;
  await world.update();
  await world.update();
  expect(eventsAt(broken)).toEqual([["a down"], ["a recovered"]]);
  expect(world.mail).toHaveLength(1);
});

test("a delivery is given up after a day, or at once when the service refuses the message itself", async () => {
  const [gone, refusing] = await Promise.all(
    [503, 400].map((status) => httpServer((_request, response) => response.writeHead(status).end())),
  );
  const world = worldWith([hook(gone), hook(refusing, { name: "refusing" })]);
  await world.play("dd");
  expect(world.state().outbox.map(({ channel }) => channel)).toEqual(["webhook"]);
  world.now += DAY + MINUTE;
  await world.update();
  expect([world.state().outbox, refusing.requests.length, world.mail.length]).toEqual([[], 1, 2]);
});

test("a long Retry-After is kept to across invocations", async () => {
  const server = await httpServer((_request, response, count) =>
    response.writeHead(count === 1 ? 429 : 200, { "Retry-After": "600" }).end(),
  );
  const world = worldWith([hook(server)]);
  await world.play("dd");
  for (const expected of [1, 2, 2]) {
    world.now += 5.5 * MINUTE;
    await world.update();
    expect(server.requests).toHaveLength(expected);
  }
});

test("a secret that cannot be read, or a redirect, is a failed delivery", async () => {
  const server = await httpServer((_request, response) => response.writeHead(302, { Location: "/" }).end());
  const world = worldWith([hook(server), hook(server, { name: "keyless", signing_secret: "${AWS_SSM:other}" })]);
  await world.play("dd");
  expect([server.requests.length, world.state().outbox.length]).toEqual([1, 2]);
});

test("monitors without an alarm, public or not, are mailed about in one message with a subject that SNS takes", async () => {
  const monitors = [...websites(300, { alarm: false, public: false }), website("alarmed")];
  monitors[0].display_name = `Bücher 正常\n${"x".repeat(150)}`;
  const world = statusWorld({ project_name: "p".repeat(32), monitors, alarm_after_failures: 1 });
  await world.run(START, Object.fromEntries(monitors.map(({ name }) => [name, "down"])));
  await world.run(START + HOUR, { m0: "up" });
  expect(world.mail.map(({ subject }) => subject)).toEqual([
    expect.stringMatching(/\] 300 monitors are down$/),
    expect.stringMatching(/^(?=.*Bucher \?\? x)[ -~]{1,99}$/),
  ]);
  expect(world.mail[0].text).not.toContain("alarmed");
  expect(world.mail[1].text).toContain("has recovered after 1 h");
});

test("a channel that comes back gets no old reminders, and a pager no trigger for what is over", async () => {
  let status = 503;
  const [chat, pager] = await Promise.all(
    [0, 1].map(() => httpServer((_request, response) => response.writeHead(status).end())),
  );
  const world = worldWith([
    hook(chat, { remind_every_minutes: 30 }),
    { type: "pagerduty", api_url: pager.url, routing_key: "${AWS_SSM:key}" },
  ]);
  await world.play("dddddu");
  status = 202;
  chat.requests.length = pager.requests.length = 0;
  await world.update();
  expect(eventsAt(chat)).toEqual([["a down"], ["a recovered"]]);
  expect(pager.requests.map(({ body }) => JSON.parse(body).event_action)).toEqual(["resolve"]);
});
