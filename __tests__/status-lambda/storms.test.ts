import { LIVE_KEYS, STATE_KEY } from "../../model/aws/names";
import { rebuildState } from "../../status-lambda/rebuild";
import { alertingWorld, pager, webhook } from "../support/alerting";
import { website, websites } from "../support/config";
import { eventually } from "../support/processes";
import { MINUTE, recordAt, START } from "../support/status";

/** The same story for the monitors from `from` up to `until`. */
const stories = (story, until, from = 0) =>
  Object.fromEntries(
    websites(until)
      .slice(from)
      .map(({ name }) => [name, story]),
  );

async function paged(count, { settings = {}, handler = undefined, channels = [] } = {}) {
  const duty = await pager(settings, handler);
  const monitors = [...websites(count), website("other")];
  const world = alertingWorld({ monitors, alarm_after_failures: 1, notifications: [duty.channel, ...channels] });
  return { duty, world, actions: () => duty.details().map(({ event_action }) => event_action) };
}

describe("a pager", () => {
  test.each([
    [20, 20],
    [21, 1],
    [1000, 1],
  ])("gets, for %i monitors that fail one run, %i triggers, and none after the recovery", async (count, alerts) => {
    const { duty, world, actions } = await paged(count);
    await world.play(stories("du", count));
    expect(actions()).toEqual([...Array(alerts).fill("trigger"), ...Array(alerts).fill("resolve")]);
    expect([duty.open(), world.live().alerts.storms, world.state().outbox]).toEqual([[], [], []]);
  });

  test("is told how many are down, and is paged anew for a separate outage, large or small", async () => {
    const { duty, world } = await paged(60);
    await world.play({ ...stories("ddd", 30), ...stories("uud", 60, 30), other: "udd" });
    expect(duty.details().map(({ payload }) => payload.summary)).toEqual([
      expect.stringMatching(/^30 monitors are down: m0, m1, .* m9 and 20 more\. The first: HTTP 503/),
      expect.stringMatching(/^other is down/),
      expect.stringMatching(/^30 monitors are down: m30, /),
    ]);
    expect(duty.open()).toHaveLength(3);
  });

  test("gets one alert for the shards of a round, and none for a shard that recovers last", async () => {
    const { world, actions } = await paged(90);
    const shards = [stories("", 30), stories("", 60, 30), stories("", 90, 60)].map(Object.keys);
    const round = async (at, statusOf) => {
      for (const [index, names] of shards.entries()) {
        const results = Object.fromEntries(names.map((name) => [name, statusOf(name)]));
        await world.run(at + index * MINUTE, results, { canary: `perch-${index}` });
      }
    };
    await round(START, () => "down");
    await round(START + 30 * MINUTE, (name) => (name > "m85" ? "down" : "up"));
    await round(START + 60 * MINUTE, () => "up");
    expect(actions()).toEqual(["trigger", "resolve"]);
  });

  test("gets an alert for a monitor that stays down alone, and the storm's is resolved with the last", async () => {
    const { duty, world } = await paged(50);
    await world.play({ ...stories("duuu", 50), m7: "dddd" });
    expect(duty.details().map(({ payload }) => payload.summary.slice(0, 11))).toEqual(["50 monitors", "m7 is down:"]);
    await world.play(stories("u", 50));
    expect([duty.details().length, duty.open()]).toEqual([4, []]);
  });

  test("gets no more alerts while most of a small storm is still down, and one reminder for it all", async () => {
    const { duty, world } = await paged(22, { settings: { remind_every_minutes: 90 } });
    await world.play({ ...stories("dddd", 22), ...stories("duuu", 5) });
    expect([duty.details().length, duty.open().length]).toEqual([2, 1]);
  });

  test("has its storm resolved after renames, pauses and removals", async () => {
    const { duty, world, actions } = await paged(30);
    await world.play(stories("d", 30));
    await world.deploy({ monitors: [website("new", { previous_names: "m0" }), website("m1", { enabled: false })] });
    expect(actions()).toEqual(["trigger"]);
    await world.play({ new: "u" });
    expect([actions(), duty.open()]).toEqual([["trigger", "resolve"], []]);
  });

  test("that was away gets one alert for outages that piled up, and none for those that are over", async () => {
    let status = 503;
    const { duty, world } = await paged(40, { handler: (_request, response) => response.writeHead(status).end() });
    await world.play({ other: "du" });
    await world.play({ ...stories("dd", 15), ...stories("ud", 30, 15), ...stories("du", 40, 35) });
    const tries = duty.details().length;
    status = 202;
    await world.update();
    expect(duty.details().slice(tries)).toMatchObject([
      { event_action: "resolve", payload: { component: "other" } },
      { event_action: "trigger", payload: { summary: expect.stringMatching(/^30 monitors/) } },
    ]);
  });

  test("gets a new outage ahead of a backlog of warnings, at its own pace", async () => {
    const held = [];
    const handler = (_request, response, count) => (count === 1 ? held.push(response) : response.end());
    const { duty, world } = await paged(60, { settings: { warnings: true }, handler });
    const first = world.play(stories([{ status: "up", warnings: [{ key: "k", summary: "old" }] }], 60));
    await eventually(() => held[0]);
    await world.run(START, { other: "down" }, { canary: "perch-2" });
    held[0].end();
    await first;
    expect([duty.events().indexOf("other trigger"), world.sleeps]).toEqual([20, Array(60).fill(500)]);
  });

  test("that does not answer holds up no other channel's next alert", async () => {
    const [held, chat] = [[], await webhook()];
    const handler = (_request, response, count) => (count === 1 ? held.push(response) : response.end());
    const { world } = await paged(400, { handler, channels: [chat.channel] });
    const first = world.play(stories("d", 400));
    await eventually(() => held[0] && chat.events().length === 400);
    await world.run(START, { other: "down" }, { canary: "perch-2" });
    await eventually(() => chat.events().at(-1) === "other down");
    held[0].end();
    await first;
    expect(chat.events()).toHaveLength(401);
  });

  test.each([1, 30])("has its alert for %i resolved after the live state was lost", async (count) => {
    const { duty, world } = await paged(count);
    await world.play(stories("u", count));
    await world.play(stories("d", count));
    world.history.direct.put(LIVE_KEYS.state, "damaged");
    await expect(world.play(stories("u", count))).rejects.toThrow("perch rebuild");
    expect([duty.open().length, world.archive().alerts.outages]).toEqual([1, []]);

    world.now += 180 * MINUTE;
    const { body } = world.history.objects.get(STATE_KEY);
    await rebuildState(world.plan, [{ savedAt: 1, read: async () => body }], world.services());
    await world.update();
    expect(duty.open()).toEqual([]);
  });
});

