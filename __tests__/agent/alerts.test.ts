import { presenceOf } from "../../model/agents/presence";
import { LIVE_KEYS } from "../../model/aws/names";
import { agentWorld, onAgent, reportAt } from "../support/agents";
import { website } from "../support/config";
import { httpServer } from "../support/servers";
import { HOUR, MINUTE } from "../support/status";

const UP = { wiki: "up", nas: "up" };

/** Has a webhook for all monitors, one for the NAS, and one for a monitor on AWS. */
async function home(more = {}) {
  const hooks = await httpServer();
  const hook = (name, monitors) => ({
    type: "webhook",
    name,
    monitors,
    webhook_url: `${hooks.url}/${name}`,
    signing_secret: "${AWS_SSM:key}",
  });
  const values = {
    monitors: [onAgent("wiki"), onAgent("nas", { interval_seconds: undefined, interval_minutes: 60 }), website("shop")],
    notifications: [hook("all", undefined), hook("storage", ["nas"]), hook("sales", ["shop"])],
    ...more,
  };
  const world = await agentWorld(values);
  world.secrets.PERCH_SECRET_KEY = "key";
  const eventsOf = (name) =>
    hooks.requests.filter(({ url }) => url === `/${name}`).flatMap(({ body }) => JSON.parse(body).events);
  const heard = (name = "all") => eventsOf(name).map(({ type, agent, monitor }) => `${type} ${agent ?? monitor}`);
  /** With the status Lambda's scheduled calls, and no word from the agent. */
  const wait = async (minutes) => {
    for (let passed = 0; passed < minutes; passed += 5) {
      world.now += 5 * MINUTE;
      await world.update();
    }
  };
  const reportBoth = () => {
    world.now += 10_000;
    const hourly = reportAt(world.now, { nas: "up" }, { intervalSeconds: 3600 });
    return world.upload([hourly, reportAt(world.now, { wiki: "up" })]);
  };
  return { world, values, eventsOf, heard, wait, reportBoth };
}

test("an outage on an agent is mailed and posted like any other", async () => {
  const { world, heard } = await home();
  for (const status of ["up", "down", "down", "up"]) await world.report({ wiki: status });
  expect([heard(), heard("storage")]).toEqual([["down wiki", "recovered wiki"], []]);
  expect(world.mail).toHaveLength(2);
});

test("an agent that has never reported is no outage", async () => {
  const { world, heard, wait } = await home();
  await wait(30);
  expect([heard(), world.mail, world.endpoint("wiki").status]).toEqual([[], [], "unknown"]);
});

test("a silence is one down and one recovery for each channel that covers a monitor, and no incident", async () => {
  const { world, heard, eventsOf, wait, reportBoth } = await home();
  await reportBoth();
  await wait(30);
  // The hourly monitor's last result would still hold.
  expect(["wiki", "nas"].map((name) => world.endpoint(name).status)).toEqual(["unknown", "unknown"]);
  expect(["all", "storage", "sales"].map(heard)).toEqual([["down home"], ["down home"], []]);
  expect(world.mail).toEqual([
    { subject: expect.stringContaining("The agent home is down"), text: expect.stringContaining("unknown: wiki, nas") },
  ]);

  await world.report(UP);
  expect(world.endpoint("wiki").status).toBe("operational");
  expect(heard()).toEqual(["down home", "recovered home"]);
  expect(new Set(eventsOf("all").map(({ incident }) => incident)).size).toBe(1);
  expect(world.details("wiki").incidents).toEqual([]);
  expect(Object.values(world.files()).join()).not.toMatch(/\bhome\b/);
});

test.each([0, 1, 2, 3, 4])(
  "a silence is told within ten minutes, from %i minutes into the schedule",
  async (offset) => {
    const { world, heard } = await home();
    const start = world.now;
    let lastCall;
    for (let minute = 1; heard().length === 0 && minute < 40; minute++) {
      world.now = start + minute * MINUTE;
      if (minute % 5 === 0) await world.update();
      if (minute > 10 + offset) continue;
      await world.upload();
      lastCall = world.now;
    }
    expect(heard()).toEqual(["down home"]);
    expect(world.now - lastCall).toBeLessThan(10 * MINUTE);
    expect(world.now - lastCall).toBeGreaterThan(3 * MINUTE);
  },
);

