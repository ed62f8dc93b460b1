import { alertingWorld, pager, webhook } from "../support/alerting";
import { problemsOf, website } from "../support/config";
import { post } from "../support/posted";
import { httpServer } from "../support/servers";
import { HOUR, MINUTE } from "../support/status";

const MONITORS = [website("a"), website("b"), website("secret", { public: false })];

async function listening(more = {}, values = {}) {
  const [listener, other] = [await webhook({ announcements: true, ...more }), await webhook({ name: "other" })];
  const world = alertingWorld({ monitors: MONITORS, notifications: [listener.channel, other.channel], ...values });
  await world.update();
  return { world, listener, other };
}

test("each update is sent once, to the channels that ask, and a correction is not", async () => {
  const { world, listener, other } = await listening();
  const updates = [[world.now, "investigating", "Looking."]];
  await post(world, { updates });
  await world.play({ a: "uu" });
  await post(world, { title: "Corrected", updates: [[updates[0][0], "investigating", "We are looking."]] });
  await post(world, { updates: [...updates, [world.now, "resolved", "Mended."]] });
  await world.update();

  expect(listener.details()).toMatchObject([
    { type: "announcement", incident: "posted0", status: "investigating", impact: "major", reason: "Looking." },
    { display_name: "Payments fail", status: "resolved", reason: "Mended.", ended_at: expect.any(String) },
  ]);
  expect(listener.details()[0].url).toMatch(/\/#incident\/posted0$/);
  expect([other.events(), world.mail]).toEqual([[], []]);
});

test("a channel hears of what it covers and of what names nothing, but not of the unpublished or the long past", async () => {
  const components = [{ name: "shop", monitors: ["secret"] }];
  const { world, listener } = await listening({ monitors: ["a", "secret"] }, { status_page: { components } });
  const updates = [[world.now, "investigating"]];
  await post(
    world,
    ...[["a"], ["b"], ["shop"], ["secret"], null].map((monitors) => ({ title: String(monitors), monitors, updates })),
    { title: "past", updates: [[world.now - 30 * HOUR, "resolved"]] },
  );
  expect(listener.details().map(({ display_name }) => display_name)).toEqual(["a", "shop", "null"]);
});

test("an update in the config waits for its time, and a rename does not repeat it", async () => {
  const { world, listener } = await listening();
  const at = new Date(world.now + 10 * MINUTE).toISOString();
  const announcement = { title: "Move", monitors: ["a"], updates: [{ at, message: "We move." }] };
  await world.deploy({ announcements: [announcement] });
  expect(listener.events()).toEqual([]);
  world.now += 10 * MINUTE;
  await world.update();
  await world.deploy({
    monitors: [website("c", { previous_names: ["a"] })],
    announcements: [{ ...announcement, title: "The move", monitors: ["c"] }],
  });
  expect(listener.details()).toMatchObject([{ display_name: "Move" }]);
});

test("in chat it keeps its lines and has its link, stays text, and pings nobody", async () => {
  const slack = await httpServer();
  const channel = { type: "slack", webhook_url: "${AWS_SSM:slack}", mention: "here", announcements: true };
  const paged = await pager();
  const world = alertingWorld({ monitors: MONITORS, notifications: [channel, paged.channel] });
  world.secrets.PERCH_SECRET_SLACK = slack.url;
  await post(world, {
    impact: "critical",
    updates: [[world.now, "identified", `<!here>\n\n- [More](https://example.com/a)\n${"x".repeat(19_000)}`]],
  });

  const [{ body }] = slack.requests;
  expect(JSON.parse(body).text).toMatch(
    /^🔵 Payments fail: identified, impact critical\n&lt;.?!here&gt;\n- More \(https:\/\/example.com\/a\)\nxxx/,
  );
  expect(body).toContain("#incident/posted0");
  expect(JSON.parse(body).text).not.toContain("<!here>");
  expect(paged.details()).toEqual([]);
});

test("a pager cannot take them", () => {
  const notifications = [{ type: "pagerduty", routing_key: "${AWS_SSM:key}", announcements: true }];
  expect(problemsOf({ monitors: MONITORS, notifications }).join()).toMatch(/announcements is true; it would page/);
});