test("a channel that is away keeps the latest word on each monitor, and the end of what it was told", async () => {
  let status = 200;
  const hook = await webhook({ remind_every_minutes: 5 }, (_request, response) => response.writeHead(status).end());
  const world = alertingWorld({ monitors: websites(2), alarm_after_failures: 1, notifications: [hook.channel] });
  await world.play({ m0: "d", m1: "u" });
  status = 503;
  await world.play({ m0: "d", m1: "d" });
  for (let outage = 0; outage < 8; outage++) await world.play(stories("uuud", 2));
  expect(world.state().outbox.length).toBeLessThanOrEqual(6);

  status = 200;
  hook.server.requests.length = 0;
  await world.update();
  expect(hook.events()).toEqual(["m0 reminder", "m1 down", "m0 recovered", "m1 recovered", "m0 down", "m1 down"]);
});

test("a call leaves a long backlog to the next, and the pause between messages holds from one call to the next", async () => {
  const duty = await pager({ warnings: true });
  const sleep = async (ms) => void (world.now += ms);
  const world = alertingWorld({ monitors: websites(130), notifications: [duty.channel] }, { sleep });
  await world.play(stories([{ status: "up", warnings: [{ key: "k", summary: "old" }] }], 130));
  expect(duty.details()).toHaveLength(100);
  await world.update();
  expect([new Set(duty.events()).size, world.now]).toEqual([130, START + 5000 + 129 * 500]);
});