test("a backlog fills the history, and wakes nobody for an outage that is over", async () => {
  const { world, heard, wait } = await home();
  await world.report({ wiki: "up" });
  const cutAt = world.now;
  await wait(40);
  const isDown = (index) => (index >= 60 && index < 120) || (index >= 230 && index < 236);
  const runs = Array.from({ length: 240 }, (_, index) =>
    reportAt(cutAt + (index + 1) * 10_000, { wiki: isDown(index) ? "down" : "up" }),
  );
  for (const start of [180, 90, 0]) await world.upload(runs.slice(start, start + 90));
  await wait(5);
  await world.report({ wiki: "up" });
  expect(heard().filter((event) => event.endsWith("wiki"))).toEqual([]);
  const minutes = world
    .details("wiki")
    .incidents.map(({ started_at, ended_at }) => (Date.parse(ended_at) - Date.parse(started_at)) / MINUTE);
  expect(minutes).toEqual([1, 10]);
});

test("an outage that began during the cut and still lasts is told with the first upload", async () => {
  const { world, heard, wait } = await home();
  await world.report({ wiki: "up" });
  await wait(10);
  await world.upload([20_000, 10_000, 0].map((ago) => reportAt(world.now - ago, { wiki: "down" })));
  expect(heard().toSorted()).toEqual(["down home", "down wiki", "recovered home"]);
});

test("an outage is not called over because its agent fell silent", async () => {
  const { world, heard, wait } = await home();
  for (const status of ["down", "down"]) await world.report({ wiki: status });
  await wait(15);
  await world.report({ wiki: "down" });
  expect(heard()).toEqual(["down wiki", "down home", "recovered home"]);
});

test("a silence during maintenance is told only if it outlasts the window", async () => {
  const { world, values, heard, wait, reportBoth } = await home();
  await reportBoth();
  const maintenance = [{ start: new Date(world.now).toISOString(), duration_minutes: 28, monitors: ["wiki", "nas"] }];
  await world.deploy({ ...values, maintenance });
  await wait(25);
  expect(heard()).toEqual([]);
  await wait(5);
  expect(heard()).toEqual(["down home"]);
});

test("removing a silent agent closes its alert, and bringing it back raises none", async () => {
  const { world, values, eventsOf, wait, reportBoth } = await home();
  await reportBoth();
  await wait(10);
  await world.deploy({ agents: [], monitors: [website("shop")], notifications: values.notifications.slice(0, 1) });
  world.now += HOUR;
  await world.deploy(values);
  await wait(15);
  expect(eventsOf("all")).toMatchObject([{ type: "down" }, { type: "recovered", agent: "home", stopped: "removed" }]);
});

test("a live state that is lost in a silence sends no false recovery", async () => {
  const { world, heard, wait, reportBoth } = await home();
  await reportBoth();
  await wait(130);
  world.history.objects.delete(LIVE_KEYS.state);
  await world.run(world.now, { shop: "up" });
  await wait(5);
  expect(heard()).toEqual(["down home"]);
});

test("a monitor that moves from AWS to an agent keeps its outage, and one that is renamed keeps its backlog", async () => {
  const { world, values, heard } = await home();
  const [, ...others] = values.monitors;
  await world.deploy({ ...values, monitors: [website("wiki"), ...others] });
  for (const minutes of [1, 31])
    await world.run(world.now + minutes * MINUTE, { wiki: "down" }, { version: 2, regions: ["us-east-1"] });
  await world.deploy({ ...values, monitors: [onAgent("docs", { previous_names: "wiki" }), ...others] });
  expect((await world.report({ wiki: "down" })).status).toBe(200);
  await world.report({ docs: "up" });
  expect(heard()).toEqual(["down wiki", "recovered docs"]);
  expect(world.details("docs").incidents).toHaveLength(1);
});

test("a fault of one agent's does not hide the same fault of another's", async () => {
  const monitors = [onAgent("wiki"), onAgent("printer", { location: "office" })];
  const world = await agentWorld({ agents: ["home", "office"], monitors });
  const fail = (agent, name) => {
    const unchecked = [{ summary: "no Docker socket was given", names: [name] }];
    return world.upload([reportAt((world.now += 10_000), {}, { unchecked })], { agent });
  };
  for (let round = 0; round < 2; round++) {
    await fail("home", "wiki");
    await fail("office", "printer");
  }
  expect(world.mail.map(({ text }) => text.split(":")[0])).toEqual([
    "Perch cannot check wiki",
    "Perch cannot check printer",
  ]);
});

test("a silence ends only with word from the agent, also when its last call is no longer on record", async () => {
  const { world, heard, wait, reportBoth } = await home();
  await reportBoth();
  await wait(10);
  world.history.objects.delete(presenceOf("home").key);
  await wait(10);
  expect([heard(), world.endpoint("nas").status]).toEqual([["down home"], "unknown"]);
  await world.report(UP);
  expect(heard()).toEqual(["down home", "recovered home"]);
});