test("a new outage is not cut from a chat message that also holds an earlier storm", async () => {
  let status = 503;
  const { server } = await webhook({}, (_request, response) => response.writeHead(status).end());
  const { world } = await paged(300, { channels: [{ type: "ntfy", topic: "t", api_url: server.url }] });
  await world.play({ ...stories("udd", 300), m0: "ddd", other: "uud" });
  status = 200;
  await world.update();
  expect(JSON.parse(server.requests.at(-1).body).message).toMatch(/^other is down[^]*and \d+ more\nStatus page/);
});

test("a call from before a deploy leaves the messages of a new channel alone", async () => {
  const held = [];
  const slow = await webhook({}, (_request, response) => held.push(response));
  const added = await webhook({ name: "added" }, (_request, response, count) =>
    response.writeHead(count === 1 ? 503 : 200).end(),
  );
  const world = alertingWorld({ monitors: websites(1), alarm_after_failures: 1, notifications: [slow.channel] });
  const first = world.play({ m0: "d" });
  await eventually(() => held[0]);
  await world.deploy({ notifications: [slow.channel, added.channel] });
  held[0].end();
  await first;
  await world.update();
  expect(added.events()).toEqual(["m0 down", "m0 down"]);
});

describe("when Perch cannot check", () => {
  const unchecked = (names, summary = "its resolver does not answer") => ({ unchecked: [{ summary, names }] });

  test("email and the chats that cover a monitor hear once, and nothing blames a site", async () => {
    const [duty, hook, chat, elsewhere] = await Promise.all([
      pager({ warnings: true }),
      webhook(),
      webhook(),
      webhook(),
    ]);
    const ntfy = ({ server }, more) => ({ type: "ntfy", topic: "t", api_url: server.url, ...more });
    const world = alertingWorld({
      monitors: [...websites(50), website("other")],
      warnings: false,
      notifications: [duty.channel, hook.channel, ntfy(chat), ntfy(elsewhere, { name: "x", monitors: "other" })],
    });
    const names = Object.keys(stories("", 50));
    await world.play(stories("u", 50));
    await world.play({ other: "uuuu" }, unchecked(names));
    await world.play({ other: "u", m0: "u" });
    await world.play({ other: "u" }, unchecked(names));
    expect(world.subjects()).toEqual(["Perch cannot check 50 monitors"]);
    expect(world.mail[0].text).toMatch(/^Perch cannot check m0, .* and 40 more: its resolver does not answer\./);
    expect([chat, elsewhere, hook].map(({ server }) => server.requests.length)).toEqual([1, 0, 0]);
    expect([duty.details(), world.json("status.json").incidents, world.endpoint("m1").status]).toEqual([
      [],
      [],
      "unknown",
    ]);
  });

  test("they hear again of another fault, or of the same after ten runs without it", async () => {
    const world = alertingWorld({ monitors: [website("a"), website("b")] });
    await world.play({ b: "u" }, unchecked(["a"]));
    await world.play({ b: "u" }, unchecked(["a"], "the secret store does not answer"));
    await world.play({ a: "u".repeat(10) });
    await world.play({ b: "u" }, unchecked(["a"]));
    expect(world.subjects()).toEqual(Array(3).fill("Perch cannot check 1 monitor"));
  });

  test("a fault that was over before it was read is not told", async () => {
    const world = alertingWorld({ monitors: [website("a")] });
    await world.catchUp([recordAt(START, {}, unchecked(["a"])), recordAt(START + 30 * MINUTE, { a: "up" })]);
    expect(world.mail).toEqual([]);
  });
});
